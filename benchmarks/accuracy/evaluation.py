"""Section 4.1 of the paper: every method on the same simulations, with a table and box plots.

    python -m benchmarks evaluation --peer-python PEERS/bin/python

Answers are kept under --work, so an interrupted run resumes. An answer is reused only while the
simulated table, and the code that gave the answer, are unchanged.
"""

from __future__ import annotations

import argparse
import hashlib
import json
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from dataclasses import asdict, dataclass
from functools import cache
from importlib.metadata import version
from itertools import count, islice
from pathlib import Path

import pandas as pd
from joblib import Parallel, delayed, parallel_config

import rcd_widget
from benchmarks import CACHE, ROOT
from benchmarks.evaluation_report import write_report
from benchmarks.peers import evaluation_peers
from rcd_widget.analysis.scores import score
from rcd_widget.engine.graph import Graph
from rcd_widget.worlds.world import simulate

RESULTS = ROOT / "benchmarks" / "results"
PEER_SCRIPT = Path(evaluation_peers.__file__)
OURS = {
    "RCD paper": {},
    "RCD paper, no MLHSICR": {"MLHSICR": False},
    "RCD refined": {"rules": "refined"},
}
METHODS = (*OURS, *evaluation_peers.BASELINES)
ASSUME_NO_CONFOUNDERS = ("PC", "GES", "DirectLiNGAM", "RESIT")
# Starting a peer costs seconds, and an interruption loses one batch for each worker.
FIRST_SEED = {"RCD refined": 5000}  # these rules were developed on the seeds from 0
BATCH = 10


@dataclass(frozen=True)
class Answer:
    """What a method drew on one simulation, by column index."""

    directed: list[list[int]]
    confounded: list[list[int]]
    cpu_seconds: float
    package: str

    def graph(self, names: tuple[str, ...]) -> Graph:
        return Graph(
            names,
            frozenset((names[a], names[b]) for a, b in self.directed),
            frozenset(frozenset((names[a], names[b])) for a, b in self.confounded),
        )


@cache
def code_digest(ours: bool) -> bytes:
    package = Path(rcd_widget.__file__).parent
    own = sorted([*package.glob("engine/**/*.py"), *package.glob("stats/**/*.py")])
    sources = own if ours else [PEER_SCRIPT]
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).digest()


def answer_path(work: Path, method: str, seed: int) -> Path:
    table = simulate(seed=seed).data.to_numpy()
    digest = hashlib.sha256(code_digest(method in OURS) + table.tobytes()).hexdigest()
    return work / method / f"{seed}-{digest[:12]}.json"


def run_ours(method: str, seeds: Sequence[int]) -> Iterator[Answer]:
    for seed in seeds:
        data, start = simulate(seed=seed).data, time.process_time()
        graph = rcd_widget.RCD(**OURS[method]).fit(data).graph_
        column = graph.names.index
        yield Answer(
            sorted([column(a), column(b)] for a, b in graph.directed),
            sorted(sorted(map(column, pair)) for pair in graph.confounded),
            time.process_time() - start,
            f"rcd-widget {version('rcd-widget')}",
        )


