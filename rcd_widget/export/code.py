"""Python code that repeats a run which was set up by hand."""

from __future__ import annotations

import inspect
import os
from collections.abc import Iterable, Mapping
from dataclasses import asdict, replace
from typing import Any

from ..data.cautions import as_keywords
from ..data.phrases import literal
from ..data.preparation import VALUE_KEYWORDS, Preparation, Value
from ..data.reading import read_table
from ..data.table import Table
from ..engine.graph import Arrow
from ..engine.knowledge import text_for
from ..engine.run import Run
from ..engine.settings import Settings
from ..notation import split_lines
from ..worlds.examples import example as load_example
from ..worlds.world import World

_WIDTH = 88


def python_code(
    run: Run,
    *,
    source: str | None = None,
    read_options: Mapping[str, Any] | None = None,
    example: str | None = None,
    world: tuple[Any, ...] | None = None,
    knowledge_text: str = "",
    values: bool = True,
    asked: Iterable[Arrow] = (),
) -> str:
    """A script that leaves the fitted search in ``model``.

    The data come from the file ``source``, the named ``example``, or a ``world`` and the arguments
    of its ``sample``. With none of them the script expects a variable called ``data``.
    ``knowledge_text`` keeps the user's comments, and is used only if it states the run's knowledge.
    Without ``values``, ``...`` stands for each missing-value code and each condition on the rows.
    It ends by printing the effect of each (cause, outcome) in ``asked``.
    """
    table = run.table
    imports, columns = ["RCD"], None
    if source is not None:
        imports.append("read_table")
        options = _without_defaults(
            (table.read_options or {}) if read_options is None else read_options
        )
        options = options if values else _without_values(options)
        data = [_call("data = read_table(", [literal(os.fspath(source)), *_keywords(options)])]
    elif example is not None:
        imports.append("example")
        usual = load_example(example).data
        columns = tuple(usual.columns)
        length = table.source_length or len(table.values)
        size = {} if length == len(usual) else {"rows": length}
        data = [_call("data = example(", [literal(example), *_keywords(size)], ").data")]
    elif world is not None:
        imports.append("World")
        columns, data = tuple(world[0].names), _world(*world)
    else:
        data = ["# data is your table, as it was before any preparation."]
        reading = {k: v for k, v in (table.read_options or {}).items() if k != "na_values"}
        if reading:
            data.append(f"# It was read with read_table(path, {as_keywords(reading)}).")

    defaults = asdict(Settings())
    settings = {k: v for k, v in asdict(run.settings).items() if v != defaults[k]}
    steps = _preparation(table, columns)
    if source is None and (codes := _all_codes(table)):
        steps["na_values"] = codes
    if not values:
        steps = _without_values(steps)
        if VALUE_KEYWORDS & {*steps, *(table.read_options or ())}:
            data.insert(0, "# Values from the table are left out. Put them in place of each ...")
    if "missing" in steps:
        settings["missing"] = steps.pop("missing")
    changed = _keywords(settings)
    blocks = ["\n".join(data)]
    if run.knowledge:
        imports.append("Knowledge")
        blocks.append(_knowledge(run, knowledge_text))
        changed.append("knowledge=knowledge")
    if steps:
        fit = (
            _call("model = RCD(", changed) + "\n" + _call("model.fit(", ["data", *_keywords(steps)])
        )
    else:
        fit = _call("model = RCD(", changed, ").fit(data)")
    effects = (_call("print(model.effect(", map(literal, pair), "))") for pair in asked)
    result = "model.edge_table()" if table.lags else "model.graph_"
    blocks.append("\n".join([fit, f"print({result})", *effects]))
    header = f"from rcd_widget import RCD{''.join(f', {name}' for name in sorted(imports[1:]))}"
    return "\n\n".join([header, *blocks]) + "\n"


def _without_defaults(options: Mapping[str, Any]) -> dict[str, Any]:
    parameters = inspect.signature(read_table).parameters
    return {key: value for key, value in options.items() if value != parameters[key].default}


