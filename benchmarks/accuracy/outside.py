"""Sets of rules and their peers on tables that this project did not simulate. Prints Markdown.

    python -m benchmarks outside DATA_FOLDER --peer-python PEERS/bin/python
    python -m benchmarks outside DATA_FOLDER --rules lingam --peers

outside_cases.py says what DATA_FOLDER holds. Answers are kept under --work, so an interrupted run
resumes. Ours are redone when the search's code changes. Delete a peer's folder after upgrading it.
"""

from __future__ import annotations

import argparse
import hashlib
import json
import subprocess
import sys
import warnings
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import numpy as np

from benchmarks import CACHE
from benchmarks.accuracy.evaluation import PEER_SCRIPT, code_digest
from benchmarks.markdown import Row, show
from benchmarks.tables.outside_cases import (
    Case,
    Counts,
    by_family,
    gaussian_sensors,
    hidden_colours,
    known_graphs,
)
from rcd_widget import RCD, DataWarning
from rcd_widget.engine.graph import Graph
from rcd_widget.engine.rules import RULES

OURS = ("paper", "refined", "curved")
PEERS = ("DirectLiNGAM", "CAM-UV", "ParceLiNGAM", "ABIC-LiNGAM")
WORK = CACHE / "outside"

Answers = dict[Case, Graph]  # a table on which the method did not finish is absent


def our_answers(rules: str, cases: Sequence[Case], work: Path = WORK) -> Answers:
    paths = _paths(work / rules, cases, code_digest(ours=True))
    for case, path in paths.items():
        if not path.exists():
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", DataWarning)
                graph = RCD(rules=rules).fit(case.data).graph_
            column = list(case.data.columns).index
            edges = {"directed": graph.directed, "confounded": graph.confounded}
            found = {kind: [[*map(column, edge)] for edge in edges[kind]] for kind in edges}
            _keep(path, json.dumps(found))
    return _read(paths)


def peer_answers(
    peer: str, cases: Sequence[Case], python: str | None, seconds: float, work: Path = WORK
) -> Answers:
    """With no ``python``, only the answers that are kept already."""
    paths = _paths(work / peer, cases, f"{seconds:g}".encode())
    missing = sorted((c for c in cases if not paths[c].exists()), key=lambda case: case.data.size)
    if missing and python:
        tables = [case.data.to_numpy(float).tolist() for case in missing]
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        with subprocess.Popen([python, PEER_SCRIPT], text=True, **pipes) as process:
            json.dump({"method": peer, "tables": tables, "seconds": seconds}, process.stdin)
            process.stdin.close()
            for case, line in zip(missing, process.stdout, strict=False):
                _keep(paths[case], line)
        if process.returncode:
            raise SystemExit(f"{peer} failed in {python}. Leave it out of --peers.")
    elif missing:
        print(f"{peer} was not run on {len(missing)} tables: pass --peer-python.", file=sys.stderr)
    return _read(paths)


def _paths(folder: Path, cases: Sequence[Case], version: bytes) -> dict[Case, Path]:
    digests = (hashlib.sha256(version + c.data.to_numpy(float).tobytes()) for c in cases)
    return {
        case: folder / f"{case.name}-{digest.hexdigest()[:12]}.json"
        for case, digest in zip(cases, digests, strict=True)
    }


def _keep(path: Path, text: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.with_suffix(".part").write_text(text)
    path.with_suffix(".part").replace(path)


def _read(paths: dict[Case, Path]) -> Answers:
    answers = {}
    for case, path in paths.items():
        if path.exists() and "unfinished" not in (found := json.loads(path.read_text())):
            names = tuple(case.data.columns)
            answers[case] = Graph(
                names,
                frozenset((names[a], names[b]) for a, b in found["directed"]),
                frozenset(frozenset((names[a], names[b])) for a, b in found["confounded"]),
            )
    return answers


def totals(answers: Answers, cases: Iterable[Case]) -> dict[str, Counts]:
    """Counts by family, over those of ``cases`` on which the method finished."""
    return by_family((case, answers[case]) for case in cases if case in answers)


def mean_f(answers: Answers, cases: Sequence[Case]) -> str:
    """Only a method that finished every table has a mean that can be compared."""
    if not all(case in answers for case in cases):
        return "–"
    return f"{np.mean([counts.f for counts in totals(answers, cases).values()]):.2f}"


def f_table(methods: dict[str, Answers], cases: Sequence[Case]) -> Iterator[Row]:
    cases = [case for case in cases if not case.ordered]
    families = _families(cases)
    yield "Method", *families, "Mean"
    for method, answers in methods.items():
        cells = (_cell(answers, members, "{0.f:.2f}") for members in families.values())
        yield method, *cells, mean_f(answers, cases)


def count_table(methods: dict[str, Answers], cases: Sequence[Case], form: str) -> Iterator[Row]:
    families = _families(cases)
    yield "Method", *families
    for method, answers in methods.items():
        yield method, *(_cell(answers, members, form) for members in families.values())


def _families(cases: Sequence[Case]) -> dict[str, list[Case]]:
    names = dict.fromkeys(case.family for case in cases)
    return {name: [case for case in cases if case.family == name] for name in names}


def _cell(answers: Answers, family: Sequence[Case], form: str) -> str:
    finished = sum(case in answers for case in family)
    if not finished:
        return "–"
    (counts,) = totals(answers, family).values()
    return form.format(counts) + (f" ({finished} of {len(family)})" * (finished < len(family)))


def sensor_table(methods: dict[str, Answers], cases: Sequence[Case]) -> Iterator[Row]:
    families = _families(cases)
    yield "Method", *families
    for method, answers in methods.items():
        finished = ([case for case in members if case in answers] for members in families.values())
        yield method, *(_sensors_joined(answers, members) for members in finished)


def _sensors_joined(answers: Answers, cases: Sequence[Case]) -> str:
    joined = sum(frozenset(case.data.columns[-2:]) in answers[case].confounded for case in cases)
    return f"{joined} of {len(cases)}" if cases else "–"


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("data", type=Path, help="the folder with known_graphs/ and light_tunnel.csv")
    add("--rules", nargs="*", choices=RULES, default=OURS, help="a row for each")
    add("--peers", nargs="*", choices=PEERS, default=PEERS, help="a row for each")
    add("--peer-python", help="a Python that has benchmarks/requirements-peers.txt")
    add("--seconds", type=float, default=20, help="a peer's CPU time for one table")
    add("--work", type=Path, default=WORK, help="folder of answers")
    options = parser.parse_args()
    for name in ("known_graphs/index.json", "light_tunnel.csv"):
        if not (options.data / name).is_file():
            parser.error(f"{options.data} holds no {name}")
    if not options.seconds > 0:
        parser.error("--seconds must be more than 0")

    tables = list(known_graphs(options.data))
    sensors = [*hidden_colours(options.data), *gaussian_sensors()]
    cases = tables + sensors
    methods = {rules: our_answers(rules, cases, options.work) for rules in options.rules}
    for peer in options.peers:
        methods[peer] = peer_answers(
            peer, cases, options.peer_python, options.seconds, options.work
        )
    show("F for arrows", f_table(methods, tables))
    show("Arrows right / reversed", count_table(methods, tables, "{0.right} / {0.reversed}"))
    graphs = [case for case in tables if not case.ordered]
    show("↔ true / false", count_table(methods, graphs, "{0.right_pairs} / {0.false_pairs}"))
    show("Two sensors drawn as ↔", sensor_table(methods, sensors))
