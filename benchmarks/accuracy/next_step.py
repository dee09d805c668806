"""What a user gains by following the first suggestion, three times over. Prints Markdown.

    python -m benchmarks next_step DATA_FOLDER
    python -m benchmarks next_step DATA_FOLDER --orders "as offered" --skip syntren

The user starts from the default settings and answers truthfully. Each press uses up a turn, even
"No" or "I don't know", and a question about a pair is one turn. F is for arrows, pooled within a
family. Lagged arrows count too, since the known graphs do not say how long an effect takes.
outside_cases.py says what DATA_FOLDER holds. Runs are kept under --work, and are redone when the
code that makes them changes.
"""

from __future__ import annotations

import argparse
import hashlib
import pickle
import warnings
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path

import numpy as np

import rcd_widget
from benchmarks.accuracy.knowledge import answered, true_answer
from benchmarks.accuracy.outside import WORK, Row, show
from benchmarks.tables.outside_cases import Case, by_family, known_graphs
from rcd_widget import RCD, DataWarning, Knowledge
from rcd_widget.analysis.findings import Suggestion, findings_of
from rcd_widget.analysis.findings.suggestions import CURVED, QUESTIONS, REFINED
from rcd_widget.analysis.lagged import lagged_pairs
from rcd_widget.data.cautions import TIME_ORDER, Kind
from rcd_widget.data.preparation import Preparation
from rcd_widget.data.table import prepared
from rcd_widget.engine.graph import Arrow, Graph
from rcd_widget.engine.knowledge import restricted

TURNS = 3
# The families that were recorded or simulated row after row. No table is known to hold a wrong
# value or a code for a missing one, so the answer to any other question of fact is no.
IN_TIME_ORDER = ("light", "light_hidden", "second_tunnel", "petshop", "feedback")
OFFERED, NO_QUESTIONS = "as offered", "as offered, with no question about a pair"

# The rivals of the order that is offered. Each is a key by which the suggestions are sorted.
ORDERS: dict[str, Callable[[Suggestion], object]] = {
    OFFERED: lambda idea: 0,
    "refined rules first": lambda idea: idea.topic != REFINED,
    "time order after questions": lambda idea: (not idea.topic, idea.topic == TIME_ORDER),
    "remedies first": lambda idea: idea.remedy is None,
    "logs and curves after questions": lambda idea: (
        not idea.topic,
        idea.topic in (Kind.SKEW.value, CURVED),
    ),
    NO_QUESTIONS: lambda idea: idea.topic == QUESTIONS,
}


@dataclass(frozen=True)
class Choices:
    """What the user has chosen so far, and so what is searched."""

    preparation: Preparation = field(default_factory=Preparation)
    rules: str = "paper"
    knowledge: Knowledge = field(default_factory=Knowledge)


@dataclass(frozen=True)
class Walk:
    """``graphs`` has the first graph, and the graph after each turn."""

    graphs: list[Graph]
    pressed: list[str]


@cache
def code_digest() -> bytes:
    package = Path(rcd_widget.__file__).parent
    files = (
        path
        for part in ("data", "engine", "stats", "analysis")
        for path in package.glob(f"{part}/**/*.py")
    )
    return hashlib.sha256(b"".join(path.read_bytes() for path in sorted(files))).digest()


def outcome(
    case: Case, choices: Choices, work: Path
) -> tuple[Graph, list[Suggestion], list[Arrow]]:
    """The graph, the suggestions, and the pairs to ask about."""
    said = repr((choices.preparation.keywords(), choices.rules, choices.knowledge.statements))
    digest = hashlib.sha256(code_digest() + said.encode() + case.data.to_numpy(float).tobytes())
    path = work / f"{case.name}-{digest.hexdigest()[:12]}.pickle"
    if not path.exists():
        table = prepared(case.data, choices.preparation)
        knowledge = restricted(choices.knowledge, table.names, table.source_columns)
        model = RCD(rules=choices.rules, knowledge=knowledge).fit(table)
        pairs = [(question.a, question.b) for question in model.questions(TURNS)]
        arrows = model.graph_.directed.union(lagged_pairs(model.run_))
        found = replace(model.graph_, directed=arrows), findings_of(model.run_).suggestions, pairs
        work.mkdir(parents=True, exist_ok=True)
        path.with_suffix(".part").write_bytes(pickle.dumps(found))
        path.with_suffix(".part").replace(path)
    return pickle.loads(path.read_bytes())