def _all_codes(table: Table) -> dict[str, list[Value]] | list[Value]:
    """The codes of the preparation and of the reader, for a script that does not read the file."""
    steps = table.preparation
    covariates = (name for name in steps.adjust_for if name in table.source_columns)
    used = dict.fromkeys([*table.names, *covariates, *steps.where])
    codes = steps.then(Preparation(na_values=table.codes(used))).na_values
    everywhere = isinstance((table.read_options or {}).get("na_values"), list)
    if everywhere and codes.keys() >= used.keys() and len(set(codes.values())) == 1:
        return list(codes[table.names[0]])
    return {name: list(values) for name, values in codes.items()}


def _without_values(keywords: Mapping[str, Any]) -> dict[str, Any]:
    hidden = {
        key: dict.fromkeys(given, ...) if isinstance(given, Mapping) else ...
        for key, given in keywords.items()
        if key in VALUE_KEYWORDS
    }
    return {**keywords, **hidden}


def _preparation(table: Table, columns: tuple[str, ...] | None) -> dict[str, Any]:
    """The keywords of ``fit``. They name the variables, unless the source settles them."""
    steps = table.preparation
    settled = (
        steps.exclude or steps.transpose or (columns and set(columns) == set(table.source_columns))
    )
    if (
        steps.columns is not None
        or not settled
        or (columns and tuple(steps.variables(columns)) != table.names)
    ):
        steps = replace(steps, columns=None if columns == table.names else table.names, exclude=())
    return steps.keywords(table.names)


def _world(
    world: World, rows: int, noise: str, seed: int, gaussian: float = 0.0, extends: int = 0
) -> list[str]:
    weights = [
        f"({literal(cause)}, {literal(effect)}): {float(weight)!r}"
        for (cause, effect), weight in world.weights.items()
    ]
    parts = [
        _call("names=(", map(literal, world.names), ")", depth=1),
        _call("weights={", weights, "}", depth=1),
    ]
    if world.hidden:
        hidden = [literal(name) for name in world.hidden]
        parts.append(
            f"hidden=({hidden[0]},)" if len(hidden) == 1 else _call("hidden=(", hidden, depth=1)
        )
    if world.curves:
        shapes = [
            f"({literal(cause)}, {literal(effect)}): {literal(shape)}"
            for (cause, effect), shape in world.curves.items()
        ]
        parts.append(_call("curves={", shapes, "}", depth=1))
    if world.lagged:
        lagged = [
            f"({literal(cause)}, {literal(effect)}, {int(lag)}): {float(weight)!r}"
            for (cause, effect, lag), weight in world.lagged.items()
        ]
        parts.append(_call("lagged={", lagged, "}", depth=1))
    sample = _keywords({"rows": int(rows), "noise": noise, "seed": int(seed)})
    varied = {"gaussian": float(gaussian), "extends": int(extends)}
    sample = [*sample, *_keywords({name: value for name, value in varied.items() if value})]
    return [_call("world = World(", parts), _call("data = world.sample(", sample)]


def _knowledge(run: Run, typed: str) -> str:
    lines = split_lines(text_for(run.knowledge, typed))
    body = "".join(f"    {literal(line)}\n" for line in lines)
    return f"knowledge = Knowledge.parse(\n{body})"


def _keywords(values: Mapping[str, Any]) -> list[str]:
    return [
        _call(f"{key}=[", map(literal, value), "]", depth=1)
        if isinstance(value, list)
        else f"{key}={literal(value)}"
        for key, value in values.items()
    ]


def _call(start: str, items: Iterable[str], end: str = ")", depth: int = 0) -> str:
    items, indent = list(items), "    " * depth
    line = f"{start}{', '.join(items)}{end}"
    if len(indent + line) <= _WIDTH and "\n" not in line:
        return line
    return start + "\n" + "".join(f"{indent}    {item},\n" for item in items) + indent + end
