"""A known model with hidden causes, and samples drawn from it.

The model is ``x = Bx + Λf + e`` (equation 2 of Maeda and Shimizu), where the hidden causes ``f``
and the errors ``e`` are independent draws of one kind of noise. An effect may follow a curve in
place of its straight line, and effects still add up. With lagged arrows, the rows follow each other
in time.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations
from numbers import Integral
from typing import NamedTuple

import networkx as nx
import numpy as np
import pandas as pd

from ..errors import DataError
from .shapes import SHAPES, curved_effect

Arrow = tuple[str, str]
LaggedLink = tuple[str, str, int]  # the cause, the effect and the lag

Draw = Callable[[np.random.Generator, tuple[int, int]], np.ndarray]

NOISES: dict[str, Draw] = {
    "cubed normal": lambda rng, shape: rng.normal(0.0, 0.5, shape) ** 3,
    "exponential": lambda rng, shape: rng.exponential(1.0, shape) - 1.0,
    "laplace": lambda rng, shape: rng.laplace(0.0, 1.0, shape),
    "uniform": lambda rng, shape: rng.uniform(-1.0, 1.0, shape),
    "gaussian": lambda rng, shape: rng.normal(0.0, 1.0, shape),
}
MAX_SIMULATED_VALUES = 50_000_000
REFERENCE_ROWS = 5000  # of the sample that places and scales a world's curves
MAX_LAG = 100
_WARM_UP = 500  # time steps that are discarded, so that a series has forgotten its start
_EXPLOSIVE = 1e6  # times the size of the errors: further than a random walk gets


@dataclass(frozen=True)
class World:
    """A true causal model, to draw tables from and to score a result against.

    Parameters
    ----------
    names
        The observed variables.
    weights
        The coefficient of each arrow, by (cause, effect).
    hidden
        The unobserved variables, which can only be causes.
    curves
        The shape of each arrow that bends: ``"square"``, ``"plateau"``, ``"ramp"``, ``"hump"`` or
        ``"wave"``. A curved effect varies as much as a straight one of the same weight.
    lagged
        The coefficient of each effect that takes time, by (cause, effect, lag). Its cause and
        effect may be one variable. With any, the rows of a sample are in time order.

    Examples
    --------
    >>> from rcd_widget import RCD, World
    >>> world = World(("A", "B"), {("F", "A"): 1.0, ("F", "B"): 0.8}, hidden=("F",))
    >>> print(RCD().fit(world.sample(500)).graph_)
    A ↔ B
    """

    names: tuple[str, ...]
    weights: Mapping[Arrow, float] = field(default_factory=dict)
    hidden: tuple[str, ...] = ()
    curves: Mapping[Arrow, str] = field(default_factory=dict)
    lagged: Mapping[LaggedLink, float] = field(default_factory=dict)

    def __setstate__(self, state: dict[str, object]) -> None:
        vars(self).update({"curves": {}, "lagged": {}, **state})  # earlier releases pickled none

    def __post_init__(self) -> None:
        everyone = (*self.names, *self.hidden)
        for name in everyone:
            if everyone.count(name) > 1:
                raise DataError(f'Two variables are called "{name}". Rename one.')
        for cause, effect, lag in self.lagged:
            if not isinstance(lag, Integral) or not 1 <= lag <= MAX_LAG:
                raise DataError(
                    f"{cause} → {effect} has the lag {lag!r}. Use a whole number, 1 to {MAX_LAG}."
                )
        if self.lagged and self.curves:
            raise DataError(
                "A world can have curves or lagged arrows, but not both. Remove either."
            )
        for cause, effect in (*self.weights, *(link[:2] for link in self.lagged)):
            if effect in self.hidden:
                raise DataError(
                    f'"{effect}" is hidden, so it can only be a cause. Remove {cause} → {effect}.'
                )
            for name in (cause, effect):
                if name not in everyone:
                    raise DataError(f'"{name}" has an arrow but is not a variable. Add it.')
        for (cause, effect), shape in self.curves.items():
            if (cause, effect) not in self.weights:
                raise DataError(f"{cause} → {effect} has a curve but no weight. Give it one.")
            if shape not in SHAPES:
                raise DataError(f'Unknown shape "{shape}". Choose one of: {", ".join(SHAPES)}.')
        graph = self.to_networkx()
        if not nx.is_directed_acyclic_graph(graph):
            cycle = [cause for cause, _ in nx.find_cycle(graph)]
            raise DataError(
                f"The arrows form a cycle: {' → '.join([*cycle, cycle[0]])}. Remove one of them."
            )

    @classmethod
    def with_random_weights(
        cls,
        names: Sequence[str],
        arrows: Iterable[Arrow],
        hidden: Sequence[str] = (),
        seed: int | np.random.Generator = 0,
    ) -> World:
        """Make a world whose arrows have strengths between 0.5 and 1, with random signs.

        Parameters
        ----------
        names, hidden
            The observed and the unobserved variables.
        arrows
            The arrows, as (cause, effect) tuples.
        seed
            The seed of the draws.

        Returns
        -------
        World
        """
        rng = np.random.default_rng(seed)
        weights = {arrow: float(rng.uniform(0.5, 1) * rng.choice([-1, 1])) for arrow in arrows}
        return cls(tuple(names), weights, tuple(hidden))

    @property
    def confounded(self) -> frozenset[frozenset[str]]:
        """The pairs that share a hidden cause."""
        return frozenset(
            frozenset(pair)
            for source in self.hidden
            for pair in combinations([e for cause, e in self.weights if cause == source], 2)
        )

    @property
    def directed(self) -> frozenset[Arrow]:
        """The arrows RCD aims to find. A linked pair with a hidden cause counts as confounded."""
        confounded = self.confounded
        return frozenset(
            arrow
            for arrow in self.weights
            if arrow[0] not in self.hidden and frozenset(arrow) not in confounded
        )

    @property
    def lags(self) -> int:
        """The most time steps that any effect takes."""
        return max((int(lag) for *_, lag in self.lagged), default=0)

    def to_networkx(self) -> nx.DiGraph:
        """Convert the world for networkx.

        Returns
        -------
        networkx.DiGraph
            The whole graph within one time step, hidden causes included. Each edge has a
            ``weight``.
        """
        graph = nx.DiGraph()
        graph.add_nodes_from((*self.hidden, *self.names))
        graph.add_weighted_edges_from((*arrow, weight) for arrow, weight in self.weights.items())
        return graph

    def sample(
        self,
        rows: int = 300,
        noise: str = "cubed normal",
        seed: int | np.random.Generator = 0,
        *,
        gaussian: float = 0.0,
        extends: int = 0,
    ) -> pd.DataFrame:
        """Draw a table of the observed variables.

        Parameters
        ----------
        rows
            The number of rows.
        noise
            The kind of every error and hidden cause: ``"cubed normal"``, ``"exponential"``,
            ``"laplace"``, ``"uniform"`` or ``"gaussian"``.
        seed
            The seed of the draws.
        gaussian
            From 0 to 1: how far each error is blended with a Gaussian one, at the same variance.
        extends
            Share the draws of the sample that has this many rows, cut short or continued.

        Returns
        -------
        pandas.DataFrame
            A column for each of ``names``. Its ``attrs["sample"]`` records how it was drawn, so
            that the panel's sliders can keep the draws.
        """
        kind = noise.lower().replace("_", " ")
        if (draw := NOISES.get(kind)) is None:
            raise ValueError(f'Unknown noise "{noise}". Choose one of: {", ".join(NOISES)}.')
        graph = self.to_networkx()
        most = MAX_SIMULATED_VALUES // max(len(graph), 1)
        if not 1 <= rows <= most:
            raise DataError(f"Cannot simulate {rows:,} rows. Choose between 1 and {most:,}.")
        if not (0 <= gaussian <= 1 and 0 <= extends <= most):
            raise ValueError(f"Use gaussian from 0 to 1, and extends from 0 to {most:,}.")
        frame = self._sample(graph, rows, draw, np.random.default_rng(seed), gaussian, extends)
        drawn = {"noise": kind, "gaussian": float(gaussian), "extends": int(extends or rows)}
        frame.attrs["sample"] = drawn | ({"seed": int(seed)} if isinstance(seed, Integral) else {})
        return frame

    def _sample(
        self,
        graph: nx.DiGraph,
        rows: int,
        draw: Draw,
        rng: np.random.Generator,
        gaussian: float,
        extends: int,
    ) -> pd.DataFrame:
        lead = _WARM_UP * bool(self.lagged)
        first = draw(rng, (len(graph), lead + (extends or rows)))
        errors = _varied(first, lead + rows, gaussian, draw, rng)
        if self.lagged:
            series = pd.DataFrame(self._series(graph, errors)[-rows:], columns=list(graph))
            return series[list(self.names)]
        if self.curves:
            # A stream of its own, which no whole-number seed gives.
            stream = np.random.default_rng(np.random.SeedSequence(0, spawn_key=(0,)))
            reference = draw(stream, (len(graph), REFERENCE_ROWS))
            errors = np.hstack([errors, _varied(reference, REFERENCE_ROWS, gaussian, draw, stream)])
        values = dict(zip(graph, errors, strict=True))
        for effect in nx.topological_sort(graph):
            for cause in graph.predecessors(effect):
                push = values[cause]
                if shape := self.curves.get((cause, effect)):
                    push = curved_effect(shape, push, push[rows:])
                values[effect] += self.weights[cause, effect] * push
        return pd.DataFrame({name: values[name][:rows] for name in self.names})

    def _series(self, graph: nx.DiGraph, errors: np.ndarray) -> np.ndarray:
        """Time steps × the graph's variables, from a start at 0."""
        lags, place = self.lags, list(graph).index
        within = np.linalg.inv(np.eye(len(graph)) - nx.to_numpy_array(graph).T)
        slopes = np.zeros((len(graph), lags, len(graph)))
        for (cause, effect, lag), weight in self.lagged.items():
            slopes[place(effect), lags - lag, place(cause)] = weight
        carry = within @ slopes.reshape(len(graph), -1)
        values = np.vstack([np.zeros((lags, len(graph))), errors.T @ within.T])
        limit = _EXPLOSIVE * np.abs(values).max()
        with np.errstate(over="ignore", invalid="ignore"):
            for step in range(lags, len(values)):
                values[step] += carry @ values[step - lags : step].ravel()
        if not np.abs(values).max() < limit:
            raise DataError(
                "The lagged arrows feed back so strongly that the series grow without limit. "
                "Make their weights smaller."
            )
        return values


