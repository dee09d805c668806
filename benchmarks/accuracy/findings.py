"""How often a supported edge is right, and what verdict each kind of table gets. Prints Markdown.

    python -m benchmarks findings DATA_FOLDER
    python -m benchmarks findings DATA_FOLDER --parts arrows --rules refined

DATA_FOLDER is as outside_cases.py describes, with sachs.txt and auto_mpg.txt. Searches are kept
under --work until the search's code changes. Findings are worked out afresh each time.
"""

from __future__ import annotations

import argparse
import hashlib
import pickle
import time
import warnings
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cache, partial
from itertools import product
from pathlib import Path
from statistics import median
from typing import NamedTuple
from unittest.mock import patch

from benchmarks import CACHE
from benchmarks.accuracy.evaluation import code_digest
from benchmarks.markdown import Row, show
from benchmarks.tables.outside_cases import Case, Counts, count, hidden_colours, known_graphs
from rcd_widget import RCD, DataWarning, example, read_table, simulate
from rcd_widget.analysis.findings import Findings, assessment, edges, findings_of
from rcd_widget.analysis.findings.margins import Margins, margins
from rcd_widget.analysis.findings.records import Basis
from rcd_widget.engine.graph import Graph
from rcd_widget.engine.rules import RULES
from rcd_widget.engine.run import Run
from rcd_widget.engine.work import finish
from rcd_widget.worlds.examples import EXAMPLES
from rcd_widget.worlds.world import Simulation

WORK = CACHE / "findings"
PARTS = ("arrows", "left-out", "pairs", "verdicts")
TUNNEL = ("light", "light_hidden")
GRID = {
    "DIRECT_LINK": (5, 8, 12),
    "CLEAR_LEAD": (3, 5),
    "NEAR_COPY": (0.8, 0.9, 1),
    "COARSE_VALUES": (10, 20),
    "HOPELESS_DISPERSION": (8, 16),
}
FIRST_SEED = 1000  # the criteria were chosen on seeds from 0


class Judged(NamedTuple):
    case: Case
    run: Run
    findings: Findings
    time_share: float  # the findings' CPU time over the search's

    def counts(self, standing: str | None = None) -> Counts:
        """Of the edges with this standing, or of all."""
        found = [edge for edge in self.findings.edges if standing in (None, edge.standing)]
        arrows, pairs = (
            [(edge.source, edge.target) for edge in found if edge.kind == kind]
            for kind in ("directed", "confounded")
        )
        graph = Graph(self.run.table.names, frozenset(arrows), frozenset(map(frozenset, pairs)))
        return count(graph, self.case.truth)


_MARGINS: dict[tuple[Run, str], Margins] = {}


def remembered_margins(run: Run, evidence: object, rules: str, at: tuple) -> Iterator:
    """No threshold alters the margins, so a run that is judged many times finds them once."""
    if (run, rules) not in _MARGINS:
        _MARGINS[run, rules] = yield from margins(run, evidence, rules, at)
    return _MARGINS[run, rules]


def searched(case: Case, rules: str, work: Path) -> tuple[Run, float]:
    digest = hashlib.sha256(code_digest(ours=True) + case.data.to_numpy(float).tobytes())
    path = work / rules / f"{case.name}-{digest.hexdigest()[:12]}.pickle"
    if not path.exists():
        start = time.process_time()
        run = RCD(rules=rules).fit(case.data).run_
        path.parent.mkdir(parents=True, exist_ok=True)
        path.with_suffix(".part").write_bytes(pickle.dumps((run, time.process_time() - start)))
        path.with_suffix(".part").replace(path)
    return pickle.loads(path.read_bytes())


@cache
def judged(case: Case, rules: str, work: Path) -> Judged:
    run, seconds = searched(case, rules, work)
    start = time.process_time()
    findings = findings_of(run)
    return Judged(case, run, findings, (time.process_time() - start) / seconds)


@cache
def outside_tables(folder: Path) -> list[Case]:
    return [case for case in known_graphs(folder) if not case.ordered]


def simulated(name: str, simulation: Simulation) -> Case:
    data, world = simulation
    return Case(name, name, data, Graph(world.names, world.directed, world.confounded))


def share(part: int, whole: int) -> str:
    return f"{part} of {whole} ({part / whole:.0%})" if whole else "–"


def total(results: Iterable[Judged], standing: str | None = None) -> Counts:
    return sum((result.counts(standing) for result in results), Counts())


def arrow_table(groups: dict[str, list[Judged]]) -> Iterator[Row]:
    yield "Tables", "Supported: right", "Right way round", "Right arrows kept", "Tentative: right"
    for name, results in groups.items():
        firm, rest = total(results, "supported"), total(results, "tentative")
        yield (
            name,
            share(firm.right, firm.drawn),
            share(firm.right, firm.right + firm.reversed),
            share(firm.right, firm.right + rest.right),
            share(rest.right, rest.drawn),
        )


def pair_table(groups: dict[str, list[Judged]]) -> Iterator[Row]:
    yield "Tables", "All ↔: real", "Supported ↔: real", "Real ↔ kept", "Time over the search's"
    for name, results in groups.items():
        drawn, firm = total(results), total(results, "supported")
        yield (
            name,
            share(drawn.right_pairs, drawn.right_pairs + drawn.false_pairs),
            share(firm.right_pairs, firm.right_pairs + firm.false_pairs),
            share(firm.right_pairs, drawn.right_pairs),
            f"{median(result.time_share for result in results):.1f}",
        )


