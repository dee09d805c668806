"""Identification: the regressions whose slopes measure an effect, if a graph is right.

Pearl (2009), *Causality*, second edition: sections 3.3 for the back and front doors, and 5.3 for
the single door and instruments in linear models.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import networkx as nx

from ..steps import Names
from .diagram import Diagram

Method = Literal["randomised", "adjustment", "instrument", "front door", "no path", "knowledge"]

# Each baseline column costs a trial a degree of freedom, and adjusting for them is optional.
_ROWS_PER_BASELINE_COLUMN = 10


@dataclass(frozen=True)
class Slope:
    """The slope of ``outcome`` on ``cause`` with ``held`` fixed, perhaps by an ``instrument``."""

    cause: str
    outcome: str
    held: Names
    instrument: str | None = None

    @property
    def arrow(self) -> tuple[str, str]:
        return self.cause, self.outcome


@dataclass(frozen=True)
class Estimand:
    """A sum of products of slopes. Only the front door needs more than one slope.

    Under the methods "no path" and "knowledge" the effect is 0, and no regression measures it.
    """

    method: Method
    products: tuple[tuple[Slope, ...], ...]

    @classmethod
    def of(cls, method: Method, slope: Slope) -> Estimand:
        return cls(method, ((slope,),))

    @property
    def first(self) -> Slope:
        return self.products[0][0]

    @property
    def is_zero(self) -> bool:
        return self.method in ("no path", "knowledge")

    @property
    def held(self) -> Names:
        """What any of its regressions holds fixed, other than the cause itself."""
        names = (name for product in self.products for slope in product for name in slope.held)
        return tuple(name for name in dict.fromkeys(names) if name != self.first.cause)

    @property
    def through(self) -> Names:
        """The instrument, or the mediators of the front door."""
        if self.method == "front door":
            return tuple(product[0].outcome for product in self.products)
        return () if self.first.instrument is None else (self.first.instrument,)


def total_estimands(diagram: Diagram, cause: str, outcome: str, rows: int) -> Iterator[Estimand]:
    """The ways to measure the effect by all paths, the best first. None if it is not identifiable.

    There can be several because only the data tell whether an instrument is strong enough.
    """
    if outcome in diagram.unaffected(cause):
        yield Estimand.of("knowledge", Slope(cause, outcome, ()))
    elif cause in diagram.constraints.randomised:
        yield _randomised(diagram, cause, outcome, rows)
    elif diagram.cycle_above(outcome):
        return
    elif nx.has_path(diagram.known, outcome, cause):
        yield Estimand.of("no path", Slope(cause, outcome, diagram.parents(cause)))
    elif (held := _back_door(diagram, cause, outcome)) is not None:
        yield Estimand.of("adjustment", Slope(cause, outcome, held))
    elif outcome not in diagram.may_be_affected(cause):
        yield Estimand.of("no path", Slope(cause, outcome, diagram.parents(cause)))
    else:
        yield from _instruments(diagram, cause, outcome)
        yield from _front_door(diagram, cause, outcome)


def direct_estimands(diagram: Diagram, cause: str, outcome: str, rows: int) -> Iterator[Estimand]:
    """The ways to measure one arrow. Where it is the only path, they are the total effect's too."""
    if cause in diagram.constraints.randomised and is_sole_path(diagram, cause, outcome):
        yield _randomised(diagram, cause, outcome, rows)
        return
    if (held := _single_door(diagram, cause, outcome)) is not None:
        yield Estimand.of("adjustment", Slope(cause, outcome, held))
    if is_sole_path(diagram, cause, outcome):
        yield from total_estimands(diagram, cause, outcome, rows)
    if (held := _single_door(diagram.as_drawn, cause, outcome)) is not None:
        yield Estimand.of("adjustment", Slope(cause, outcome, held))


def is_sole_path(diagram: Diagram, cause: str, outcome: str) -> bool:
    drawn = (cause, outcome) in diagram.graph.directed
    return drawn and diagram.on_paths(cause, outcome) == {outcome}


def _randomised(diagram: Diagram, cause: str, outcome: str, rows: int) -> Estimand:
    """Only knowledge can clear a column for adjustment, since the search may miss an effect."""
    held = diagram.unaffected(cause)
    if len(held) * _ROWS_PER_BASELINE_COLUMN > rows:
        held = diagram.ordered(diagram.constraints.randomised - {cause})  # the trial's other arms
    return Estimand.of("randomised", Slope(cause, outcome, held))


def _back_door(diagram: Diagram, cause: str, outcome: str) -> Names | None:
    if is_sole_path(diagram, cause, outcome):
        held = _single_door(diagram, cause, outcome)
        if held is not None and diagram.admits(cause, outcome, held):
            return held
    return diagram.adjustment(cause, outcome)


def _single_door(diagram: Diagram, cause: str, outcome: str) -> Names | None:
    """A set that blocks every path between the ends of an arrow but the arrow itself."""
    others = tuple(name for name in diagram.parents(outcome) if name != cause)
    if not diagram.partners(outcome):
        return others  # its noise is its own, so its parents are enough
    barred = diagram.may_be_affected(outcome) | {cause}
    candidates = {*others}, {*others, *diagram.parents(cause)}
    for candidate in (*candidates, nx.ancestors(diagram.possible, outcome)):
        held = diagram.ordered(candidate - barred)
        if diagram.separated(cause, outcome, held, (cause, outcome)):
            return held
    return None


def _instruments(diagram: Diagram, cause: str, outcome: str) -> Iterator[Estimand]:
    """The parents of the cause that reach the outcome only through it."""
    barred = diagram.may_be_affected(cause)
    for instrument in diagram.parents(cause):
        around = {*diagram.parents(outcome), *diagram.parents(instrument)}
        for candidate in (around, set[str]()):
            held = diagram.ordered(candidate - barred - {instrument})
            if diagram.separated(instrument, outcome, held, cause):
                yield Estimand.of("instrument", Slope(cause, outcome, held, instrument))
                break


def _front_door(diagram: Diagram, cause: str, outcome: str) -> Iterator[Estimand]:
    """Each arrow out of the cause, times the total effect of the mediator that it reaches.

    This takes a ↔ between the cause and the outcome to hide no arrow. Any other ↔ still may.
    """
    mediated = diagram.without([(cause, outcome)])
    leading = {outcome, *nx.ancestors(mediated.possible, outcome)} & mediated.may_be_affected(cause)
    products = []
    for mediator in diagram.ordered(leading.intersection(mediated.possible.succ[cause])):
        if mediator == outcome or (cause, mediator) not in diagram.graph.directed:
            return
        first = _single_door(diagram, cause, mediator)
        second = _back_door(diagram, mediator, outcome)
        if first is None or second is None:
            return
        products.append((Slope(cause, mediator, first), Slope(mediator, outcome, second)))
    if products:
        yield Estimand("front door", tuple(products))
