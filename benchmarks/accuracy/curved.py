"""The curved rules on simulated worlds, beside the other rules and CAM-UV. Prints Markdown.

    python -m benchmarks curved --peer-python PEERS/bin/python

curved_worlds.py draws the worlds. The rules were developed on seeds below 100.
"""

from __future__ import annotations

import argparse
import json
import subprocess
import time
import warnings
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from benchmarks.accuracy.evaluation import PEER_SCRIPT
from benchmarks.markdown import Row, show
from benchmarks.tables.curved_worlds import FAMILIES, curved_world
from rcd_widget import RCD, DataWarning, World, score, simulate
from rcd_widget.engine.graph import Graph
from rcd_widget.engine.steps import Stage

Answer = tuple[Graph, float]  # with the CPU seconds that it took
Simulated = tuple[pd.DataFrame, World]

FIRST_SEED = 1000
PARTS = ("accuracy", "straight", "rows")


def fit(data: pd.DataFrame, rules: str) -> tuple[RCD, float]:
    start = time.process_time()
    return RCD(rules=rules).fit(data), time.process_time() - start


def before_repair(model: RCD) -> Graph:
    trace = model.trace_
    return trace.state_before(next(p.start for p in trace.passes if p.stage is Stage.REPAIR)).graph


def cam_uv(python: str, worlds: Sequence[Simulated]) -> Iterator[Answer]:
    request = {"method": "CAM-UV", "tables": [data.to_numpy().tolist() for data, _ in worlds]}
    done = subprocess.run(
        [python, PEER_SCRIPT],
        input=json.dumps(request),
        stdout=subprocess.PIPE,
        text=True,
        check=True,
    )
    for (_, truth), line in zip(worlds, done.stdout.splitlines(), strict=True):
        found, names = json.loads(line), truth.names
        arrows = frozenset((names[a], names[b]) for a, b in found["directed"])
        pairs = frozenset(frozenset((names[a], names[b])) for a, b in found["confounded"])
        yield Graph(names, arrows, pairs), found["cpu_seconds"]


def measures(answers: Sequence[Answer], worlds: Sequence[Simulated]) -> np.ndarray:
    """Worlds × (F for arrows, F for ↔, seconds)."""
    scores = [score(graph, truth) for (graph, _), (_, truth) in zip(answers, worlds, strict=False)]
    return np.array(
        [(s.arrows.f, s.confounded.f, a[1]) for s, a in zip(scores, answers, strict=True)]
    )


def accuracy(seeds: int, python: str | None, peer_seeds: int) -> Iterator[Row]:
    # Seed by seed, so that any first few worlds cover every family and noise alike.
    worlds = [curved_world(f, FIRST_SEED + seed) for seed in range(seeds) for f in FAMILIES]
    few = worlds[: peer_seeds * len(FAMILIES)]
    curved = [fit(data, "curved") for data, _ in worlds]
    methods = {
        rules: [(model.graph_, s) for model, s in (fit(data, rules) for data, _ in few)]
        for rules in ("paper", "refined")
    }
    if python:
        methods["CAM-UV"] = list(cam_uv(python, few))
    everywhere = [(model.graph_, seconds) for model, seconds in curved]
    methods["curved, same worlds"] = everywhere[: len(few)]
    methods["curved"] = everywhere
    methods["curved, before the repair"] = [(before_repair(m), np.nan) for m, _ in curved]
    yield "Method", "Worlds", "→", "↔", "CPU s", *FAMILIES
    for method, answers in methods.items():
        found = measures(answers, worlds)
        families = found.reshape(-1, len(FAMILIES), 3).mean(axis=0)
        means = (f"{mean:.2f}".replace("nan", "–") for mean in found.mean(axis=0))
        yield method, len(found), *means, *(f"{a:.2f} / {b:.2f}" for a, b, _ in families)


def straight(seeds: int) -> Iterator[Row]:
    worlds = [simulate(seed=FIRST_SEED + seed) for seed in range(seeds)]
    fits = [fit(data, "curved") for data, _ in worlds]
    medians = np.median(measures([(model.graph_, s) for model, s in fits], worlds), axis=0)
    bent, drawn = (
        sum(len(getattr(m.run_, k)) for m, _ in fits) for k in ("curves", "coefficients")
    )
    yield "Worlds", "→", "↔", "CPU s", "Arrows called curved"
    yield seeds, *(f"{median:.2f}" for median in medians), f"{bent} of {drawn}"


def by_rows() -> Iterator[Row]:
    yield "Rows", "→", "↔", "CPU s"
    for rows in (200, 1000, 10_000):
        worlds = [curved_world(f, FIRST_SEED + k, rows=rows) for k, f in enumerate(FAMILIES)]
        answers = [(model.graph_, s) for model, s in (fit(data, "curved") for data, _ in worlds)]
        yield f"{rows:,}", *(f"{mean:.2f}" for mean in measures(answers, worlds).mean(axis=0))


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("--parts", nargs="+", choices=PARTS, default=PARTS, help="the tables to print")
    add("--seeds", type=int, default=16, help="worlds of each family, and straight worlds")
    add("--peer-seeds", type=int, default=4, help="of those, how many the other methods get")
    add("--peer-python", help="a Python that has benchmarks/requirements-peers.txt")
    options = parser.parse_args()
    if not 1 <= options.peer_seeds <= options.seeds:
        parser.error("--peer-seeds must be from 1 to --seeds")
    warnings.simplefilter("ignore", DataWarning)
    if "accuracy" in options.parts:
        rows = accuracy(options.seeds, options.peer_python, options.peer_seeds)
        show("Mean F on curved worlds", rows)
    if "straight" in options.parts:
        show("Median F on the paper's simulation", straight(options.seeds))
    if "rows" in options.parts:
        show("Mean F and time by rows", by_rows())