def verdict_table(groups: dict[str, list[Judged]]) -> Iterator[Row]:
    grades = "good", "mixed", "poor"
    yield "Tables", *grades
    for name, results in groups.items():
        found = Counter(result.findings.verdict for result in results)
        yield name, *(found[grade] for grade in grades)


def link_table(groups: dict[str, list[Judged]]) -> Iterator[Row]:
    yield "Tables", '"Linked, direction unknown": truly adjacent', "Other tentative edges"
    for name, results in groups.items():
        found: dict[bool, list[bool]] = {True: [], False: []}
        for case, _, findings, _ in results:
            true = {*map(frozenset, case.truth.directed), *case.truth.confounded}
            for edge in findings.edges:
                if edge.kind != "poor fit" and edge.standing == "tentative":
                    found[edge.link is Basis.DATA].append({edge.source, edge.target} in true)
        yield name, *(share(sum(found[key]), len(found[key])) for key in (True, False))


def left_out(outside: list[Case], options: argparse.Namespace) -> Iterator[Row]:
    """Choose the thresholds on all families but one, under the refined rules, and try them on it.

    The choice is the most precise that keeps a fifth of the right arrows away from the tunnel, and
    half on it.
    """
    grid = [dict(zip(GRID, values, strict=True)) for values in product(*GRID.values())]
    families = list(dict.fromkeys(case.family for case in outside))
    away = [family for family in families if family not in TUNNEL]

    @cache
    def counts(rules: str, family: str, choice: int) -> Counts:
        members = (judged(case, rules, options.work) for case in outside if case.family == family)
        with patch.multiple(edges, **grid[choice]):
            again = [m._replace(findings=finish(assessment._assess(m.run))) for m in members]
        return replace(total(again, "supported"), true=total(again).right)

    def merit(choice: int, used: list[str]) -> tuple[bool, float]:
        far, near = (
            sum((counts("refined", family, choice) for family in group), Counts())
            for group in (used, TUNNEL)
        )
        enough = far.right >= far.true / 5 and near.right >= near.true / 2
        return enough, far.right / max(far.drawn, 1)

    chosen = {
        family: max(range(len(grid)), key=partial(merit, used=[f for f in away if f != family]))
        for family in away
    }
    yield "Rules", *away, "All", "Right arrows kept"
    for rules in options.rules:
        each = [counts(rules, family, chosen[family]) for family in away]
        whole = sum(each, Counts())
        cells = (share(found.right, found.drawn) for found in (*each, whole))
        yield rules, *cells, share(whole.right, whole.true)


def report(options: argparse.Namespace, rules: str) -> None:
    def judge(cases: Iterable[Case]) -> list[Judged]:
        return [judged(case, rules, options.work) for case in cases]

    def by_family(cases: list[Case]) -> dict[str, list[Judged]]:
        families = dict.fromkeys(case.family for case in cases)
        return {name: judge(case for case in cases if case.family == name) for name in families}

    outside = outside_tables(options.data)
    seeds = range(FIRST_SEED, FIRST_SEED + options.simulations)
    simulations = [simulated(f"simulation-{seed}", simulate(seed=seed)) for seed in seeds]
    if "arrows" in options.parts:
        groups = {
            "Away from the first tunnel": judge(c for c in outside if c.family not in TUNNEL),
            "The first tunnel": judge(c for c in outside if c.family in TUNNEL),
        } | by_family(outside)
        show(f"Arrows, {rules} rules", arrow_table(groups))
        show(f"Links, {rules} rules", link_table(groups))
        show(f"↔, {rules} rules", pair_table(groups))
    if "pairs" in options.parts:
        groups = {"The paper's simulation": judge(simulations)}
        show(f"Arrows, {rules} rules", arrow_table(groups))
        groups |= by_family(list(hidden_colours(options.data)))
        show(f"↔, {rules} rules", pair_table(groups))
    if "verdicts" in options.parts:
        examples = judge(
            simulated(f"{name}-{seed}", example(name, seed=seed))
            for name in EXAMPLES
            for seed in seeds[:10]
        )
        groups = {
            "Examples that RCD gets right": [e for e in examples if e.run.graph == e.case.truth],
            "Examples that it gets wrong": [e for e in examples if e.run.graph != e.case.truth],
        }
        for name in ("sachs", "auto_mpg"):
            data = read_table(options.data / f"{name}.txt")
            unknown = Graph(tuple(data.columns), frozenset(), frozenset())
            groups[name + ".txt"] = judge([Case(name, name, data, unknown)])
        show(f"Verdicts, {rules} rules", verdict_table(groups | by_family(outside)))


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("data", type=Path, help="the folder of tables")
    add("--rules", nargs="+", choices=RULES, default=["paper", "refined", "curved"])
    add("--parts", nargs="+", choices=PARTS, default=PARTS)
    add("--simulations", type=int, default=40, help="samples of the paper's simulation")
    add("--work", type=Path, default=WORK, help="folder of searches")
    options = parser.parse_args()
    for name in ("known_graphs/index.json", "light_tunnel.csv", "sachs.txt", "auto_mpg.txt"):
        if not (options.data / name).is_file():
            parser.error(f"{options.data} holds no {name}")
    if options.simulations < 1:
        parser.error("--simulations must be 1 or more")
    warnings.simplefilter("ignore", DataWarning)
    assessment.margins = remembered_margins
    for rules in options.rules:
        report(options, rules)
    if "left-out" in options.parts:
        outside = outside_tables(options.data)
        show("Supported arrows that are right, each family left out", left_out(outside, options))
