"""Tables whose graph is known from outside this project, and how an answer on them is counted.

A data folder holds these, none of which is part of the project:

known_graphs/index.json, and more_graphs/index.json if there are more
    A list with each table's ``file`` (CSV) and ``family``, and its truth: ``directed`` as
    [cause, effect] with ``confounded``, or ``tiers`` where only an order is known.
light_tunnel.csv
    The measurements from which the hidden-colour cases are cut.

docs/evidence.md credits their sources.
"""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator
from dataclasses import astuple, dataclass
from itertools import combinations, product
from pathlib import Path

import numpy as np
import pandas as pd

from rcd_widget.analysis.scores import Tally
from rcd_widget.engine.graph import Graph

COLOURS = ("red", "green", "blue")
SENSOR_PAIRS = (
    ("red", "ir_1", "ir_2"),
    ("red", "current", "ir_1"),
    ("green", "vis_1", "vis_2"),
    ("green", "current", "vis_3"),
    ("blue", "ir_1", "vis_2"),
    ("blue", "current", "ir_3"),
)


@dataclass(frozen=True, eq=False)
class Case:
    """A table with its known graph.

    Where ``ordered`` is set, ``truth`` has an arrow from each variable to all in later tiers, and
    says only which directions are possible.
    """

    name: str
    family: str
    data: pd.DataFrame
    truth: Graph
    ordered: bool = False


@dataclass(frozen=True)
class Counts:
    """Edges of one table, or the sum over several. ``pairs`` are ↔."""

    true: int = 0
    drawn: int = 0
    right: int = 0
    reversed: int = 0
    true_pairs: int = 0
    right_pairs: int = 0
    false_pairs: int = 0

    def __add__(self, other: Counts) -> Counts:
        return Counts(*(a + b for a, b in zip(astuple(self), astuple(other), strict=True)))

    @property
    def f(self) -> float:
        """For arrows."""
        return Tally(self.right, self.drawn, self.true).f


def count(found: Graph, truth: Graph) -> Counts:
    """Where the truth has a two-way loop, either arrow is right."""
    arrows = {arrow for arrow in found.directed if frozenset(arrow) not in found.confounded}
    return Counts(
        len(truth.directed),
        len(arrows),
        len(arrows & truth.directed),
        sum((b, a) in truth.directed for a, b in arrows - truth.directed),
        len(truth.confounded),
        len(found.confounded & truth.confounded),
        len(found.confounded - truth.confounded),
    )


def by_family(answers: Iterable[tuple[Case, Graph]]) -> dict[str, Counts]:
    totals: dict[str, Counts] = {}
    for case, found in answers:
        totals[case.family] = totals.get(case.family, Counts()) + count(found, case.truth)
    return totals


def known_graphs(folder: Path) -> Iterator[Case]:
    for index in (folder / part / "index.json" for part in ("known_graphs", "more_graphs")):
        entries = json.loads(index.read_text(encoding="utf-8")) if index.is_file() else []
        for entry in sorted(entries, key=lambda entry: entry["file"]):
            data, tiers = pd.read_csv(index.parent / entry["file"]), entry.get("tiers", [])
            arrows = entry.get("directed") or [
                arrow for pair in combinations(tiers, 2) for arrow in product(*pair)
            ]
            truth = _graph(data, arrows, entry.get("confounded", ()))
            yield Case(Path(entry["file"]).stem, entry["family"], data, truth, bool(tiers))


def hidden_colours(folder: Path, starts: Iterable[int] = (0, 7000, 8000, 9000)) -> Iterator[Case]:
    """Two sensors with a colour that drives both left out, and again with it put back."""
    table = pd.read_csv(folder / "light_tunnel.csv")
    for start, (colour, *sensors), hidden in product(starts, SENSOR_PAIRS, (True, False)):
        colours = [c for c in COLOURS if c != colour or not hidden]
        data = table.iloc[start : start + 1000][colours + sensors].reset_index(drop=True)
        truth = _graph(data, product(colours, sensors), [sensors] if hidden else [])
        family = "colour hidden" if hidden else "colour measured"
        yield Case("-".join([family, colour, *sensors, str(start)]), family, data, truth)


def gaussian_sensors(seeds: Iterable[int] = range(1000, 1004)) -> Iterator[Case]:
    """The simulated twin of the hidden colours: a uniform cause, seen through Gaussian noise."""
    for seed, correlation, measured in product(seeds, (0.4, 0.7, 0.9), (0, 2)):
        generator = np.random.default_rng([seed, round(10 * correlation), measured])
        hidden, *causes = generator.uniform(-(3**0.5), 3**0.5, (1 + measured, 1000))
        columns = {f"p{k}": cause for k, cause in enumerate(causes)}
        arrows = list(product(columns, "ab"))
        for sensor in "ab":
            noise = generator.normal(0, (1 / correlation - 1) ** 0.5, 1000)
            columns[sensor] = hidden + noise + sum(generator.uniform(0.5, 1) * c for c in causes)
        data = pd.DataFrame(columns)
        name = f"sensors-{correlation}-{measured}-{seed}"
        yield Case(name, "Gaussian sensors", data, _graph(data, arrows, ["ab"]))


def _graph(data: pd.DataFrame, arrows: Iterable, pairs: Iterable) -> Graph:
    return Graph(
        tuple(data.columns), frozenset(map(tuple, arrows)), frozenset(map(frozenset, pairs))
    )
