"""What prior knowledge is worth, and how often a wrong statement is noticed. Prints Markdown.

    python -m benchmarks knowledge DATA_FOLDER
    python -m benchmarks knowledge --parts simulated

The tables are those of five or more columns whose graph is known. outside_cases.py says what
DATA_FOLDER holds. F is for arrows, pooled within a family, and its mean is over the families.
"""

from __future__ import annotations

import argparse
import warnings
import zlib
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import combinations
from pathlib import Path

import networkx as nx
import numpy as np

from benchmarks.markdown import Row, show
from benchmarks.tables.outside_cases import Case, by_family, hidden_colours, known_graphs
from rcd_widget import RCD, DataWarning, Knowledge, KnowledgeError, example, simulate
from rcd_widget.analysis.knowledge_check import Standing, standings_of
from rcd_widget.engine.graph import Arrow, Graph
from rcd_widget.engine.knowledge import Ancestor, NotAncestor, Statement
from rcd_widget.view.asking import statements_for

PARTS = ("order", "questions", "outside", "simulated")
RULES = ("refined", "paper")
ANSWERS, RANDOM_DRAWS, ARROWS_TRIED, SAMPLES = 5, 2, 2, 20
KINDS = ("forward", "backward", "neither")

Graphs = dict[str, Graph]  # by what the search was told


def generator(case: Case, purpose: str) -> np.random.Generator:
    return np.random.default_rng(zlib.crc32(f"{case.name} {purpose}".encode()))


def true_graph(case: Case) -> nx.DiGraph:
    graph = nx.DiGraph()
    graph.add_nodes_from(case.data.columns)
    graph.add_edges_from(sorted(case.truth.directed))
    return graph


def true_order(case: Case) -> list[str]:
    """One topological order, with ties and the members of a cycle in random order."""
    shuffled = generator(case, "order").permutation(list(case.data.columns)).tolist()
    groups = nx.condensation(true_graph(case))
    members = {g: sorted(groups.nodes[g]["members"], key=shuffled.index) for g in groups}
    order = nx.lexicographical_topological_sort(groups, lambda g: shuffled.index(members[g][0]))
    return [name for group in order for name in members[group]]


def regression_along(case: Case, order: Sequence[str]) -> Graph:
    """Stepwise least squares on the earlier columns, at a cost of 2 log(rows) for each parent."""
    data, rows = (case.data - case.data.mean()) / case.data.std(), len(case.data)

    @cache
    def cost(effect: str, causes: frozenset[str]) -> float:
        design, target = data[sorted(causes)].to_numpy(), data[effect].to_numpy()
        left = target - design @ np.linalg.lstsq(design, target, rcond=None)[0]
        return rows * np.log(left.var()) + 2 * np.log(rows) * len(causes)

    arrows = set()
    for place, effect in enumerate(order):
        parents, before = frozenset(), None
        while parents != before:
            before, options = parents, [parents, *(parents ^ {name} for name in order[:place])]
            parents = options[np.argmin([cost(effect, option) for option in options])]
        arrows |= {(cause, effect) for cause in parents}
    return Graph(tuple(data.columns), frozenset(arrows), frozenset())


def told(model: RCD, case: Case, knowledge: Knowledge | None) -> RCD:
    return model.set_params(knowledge=knowledge).fit(case.data)


def with_order(case: Case) -> Graphs:
    order, graphs = true_order(case), {}
    for rules in RULES:
        model = RCD(rules=rules)
        graphs[f"{rules}, told nothing"] = told(model, case, None).graph_
        graphs[f"{rules}, told the order"] = told(model, case, Knowledge(tiers=order)).graph_
    return {**graphs, "regression along the order": regression_along(case, order)}


def hidden_colours_found(folder: Path) -> Iterator[Row]:
    found, tables = Counter[str](), Counter[str]()
    for case in hidden_colours(folder):
        graph = told(RCD(rules="refined"), case, Knowledge(tiers=true_order(case))).graph_
        found[case.family] += frozenset(case.data.columns[-2:]) in graph.confounded
        tables[case.family] += 1
    yield tables.keys()
    yield [f"{found[family]} of {count}" for family, count in tables.items()]


def true_answer(case: Case, a: str, b: str) -> str | None:
    """In a cycle each affects the other. The answer is then a direct arrow, or "I don't know"."""
    graph = true_graph(case)
    ways = nx.has_path(graph, a, b), nx.has_path(graph, b, a)
    if all(ways):
        ways = graph.has_edge(a, b), graph.has_edge(b, a)
        if ways[0] == ways[1]:
            return None
    return KINDS[[*ways, True].index(True)]


def answered(knowledge: Knowledge, kind: str | None, pair: Arrow) -> Knowledge:
    """An answer that conflicts with earlier ones is refused, and still uses up its question."""
    try:
        return knowledge.add(*statements_for(kind, *pair)) if kind else knowledge
    except KnowledgeError:
        return knowledge


def interview(model: RCD, case: Case, wrong_at: int | None = None) -> Graph:
    knowledge, asked = Knowledge(), list[Arrow]()
    for number in range(ANSWERS):
        for question in told(model, case, knowledge).questions(1, skip=asked):
            asked.append(pair := (question.a, question.b))
            kind = true_answer(case, *pair)
            if number == wrong_at:
                kind = str(generator(case, "answer").choice([k for k in KINDS if k != kind]))
            knowledge = answered(knowledge, kind, pair)
    return told(model, case, knowledge).graph_


