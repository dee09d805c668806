"""The layout of ``run.json``, the part of a saved run that is not arrays.

Each class is one kind of JSON object, and its fields are the keys. To save something more, add a
field with a default: files that lack it still open. docs/saving.md describes the keys.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from dataclasses import asdict, dataclass, fields
from typing import Any

import numpy as np

from ..analysis.stability import PairFrequency, Resampling
from ..data.cautions import Caution, Kind, Remedy
from ..data.preparation import KEYWORDS, Preparation
from ..engine.graph import Arrow
from ..engine.knowledge import (
    Ancestor,
    Knowledge,
    NotAncestor,
    Randomised,
    Root,
    Sink,
    Statement,
    Tiers,
)
from ..engine.settings import Settings
from ..engine.steps import Names
from ..worlds.world import World
from .step_arrays import DamageError, UnknownValueError
from .typed_json import from_json, store_as, to_json

_MOST_IN_A_WORLD = 20_000
_MOST_KNOTS = 1000
_CLOSEST_KNOTS = 1e-12  # as a share of their range
# Statements are spelled out, so that old files do not depend on the text syntax of the day.
_STATEMENTS: dict[str, type[Statement]] = {
    "ancestor": Ancestor,
    "not-ancestor": NotAncestor,
    "root": Root,
    "sink": Sink,
    "randomised": Randomised,
    "tiers": Tiers,
}


@dataclass(frozen=True, kw_only=True)
class Manifest:
    title: str
    names: Names
    notes: tuple[str, ...]
    dropped_rows: int
    preparation: Preparation
    read_options: dict[str, Any]
    source_length: int
    left_out: tuple[LeftOut, ...]
    lags: int = 0
    cautions: tuple[Caution, ...]
    settings: Settings
    knowledge: Knowledge
    knowledge_text: str
    coefficients: tuple[Weight, ...]
    curves: tuple[StoredCurve, ...] = ()
    cursor: int
    layout: dict[str, Position]
    truth: World | None = None
    stability: StoredStability | None = None
    sweep: tuple[StoredLevel, ...] = ()
    asked: tuple[Arrow, ...] = ()
    declined: tuple[str, ...] = ()
    vocabularies: dict[str, tuple[str, ...]]
    step_arrays: tuple[str, ...]

    def to_json(self) -> dict[str, Any]:
        """A key that holds its default is left out."""
        unused = {f.name for f in fields(self) if getattr(self, f.name) == f.default}
        return {key: value for key, value in to_json(self).items() if key not in unused}


@dataclass(frozen=True)
class LeftOut:
    name: str
    reason: str


@dataclass(frozen=True)
class Position:
    x: float
    y: float


@dataclass(frozen=True)
class Weight:
    cause: str
    effect: str
    value: float


@dataclass(frozen=True)
class StoredCurve:
    cause: str
    effect: str
    knots: tuple[float, ...]
    heights: tuple[float, ...]

    def __post_init__(self) -> None:
        knots, heights = self.knots, self.heights
        sized = 2 <= len(knots) == len(heights) <= _MOST_KNOTS
        # A range is NaN if any value is, and infinite if they are too far apart to compute with.
        with np.errstate(over="ignore"):
            finite = sized and np.isfinite([np.ptp(knots), np.ptp(heights)]).all()
        if not (finite and (np.diff(knots) > _CLOSEST_KNOTS * np.ptp(knots)).all()):
            raise DamageError("a curve does not have one height at each of its rising knots")


@dataclass(frozen=True)
class StoredGraph:
    directed: tuple[Arrow, ...]
    confounded: tuple[tuple[str, str], ...]
    ancestors: tuple[Arrow, ...]


@dataclass(frozen=True)
class StoredStability:
    plan: Resampling
    pairs: tuple[PairFrequency, ...]
    failed: tuple[int, ...]
    failures: tuple[str, ...]
    ancestry: tuple[Weight, ...]
    graphs: tuple[StoredGraph, ...] = ()


@dataclass(frozen=True)
class StoredLevel:
    k: int
    alpha: float
    directed: tuple[Arrow, ...]
    confounded: tuple[tuple[str, str], ...]


@dataclass(frozen=True)
class _StoredRemedy:
    label: str
    change: Preparation
    question: str = ""


@dataclass(frozen=True)
class _StoredKnowledge:
    statements: tuple[dict[str, Any], ...]
    left_out: tuple[str, ...]


@dataclass(frozen=True)
class _Shape:
    cause: str
    effect: str
    shape: str


@dataclass(frozen=True)
class _LaggedWeight:
    cause: str
    effect: str
    lag: int
    value: float


@dataclass(frozen=True)
class _StoredWorld:
    names: Names
    hidden: Names
    weights: tuple[Weight, ...]
    curves: tuple[_Shape, ...] = ()
    lagged: tuple[_LaggedWeight, ...] = ()


def as_weights(values: Mapping[Arrow, float]) -> tuple[Weight, ...]:
    return tuple(Weight(*arrow, value) for arrow, value in values.items())


def by_arrow(weights: Iterable[Weight]) -> dict[Arrow, float]:
    return {(weight.cause, weight.effect): weight.value for weight in weights}


def only_known(keywords: dict[str, Any], known: Collection[str], noun: str) -> dict[str, Any]:
    """A keyword that is not ``known`` comes from a later release, and cannot just be ignored."""
    if unknown := sorted(keywords.keys() - known):
        raise UnknownValueError(f"the {noun} {unknown[0][:40]!r}")
    return keywords


def write_world(world: World) -> dict[str, Any]:
    """A true graph on its own, in the form that it has in a saved run."""
    document: dict[str, Any] = to_json(world)
    return document


def read_world(document: Any) -> World:
    return _world(from_json(document, _StoredWorld))


def _stored_world(world: World) -> _StoredWorld:
    shapes = tuple(_Shape(*arrow, shape) for arrow, shape in world.curves.items())
    lagged = tuple(_LaggedWeight(*link, value) for link, value in world.lagged.items())
    return _StoredWorld(world.names, world.hidden, as_weights(world.weights), shapes, lagged)


def _world(stored: _StoredWorld) -> World:
    if len(stored.names) + len(stored.hidden) > _MOST_IN_A_WORLD:
        raise DamageError("its true graph has too many variables")
    shapes = {(curve.cause, curve.effect): curve.shape for curve in stored.curves}
    lagged = {(each.cause, each.effect, each.lag): each.value for each in stored.lagged}
    return World(stored.names, by_arrow(stored.weights), stored.hidden, shapes, lagged)


def _stored_knowledge(knowledge: Knowledge) -> _StoredKnowledge:
    kinds = {statement: kind for kind, statement in _STATEMENTS.items()}
    statements = ({"kind": kinds[type(each)], **asdict(each)} for each in knowledge.statements)
    return _StoredKnowledge(tuple(statements), knowledge.left_out)


def _knowledge(stored: _StoredKnowledge) -> Knowledge:
    statements = []
    for item in stored.statements:
        if item["kind"] not in _STATEMENTS:
            raise UnknownValueError(f"the statement {item['kind'][:40]!r}")
        statements.append(from_json(item, _STATEMENTS[item["kind"]]))
    return Knowledge._of(statements, stored.left_out)


def _settings(stored: dict[str, Any]) -> Settings:
    return Settings(**only_known(stored, asdict(Settings()), "setting"))


def _preparation(stored: dict[str, Any]) -> Preparation:
    return Preparation(**only_known(stored, KEYWORDS, "keyword"))


def _kind(word: str) -> Kind:
    """A kind of warning from a later release still shows its text."""
    return next((kind for kind in Kind if kind.value == word), Kind.OTHER)


store_as(World, _StoredWorld, _stored_world, _world)
store_as(Knowledge, _StoredKnowledge, _stored_knowledge, _knowledge)
store_as(Settings, dict[str, Any], asdict, _settings)
store_as(Preparation, dict[str, Any], Preparation.keywords, _preparation)
store_as(Kind, str, lambda kind: kind.value, _kind)
store_as(
    Remedy,
    _StoredRemedy,
    lambda remedy: _StoredRemedy(remedy.label, remedy.change, remedy.question),
    lambda stored: Remedy(stored.label, stored.change, question=stored.question),
)
