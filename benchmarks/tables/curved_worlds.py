"""Random worlds with curved effects, from families of shapes that the package does not know."""

from __future__ import annotations

from collections.abc import Callable
from itertools import combinations

import numpy as np
import pandas as pd

from rcd_widget import World

Generator = np.random.Generator


def _process(z: np.ndarray, rng: Generator) -> np.ndarray:
    """A draw from a Gaussian process, by random Fourier features."""
    frequencies = rng.normal(0, 1 / rng.uniform(0.7, 1.4), 20)
    return np.cos(z[:, None] * frequencies + rng.uniform(0, 2 * np.pi, 20)) @ rng.normal(size=20)


def _sigmoid(z: np.ndarray, rng: Generator) -> np.ndarray:
    """Monotone, and so the nearest to straight."""
    shifted = rng.uniform(1, 3) * (z + rng.uniform(-1, 1))
    return shifted / (1 + np.abs(shifted))


def _polynomial(z: np.ndarray, rng: Generator) -> np.ndarray:
    return (z + rng.uniform(-1, 1)) ** rng.integers(2, 4)


def _assorted(z: np.ndarray, rng: Generator) -> np.ndarray:
    u = rng.uniform(0.8, 1.6) * (z + rng.uniform(-0.5, 0.5))
    shapes = (
        np.sin(1.5 * u),
        np.hypot(u, 0.3),
        np.log1p(u * u),
        u + np.sin(2 * u),
        u * np.tanh(u + 1),
    )
    return shapes[rng.integers(len(shapes))]


FAMILIES: dict[str, Callable[[np.ndarray, Generator], np.ndarray]] = {
    "process": _process,
    "sigmoid": _sigmoid,
    "polynomial": _polynomial,
    "assorted": _assorted,
}
NOISES: dict[str, Callable[[Generator, int], np.ndarray]] = {
    "gaussian": lambda rng, rows: rng.normal(size=rows),
    "uniform": lambda rng, rows: rng.uniform(-1, 1, rows) * 3**0.5,
    "laplace": lambda rng, rows: rng.laplace(size=rows) / 2**0.5,
    "exponential": lambda rng, rows: rng.exponential(size=rows) - 1,
}


def curved_world(
    family: str,
    seed: int,
    variables: int = 10,
    arrows: int = 12,
    hidden: int = 2,
    rows: int = 500,
    noisiness: float = 1,
) -> tuple[pd.DataFrame, World]:
    """Each hidden cause has two effects, which may be linked too. Seeds take the noises in turn.

    An effect has a standard deviation of 0.7 to 1.3, and a variable's own noise 0.4 to 0.8, times
    ``noisiness``.
    """
    rng = np.random.default_rng([seed, list(FAMILIES).index(family)])
    noise = list(NOISES.values())[seed % len(NOISES)]
    names, causes = [f"x{i}" for i in range(variables)], [f"f{k}" for k in range(hidden)]
    order = [names[i] for i in rng.permutation(variables)]
    possible = list(combinations(order, 2))
    links = [possible[i] for i in rng.choice(len(possible), arrows, replace=False)]
    links += [(f, names[i]) for f in causes for i in rng.choice(variables, 2, replace=False)]
    weights = {link: rng.uniform(0.7, 1.3) * rng.choice([-1, 1]) for link in links}
    values: dict[str, np.ndarray] = {}
    for name in causes + order:
        values[name] = noise(rng, rows) * rng.uniform(0.4, 0.8) * noisiness
        for cause, effect in links:
            if effect == name:
                bent = FAMILIES[family](_standard(values[cause]), rng)
                values[name] += weights[cause, effect] * _standard(bent)
    return pd.DataFrame({n: values[n] for n in names}), World(tuple(names), weights, tuple(causes))


def _standard(values: np.ndarray) -> np.ndarray:
    return (values - values.mean()) / values.std()