def random_answers(case: Case, draw: int) -> Knowledge:
    """As with the ranked questions, a pair on which earlier answers bear is not asked."""
    names, knowledge, asked = list(case.data.columns), Knowledge(), 0
    for a, b in generator(case, f"pairs {draw}").permutation(list(combinations(names, 2))).tolist():
        barred = knowledge.resolve(names).forbidden
        if asked < ANSWERS and a not in barred[b] and b not in barred[a]:
            knowledge, asked = answered(knowledge, true_answer(case, a, b), (a, b)), asked + 1
    return knowledge


def with_answers(case: Case, rules: str) -> Graphs:
    model, wrong_at = RCD(rules=rules), generator(case, "wrong").integers(ANSWERS)
    graphs = {"no answer": told(model, case, None).graph_}
    graphs["five true answers"] = interview(model, case)
    graphs["one of the five wrong"] = interview(model, case, wrong_at)
    for draw in range(1, RANDOM_DRAWS + 1):
        graphs[f"five random pairs, draw {draw}"] = told(
            model, case, random_answers(case, draw)
        ).graph_
    return graphs


def f_table(found: dict[Case, Graphs]) -> Iterator[Row]:
    yield "", *dict.fromkeys(case.family for case in found), "Mean"
    for label in next(iter(found.values())):
        counts = by_family((case, graphs[label]) for case, graphs in found.items())
        values = [family.f for family in counts.values()]
        yield label, *(f"{value:.2f}" for value in values), f"{np.mean(values):.3f}"


def statements_to_check(case: Case, arrows: int) -> Iterator[tuple[str, Sequence[Statement]]]:
    graph = true_graph(case)
    one_way = [(a, b) for a, b in graph.edges if not nx.has_path(graph, b, a)]
    for cause, effect in generator(case, "arrows").permutation(one_way).tolist()[:arrows]:
        yield "An arrow reversed", [Ancestor(effect, cause)]
        yield "An arrow forbidden", [NotAncestor(cause, effect)]
    # Both lists are true, so a table raises a false alarm if any one statement is contradicted.
    yield "Every true arrow", [Ancestor(*arrow) for arrow in one_way]
    if nx.is_directed_acyclic_graph(graph):
        yield "The true order", Knowledge(tiers=true_order(case)).statements
        yield "That order, backwards", Knowledge(tiers=true_order(case)[::-1]).statements


def contradiction_table(cases: Sequence[Case], rules: str, arrows: int) -> Iterator[Row]:
    tried, reported = Counter[tuple[str, str]](), Counter[tuple[str, str]]()
    for case in cases:
        model = RCD(rules=rules)
        for label, statements in statements_to_check(case, arrows):
            findings = standings_of(told(model, case, Knowledge().add(*statements)).run_)
            wrong = sum(finding.standing is Standing.CONTRADICTED for finding in findings)
            tried[label, case.family] += bool(findings)
            reported[label, case.family] += bool(wrong)
            if label == "Every true arrow":
                tried["Those, one by one", case.family] += len(findings)
                reported["Those, one by one", case.family] += wrong
    families = dict.fromkeys(case.family for case in cases)
    yield "Told", *families
    for label in dict.fromkeys(label for label, _ in tried):
        yield label, *(f"{reported[label, f]} of {tried[label, f]}" for f in families)


def simulated() -> Iterator[Case]:
    for seed in range(1000, 1000 + SAMPLES):
        made = {name: example(name, seed=seed) for name in ("chain", "repeat", "hidden cause")}
        made["chain, uniform noise"] = example("chain", seed=seed, noise="uniform")
        made["the paper's simulation"] = simulate(seed=seed)
        for family, (data, world) in made.items():
            truth = Graph(tuple(data.columns), world.directed, world.confounded)
            yield Case(f"{family} {seed}", family, data, truth)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("data", type=Path, nargs="?", help="the folder with known_graphs/ and more_graphs/")
    add("--parts", nargs="+", choices=PARTS, default=PARTS, help="which tables to print")
    add("--rules", nargs="+", choices=RULES, default=RULES, help="for all parts but the order")
    options = parser.parse_args()
    warnings.simplefilter("ignore", DataWarning)
    cases = []
    if set(options.parts) != {"simulated"}:
        if options.data is None or not (options.data / "known_graphs/index.json").is_file():
            parser.error("give a folder that holds known_graphs/index.json, or --parts simulated")
        cases = [c for c in known_graphs(options.data) if c.data.shape[1] >= 5 and not c.ordered]

    if "order" in options.parts:
        show("F, told the true order", f_table({case: with_order(case) for case in cases}))
        show("Sensors drawn as ↔, told the true order", hidden_colours_found(options.data))
    for rules in options.rules:
        if "questions" in options.parts:
            found = {case: with_answers(case, rules) for case in cases}
            show(f"F after five questions, {rules} rules", f_table(found))
        if "outside" in options.parts:
            rows = contradiction_table(cases, rules, ARROWS_TRIED)
            show(f"Called contradicted, outside tables, {rules} rules", rows)
        if "simulated" in options.parts:
            rows = contradiction_table(list(simulated()), rules, 1)
            show(f"Called contradicted, simulations, {rules} rules", rows)
