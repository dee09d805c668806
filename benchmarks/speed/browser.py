"""How much longer a fit takes in Pyodide, which is what the site runs on, than natively.

    python -m benchmarks browser PYODIDE_FOLDER

Pyodide runs under Node, which has Chromium's engine. The two take turns on each table, so that they
meet the same load. A time is the least process CPU time of several fits, on one thread.
"""

from __future__ import annotations

import argparse
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.speed.fit import header, paper_simulation, row, with_range
from rcd_widget.cli.site.runtime import AT_START
from rcd_widget.cli.site.wheels import distributions, pack

SIZES = ((20, 300), (8, 2000))
# Each side runs this. It answers a line "FILE RULES" with the seconds, and a digest of the graph.
FIT = """
import warnings, zlib, numpy
from rcd_widget import RCD
warnings.simplefilter("ignore")

def fit(line, clock):
    file, rules = line.rsplit(maxsplit=1)
    data = numpy.load(file)
    start = clock()
    graph = RCD(rules=rules).fit(data).graph_
    seconds = clock() - start
    edges = sorted(graph.directed), sorted(map(sorted, graph.confounded))
    return f"{seconds} {zlib.crc32(repr(edges).encode())}"
"""
NATIVE = f"""{FIT}
import sys, time
for line in sys.stdin:
    print(fit(line.strip(), time.process_time), flush=True)
"""
NODE = """
import { createInterface } from "node:readline";
import { pathToFileURL } from "node:url";
const [runtime, scratch, code, ...packages] = process.argv.slice(1);
const { loadPyodide } = await import(pathToFileURL(`${runtime}/pyodide.mjs`));
const python = await loadPyodide({ indexURL: `${runtime}/` });
await python.loadPackage(packages, { messageCallback() {} });
python.mountNodeFS("/tables", scratch);
python.runPython(`${code}\\nimport os; os.chdir("/tables")`);
const clock = () => (process.cpuUsage().user + process.cpuUsage().system) / 1e6;
for await (const line of createInterface({ input: process.stdin })) {
  console.log(python.globals.get("fit")(line, clock));
}
"""


def ask(side: subprocess.Popen, line: str) -> tuple[float, str]:
    print(line, file=side.stdin, flush=True)
    seconds, graph = side.stdout.readline().split()
    return float(seconds), graph


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("pyodide", type=Path, help="an unpacked Pyodide release")
    parser.add_argument("--rules", nargs="+", default=["paper", "refined"])
    parser.add_argument("--tables", type=int, default=3)
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()

    with TemporaryDirectory() as name:
        scratch = Path(name)
        wheels = [pack(package, scratch) for package in distributions()]
        node = ["node", "--input-type=module", "-e", NODE, options.pyodide.resolve(), scratch, FIT]
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "cwd": scratch}
        with (
            subprocess.Popen([sys.executable, "-c", NATIVE], **pipes) as native,
            subprocess.Popen([*node, *AT_START, *wheels], **pipes) as browser,
        ):
            header("Table", "Rules", "Native", "Pyodide", "Ratio", "Same graph")
            for variables, rows in SIZES:
                for rules in options.rules:
                    here, there, same = [], [], 0
                    for seed in range(options.seed, options.seed + options.tables):
                        data = paper_simulation(variables, rows, seed).data.to_numpy()
                        np.save(scratch / "table.npy", data)
                        turns = [
                            [ask(side, f"table.npy {rules}") for side in (native, browser)]
                            for _ in range(options.repeats)
                        ]
                        ours, theirs = map(min, zip(*turns, strict=True))
                        here.append(ours[0])
                        there.append(theirs[0])
                        same += ours[1] == theirs[1]
                    row(
                        f"{variables} × {rows:,}",
                        rules,
                        *(f"{np.mean(times):.2f} s" for times in (here, there)),
                        with_range(sum(there) / sum(here), np.divide(there, here), 1),
                        f"{same} of {options.tables}",
                    )