def _varied(
    errors: np.ndarray, rows: int, gaussian: float, draw: Draw, rng: np.random.Generator
) -> np.ndarray:
    """``errors``, as variables × rows, brought to ``rows`` and blended with Gaussian ones.

    Further draws are made row by row, so that no row depends on how many follow it.
    """
    count, drawn = errors.shape
    if rows <= drawn and not gaussian:
        return errors[:, :rows]
    more, normal, scale = map(np.random.default_rng, rng.integers(2**63, size=3))
    errors = np.hstack([errors, draw(more, (max(rows - drawn, 0), count)).T])[:, :rows]
    bell = normal.normal(0.0, draw(scale, (1, REFERENCE_ROWS)).std(), (rows, count)).T
    return ((1 - gaussian) * errors + gaussian * bell) / np.hypot(1 - gaussian, gaussian)


class Simulation(NamedTuple):
    """A sampled table and the world it came from.

    Attributes
    ----------
    data
        The observed variables, as a DataFrame.
    truth
        The :class:`World` that they were drawn from.
    """

    data: pd.DataFrame
    truth: World


def simulate(
    variables: int = 20,
    latents: int = 4,
    arrows: int = 40,
    rows: int = 300,
    *,
    noise: str = "cubed normal",
    children: int = 2,
    curved: float = 0.0,
    seed: int = 0,
) -> Simulation:
    """Draw a table from a random world. The defaults are the experiment in the paper's section 4.1.

    The causal order is shuffled, so the order of the columns says nothing about it.

    Parameters
    ----------
    variables, latents
        The numbers of observed variables and of hidden causes.
    arrows
        The number of arrows between observed variables.
    rows
        The number of rows.
    noise
        The kind of the errors, as in :meth:`World.sample`.
    children
        How many observed variables each hidden cause affects.
    curved
        The share of the effects that follow a curve, each of a random shape.
    seed
        The seed of both the world and the sample.

    Returns
    -------
    Simulation
        It unpacks as ``data, truth``.

    Examples
    --------
    >>> from rcd_widget import simulate
    >>> data, truth = simulate(variables=6, latents=1, arrows=5, rows=200)
    >>> data.shape, len(truth.confounded)
    ((200, 6), 1)
    """
    if variables < 2 or latents < 0 or (latents and not 1 <= children <= variables):
        raise ValueError(
            "Simulate at least 2 variables, 0 or more latents, and no more children per latent "
            "than there are variables."
        )
    if not 0 <= curved <= 1:
        raise ValueError(f"curved is {curved!r}. Use a share of the effects, from 0 to 1.")
    rng = np.random.default_rng(seed)
    names = [f"x{i}" for i in range(variables)]
    hidden = [f"f{k + 1}" for k in range(latents)]
    possible = list(combinations([names[i] for i in rng.permutation(variables)], 2))
    if not 0 <= arrows <= len(possible):
        raise ValueError(
            f"{variables} variables have room for {len(possible)} arrows, not {arrows}. "
            "Lower arrows=..."
        )
    chosen = [possible[i] for i in rng.choice(len(possible), arrows, replace=False)]
    for source in hidden:
        chosen += [(source, names[i]) for i in rng.choice(variables, children, replace=False)]
    world = World.with_random_weights(names, chosen, hidden, rng)
    if curved:
        bent = rng.permutation(len(chosen))[: round(curved * len(chosen))]
        world = replace(world, curves={chosen[i]: str(rng.choice(list(SHAPES))) for i in bent})
    return Simulation(world.sample(rows, noise, rng), world)