def follow(case: Case, order: str, work: Path) -> Walk:
    choices, declined, asked, walk = Choices(), set[str](), set[Arrow](), Walk([], [])
    for _ in range(TURNS):
        graph, ideas, pairs = outcome(case, choices, work)
        walk.graphs.append(graph)
        pairs = [pair for pair in pairs if pair not in asked]
        spent = declined if pairs else {*declined, QUESTIONS}
        left = (idea for idea in ideas if idea.topic not in spent)
        if (idea := min(left, key=ORDERS[order], default=None)) is None:
            continue
        if idea.question and not (idea.topic == TIME_ORDER and case.family in IN_TIME_ORDER):
            declined.add(idea.topic)
        elif idea.remedy:
            choices = replace(choices, preparation=idea.remedy(choices.preparation))
        elif idea.settings:
            choices = replace(choices, **idea.settings)
        elif idea.topic == QUESTIONS and order != NO_QUESTIONS:
            asked.add(pairs[0])
            knowledge = answered(choices.knowledge, true_answer(case, *pairs[0]), pairs[0])
            choices = replace(choices, knowledge=knowledge)
        else:
            continue
        walk.pressed.append(idea.topic.partition(":")[0] + " (no)" * (idea.topic in declined))
    walk.graphs.append(outcome(case, choices, work)[0])
    return walk


def f_after(walks: dict[Case, Walk], turns: int = TURNS) -> dict[str, float]:
    totals = by_family((case, walk.graphs[turns]) for case, walk in walks.items())
    return {family: counts.f for family, counts in totals.items()}


def f_table(walks: dict[str, dict[Case, Walk]]) -> Iterator[Row]:
    rows = {"the default": f_after(walks[OFFERED], 0)}
    rows |= {f"after {turns}": f_after(walks[OFFERED], turns) for turns in range(1, TURNS)}
    final = {order: f_after(found) for order, found in walks.items()}
    rows |= {f"after {TURNS}, {order}": scores for order, scores in final.items()}
    if len(final) > 1 and len(final[OFFERED]) > 1:
        rows["the order that is best on the other families"] = {
            family: max(final.values(), key=lambda f: sum(f.values()) - f[family])[family]
            for family in final[OFFERED]
        }
    yield "", *final[OFFERED], "Mean"
    for label, scores in rows.items():
        yield label, *(f"{f:.2f}" for f in scores.values()), f"{np.mean([*scores.values()]):.3f}"


def pressed_table(walks: dict[Case, Walk]) -> Iterator[Row]:
    families = list(dict.fromkeys(case.family for case in walks))
    times = Counter((topic, case.family) for case, walk in walks.items() for topic in walk.pressed)
    yield "", *families
    for topic in sorted({topic for topic, _ in times}):
        yield topic, *(times[topic, family] for family in families)


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("data", type=Path, help="the folder with known_graphs/ and more_graphs/")
    add("--orders", nargs="+", choices=ORDERS, default=ORDERS, help="a row for each")
    add("--skip", nargs="+", default=(), help="families or tables to leave out")
    add("--work", type=Path, default=WORK.parent / "next_step", help="folder of runs")
    options = parser.parse_args(arguments)
    cases = [
        case
        for case in known_graphs(options.data)
        if not case.ordered and {case.name, case.family}.isdisjoint(options.skip)
    ]
    if not cases:
        parser.error(f"{options.data} holds no table with a known graph")
    warnings.simplefilter("ignore", DataWarning)
    walks = {
        order: {case: follow(case, order, options.work) for case in cases}
        for order in dict.fromkeys([OFFERED, *options.orders])
    }
    show("F for arrows", f_table(walks))
    show("Suggestions followed, as offered", pressed_table(walks[OFFERED]))
