"""A refined fit against DirectLiNGAM, and a change of knowledge against a cold run.

    python -m benchmarks repair DATA_FOLDER --peer-python PEERS/bin/python

Uses the outside tables of five or more columns, as outside_cases.py describes them. The two methods
take each table in turn, so that both meet the same load. Prints Markdown.
"""

from __future__ import annotations

import argparse
import json
import subprocess
import time
import warnings
from collections.abc import Iterator
from pathlib import Path
from statistics import median

import numpy as np

from benchmarks.markdown import Row, show
from benchmarks.tables.outside_cases import Case, known_graphs
from rcd_widget import RCD, Knowledge
from rcd_widget.analysis.findings import findings_of

PEER = """
import json, sys, time, lingam, numpy, threadpoolctl
threadpoolctl.threadpool_limits(1)
for line in sys.stdin:
    table, start = numpy.array(json.loads(line)), time.process_time()
    lingam.DirectLiNGAM().fit(table)
    print(time.process_time() - start, flush=True)
"""


def ratios(case: Case, peer: subprocess.Popen, generator: np.random.Generator) -> list[float]:
    """The second and third are for a first true statement, and for one more after it."""
    print(json.dumps(case.data.to_numpy(float).tolist()), file=peer.stdin, flush=True)
    theirs, start = float(peer.stdout.readline()), time.process_time()
    model = RCD(rules="refined").fit(case.data)
    fit = time.process_time() - start
    findings_of(model.run_)
    cold, changes = time.process_time() - start, []
    arrows = sorted(a for a in case.truth.directed if a[::-1] not in case.truth.directed)
    forbidden: dict[str, list[str]] = {}
    for index in generator.permutation(len(arrows))[:2]:
        cause, effect = arrows[index]
        forbidden.setdefault(cause, []).append(effect)
        start = time.process_time()
        model.set_params(knowledge=Knowledge(non_ancestors=forbidden))
        findings_of(model.fit(case.data).run_)
        changes.append((time.process_time() - start) / cold)
    return [fit / theirs, *changes]


def table(found: dict[Case, list[float]]) -> Iterator[Row]:
    yield "Tables", "Fit / DirectLiNGAM", "First statement / cold run", "Second / cold run"
    families = dict.fromkeys(case.family for case in found)
    for family in (*families, "all"):
        rows = [row for case, row in found.items() if family in (case.family, "all")]
        yield f"{family} ({len(rows)})", *(f"{median(c):.2f}" for c in zip(*rows, strict=True))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path, help="the folder with known_graphs/")
    parser.add_argument("--peer-python", required=True, help="a Python that has lingam")
    options = parser.parse_args()
    cases = [case for case in known_graphs(options.data) if case.data.shape[1] >= 5]
    if not cases:
        parser.error(f"{options.data} holds no known_graphs/index.json")
    warnings.simplefilter("ignore")
    generator, pipe = np.random.default_rng(0), subprocess.PIPE
    command = [options.peer_python, "-W", "ignore", "-c", PEER]
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True) as peer:
        ratios(cases[0], peer, generator)  # so that neither is timed while it imports
        show("Median CPU time", table({case: ratios(case, peer, generator) for case in cases}))