def run_peer(method: str, seeds: Sequence[int], python: str, script: str) -> list[Answer]:
    """The script travels as text, because a cluster's workers do not have this folder."""
    tables = [simulate(seed=seed).data.to_numpy().tolist() for seed in seeds]
    request = json.dumps({"method": method, "tables": tables})
    command = [python, "-c", script]
    done = subprocess.run(command, input=request, capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(f"{method} failed in {python}:\n{done.stderr[-2000:]}")
    return [Answer(**json.loads(line)) for line in done.stdout.splitlines()]


def run_batch(method: str, seeds: list[int], *peer: str) -> tuple[str, list[int], list[Answer]]:
    answers = run_ours(method, seeds) if method in OURS else run_peer(method, seeds, *peer)
    return method, seeds, list(answers)


def fill_in(paths: dict[tuple[str, int], Path], python: str | None, jobs: int) -> None:
    """Run whatever has no answer yet. Only this process writes, so workers need no shared disk."""
    batches = []
    for method in dict.fromkeys(method for method, _ in paths):
        seeds = [seed for (m, seed), path in paths.items() if m == method and not path.exists()]
        if seeds and method not in OURS and python is None:
            raise SystemExit(
                f"{method} runs in the peers' environment. Pass --peer-python, or choose --methods."
            )
        batches += [(method, seeds[i : i + BATCH]) for i in range(0, len(seeds), BATCH)]
    # Low seeds first, so that an interrupted run still compares the methods on the same tables.
    batches.sort(key=lambda batch: batch[1][0])
    parallel = Parallel(jobs, return_as="generator_unordered", batch_size=1)
    script = PEER_SCRIPT.read_text(encoding="utf-8")
    results = parallel(delayed(run_batch)(*batch, python, script) for batch in batches)
    for done, (method, seeds, answers) in enumerate(results, start=1):
        for seed, answer in zip(seeds, answers, strict=True):
            path = paths[method, seed]
            path.parent.mkdir(parents=True, exist_ok=True)
            partial = path.with_suffix(".part")
            partial.write_text(json.dumps(asdict(answer)))
            partial.replace(path)
        print(f"{done}/{len(batches)} {method}, seeds {seeds[0]} to {seeds[-1]}", file=sys.stderr)


def score_answers(paths: dict[tuple[str, int], Path]) -> pd.DataFrame:
    """One row for each method, simulation and kind of edge."""
    rows = []
    for (method, seed), path in paths.items():
        answer, truth = Answer(**json.loads(path.read_text())), simulate(seed=seed).truth
        scores = score(answer.graph(truth.names), truth)
        for kind in ("arrows",) if method in ASSUME_NO_CONFOUNDERS else ("arrows", "confounded"):
            tally = getattr(scores, kind)
            rows.append(
                {"method": method, "package": answer.package, "seed": seed, "kind": kind}
                | asdict(tally)
                | {"precision": tally.precision, "recall": tally.recall, "f": tally.f}
                | {"cpu_seconds": answer.cpu_seconds}
            )
    return pd.DataFrame(rows)


def parse_limit(text: str) -> tuple[str, int]:
    method, _, count = text.rpartition("=")
    if method not in METHODS or not count.isdecimal() or int(count) < 1:
        raise argparse.ArgumentTypeError(f"write METHOD=COUNT, with one of: {'; '.join(METHODS)}")
    return method, int(count)


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("--peer-python", help="a Python that has benchmarks/requirements-peers.txt")
    add("--simulations", type=int, default=100)
    add("--methods", nargs="+", choices=METHODS, default=METHODS, metavar="METHOD")
    add("--limit", nargs="+", type=parse_limit, default=[], help="fewer simulations: RESIT=20")
    add("--jobs", type=int, help="worker processes (default: 1, or all of a Dask cluster)")
    add("--scheduler", help="the address of a Dask scheduler to run on")
    add("--work", type=Path, default=CACHE / "evaluation", help="folder of answers")
    add("--out", type=Path, default=RESULTS, help="folder for the table and the figure")
    arguments = parser.parse_args()
    if arguments.simulations < 1:
        parser.error("--simulations must be 1 or more")
    return arguments


def main() -> None:
    arguments = parse_arguments()
    limits, most = dict(arguments.limit), arguments.simulations
    paths = {
        (method, seed): answer_path(arguments.work, method, seed)
        for method in arguments.methods
        for seed in islice(count(FIRST_SEED.get(method, 0)), min(most, limits.get(method, most)))
    }
    with ExitStack() as stack:
        if arguments.scheduler:
            from distributed import Client

            stack.enter_context(Client(arguments.scheduler))
            stack.enter_context(parallel_config(backend="dask"))
        fill_in(paths, arguments.peer_python, arguments.jobs or (-1 if arguments.scheduler else 1))
    print(write_report(score_answers(paths), arguments.out))
