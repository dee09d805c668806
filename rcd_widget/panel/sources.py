"""Where a panel's table comes from: an example, a built world, a file or the user's own object."""

from __future__ import annotations

import hashlib
import json
import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from ..data.reading import is_file, read_table
from ..data.table import as_frame
from ..errors import DataError
from ..export.manifest import read_world, write_world
from ..view.words import listed
from ..worlds.examples import EXAMPLES, example
from ..worlds.text import parse_world
from ..worlds.world import Simulation, World

OWN, BUILT = "own data", "built world"


@dataclass(frozen=True, eq=False)
class Source:
    """``key`` is the source's entry in the picker. ``recipe`` tells exported code how to get it.

    A ``prepared`` frame comes from a saved run, and has been through its preparation already.
    """

    key: str
    title: str
    frame: pd.DataFrame
    truth: World | None = None
    recipe: Mapping[str, Any] = field(default_factory=dict)
    prepared: bool = False

    @cached_property
    def fingerprint(self) -> str:
        """The same for the same names and cells, wherever they came from."""
        digest = hashlib.sha256(json.dumps(list(self.frame.columns)).encode())
        for _, cells in self.frame.items():
            if cells.dtype.kind in "biuf":
                digest.update(cells.to_numpy(dtype=float, na_value=float("nan")).tobytes())
            else:
                digest.update(json.dumps(list(map(str, cells))).encode())
        return digest.hexdigest()[:32]


def from_example(name: str) -> Source:
    data, truth = example(name)
    return Source(name, EXAMPLES[name].title, data, truth, {"example": name})


def from_world(
    world: World, rows: int, noise: str, seed: int, gaussian: float = 0.0, extends: int = 0
) -> Source:
    frame = world.sample(rows, noise, seed, gaussian=gaussian, extends=extends)
    varied = (gaussian, extends) if gaussian or extends else ()
    return Source(BUILT, "Your world", frame, world, {"world": (world, rows, noise, seed, *varied)})


def from_file(path: str, frame: pd.DataFrame, options: Mapping[str, Any]) -> Source:
    """Each file has its own entry in the picker, and so its own knowledge."""
    return Source(
        f"file {path}", Path(path).name, frame, recipe={"source": path, "read_options": options}
    )


def from_user(data: Any, options: Mapping[str, Any]) -> Source:
    """``options`` are the reader's overrides."""
    if isinstance(data, Simulation):
        titles = (chosen.title for chosen in EXAMPLES.values() if chosen.world is data.truth)
        return Source(OWN, next(titles, "Simulated data"), data.data.copy(), data.truth)
    if isinstance(data, str | os.PathLike):
        return from_file(os.fspath(data), as_frame(data, **options), options)
    if is_file(data):
        return Source(OWN, "Your file", as_frame(data, **options))
    # A copy, so that later edits in the notebook do not change what the panel searches.
    return Source(OWN, "Your data", as_frame(data, **options).copy())


def with_truth(source: Source, truth: Any) -> Source:
    """``truth`` is a World, its text, a graph, or (cause, effect) pairs."""
    if truth is None:
        return source
    if isinstance(truth, Simulation):
        truth = truth.truth
    world = truth if isinstance(truth, World) else _as_world(truth)
    columns = tuple(source.frame.columns)
    if not set(columns) & set(world.names) and world.names:
        raise DataError(
            f"The true graph names {listed(world.names)}, and none of them is a column. "
            f"Use the columns' names: {listed(columns)}."
        )
    seen = (*world.names, *world.hidden)
    loose = tuple(dict.fromkeys(name for name in columns if name not in seen))
    hidden = tuple(name for name in world.hidden if name not in columns)
    names = (*(name for name in seen if name not in hidden), *loose)
    return replace(source, truth=World(names, world.weights, hidden, world.curves, world.lagged))


def _as_world(truth: Any) -> World:
    if isinstance(truth, str):
        return parse_world(truth)
    try:
        links = getattr(truth, "directed", None)
        links = getattr(truth, "edges", truth) if links is None else links
        arrows = sorted((str(cause), str(effect)) for cause, effect in links)
    except (TypeError, ValueError) as error:
        raise DataError(
            'The truth must be a World, text such as "A -> B", a graph, or (cause, effect) pairs.'
        ) from error
    pairs = sorted(map(sorted, getattr(truth, "confounded", ())))
    names = tuple(dict.fromkeys(name for link in (*arrows, *pairs) for name in link))
    labels = (f"f{k}" for k in range(1, len(pairs) + len(names) + 1) if f"f{k}" not in names)
    hidden = dict(zip(labels, pairs, strict=False))
    arrows += [(label, name) for label, pair in hidden.items() for name in pair]
    return World(names, dict.fromkeys(arrows, 1.0), tuple(hidden))


def write_recipe(source: Source) -> dict[str, Any]:
    """The recipe as JSON can hold it."""
    recipe = dict(source.recipe)
    if "world" in recipe:
        world, *sample = recipe["world"]
        recipe["world"] = [write_world(world), *sample]
    return dict(json.loads(json.dumps(recipe, default=str)))


def from_recipe(recipe: Mapping[str, Any]) -> Source | None:
    """The way back from ``write_recipe``, if the table can still be had."""
    try:
        if "example" in recipe:
            return from_example(recipe["example"])
        if "world" in recipe:
            world, *sample = recipe["world"]
            return from_world(read_world(world), *sample)
        path, options = recipe["source"], recipe["read_options"]
        return from_file(path, read_table(path, **options), options)
    except (AttributeError, KeyError, TypeError, ValueError, OSError):
        return None
