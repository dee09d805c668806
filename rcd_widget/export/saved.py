"""A run saved to one ``.rcd`` file, and loaded again without repeating any test.

docs/saving.md describes the format. Every later release must load every version of it.
"""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from .. import limits
from .._version import __version__
from ..analysis.alphas import SweepPoint
from ..analysis.stability import Stability
from ..engine.graph import Arrow, Graph
from ..engine.run import Run
from ..errors import DataError
from ..worlds.world import World
from .archive import TOO_LARGE, Archive, not_a_run, pack_archive
from .files import write_atomically
from .manifest import (
    LeftOut,
    Manifest,
    Position,
    StoredCurve,
    StoredGraph,
    StoredLevel,
    StoredStability,
    as_weights,
)
from .restoring import (
    restore_asked,
    restore_level,
    restore_run,
    restore_stability,
    restore_table,
    with_timeline,
)
from .step_arrays import DamageError, StepArrays, UnknownValueError, pack_steps
from .typed_json import from_json

SUFFIX = ".rcd"
FORMAT = "rcd-widget run"
VERSION = 3
# Packed arrays are tiny beside the objects they become, so their bytes alone bound too little.
MAX_OBJECTS = 10_000_000
MAX_NUMBERS = 120_000_000
_STEPS = "steps/"
_UPGRADE = "Get a newer release, and run `pip install .` in its folder."
# What a file of version 1 would have said. Its data were used as they came. Version 2 needs no such
# list, since every key that version 3 added has a default in the manifest.
_UNPREPARED = {
    "preparation": {},
    "read_options": {},
    "left_out": [],
    "cautions": [],
    "source_length": 0,
}


@dataclass(frozen=True, eq=False)
class SavedRun:
    """A run and how the panel showed it.

    ``cursor`` is the index of a step, from 0. ``layout`` has positions from 0 to 1, y downwards.
    ``knowledge_text`` is the text as typed, which need not parse. ``asked`` holds the cause and
    the outcome of each effect that the user asked for, and ``declined`` the topic of each
    suggestion that they said no to.
    """

    run: Run
    cursor: int = 0
    layout: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    knowledge_text: str = ""
    truth: World | None = None
    title: str = ""
    stability: Stability | None = None
    sweep: tuple[SweepPoint, ...] = ()
    asked: tuple[Arrow, ...] = ()
    declined: tuple[str, ...] = ()


def save_run(saved: SavedRun, path: str | os.PathLike[str]) -> Path:
    """Write the file whole or not at all, under exactly the name given."""
    return write_atomically(path, dump_run(saved))


def dump_run(saved: SavedRun) -> bytes:
    run, table = saved.run, saved.run.table
    if not 0 <= saved.cursor < len(run.trace):
        raise ValueError(f"The cursor is {saved.cursor}. Use 0 to {len(run.trace) - 1}.")
    steps = pack_steps(run.trace, table.names)
    _check_count(steps)
    manifest = Manifest(
        title=saved.title,
        names=table.names,
        notes=table.notes,
        dropped_rows=table.dropped_rows,
        preparation=table.preparation,
        read_options=dict(table.read_options or {}),
        source_length=table.source_length,
        left_out=tuple(LeftOut(*column) for column in table.left_out),
        lags=table.lags,
        cautions=table.cautions,
        settings=run.settings,
        knowledge=run.knowledge,
        knowledge_text=saved.knowledge_text,
        coefficients=as_weights(run.coefficients),
        curves=tuple(StoredCurve(*arrow, c.knots, c.heights) for arrow, c in run.curves.items()),
        cursor=saved.cursor,
        layout={
            name: Position(*np.clip(at, 0, 1))
            for name, at in saved.layout.items()
            if name in table.names
        },
        truth=saved.truth,
        stability=_stored_stability(saved.stability) if saved.stability else None,
        sweep=tuple(map(_stored_level, saved.sweep)),
        asked=saved.asked,
        declined=saved.declined,
        vocabularies={label: tuple(words) for label, words in steps.vocabularies.items()},
        step_arrays=tuple(steps.arrays),
    )
    arrays = {"data": table.values, "rows": table.source_rows.astype(np.int32)}
    if timeline := table.timeline:
        places = timeline.units, timeline.steps, timeline.follows
        arrays["timeline"] = np.column_stack(places).astype(np.int32)
        if timeline.history is not None:
            arrays["history"] = timeline.history.reshape(len(table.values), -1)
    arrays |= {_STEPS + key: array for key, array in steps.arrays.items()}
    header = {"format": FORMAT, "version": VERSION, "saved_by": __version__}
    content = pack_archive(header | manifest.to_json(), arrays)
    _check_file_size(len(content))
    return content


def _stored_stability(stability: Stability) -> StoredStability:
    failed, ancestry = tuple(sorted(stability._failed)), as_weights(stability._ancestry)
    graphs = tuple(
        StoredGraph(*_edges(graph), tuple(sorted((a, b) for a, b in ancestors if a != b)))
        for graph, ancestors in stability._graphs
    )
    plan, pairs = stability._plan, stability.pairs
    return StoredStability(plan, pairs, failed, stability.failures, ancestry, graphs)


def _stored_level(point: SweepPoint) -> StoredLevel:
    return StoredLevel(point.k, point.alpha, *_edges(point.graph))


def _edges(graph: Graph) -> tuple[tuple[Arrow, ...], tuple[Arrow, ...]]:
    pairs = ((min(pair), max(pair)) for pair in graph.confounded)
    return tuple(sorted(graph.directed)), tuple(sorted(pairs))


def _check_file_size(size: int) -> None:
    if size > limits.MAX_FILE_BYTES:
        raise DataError(
            f"The file is larger than the limit of {limits.MAX_FILE_BYTES // 2**20} MB. {TOO_LARGE}"
        )


def _check_count(steps: StepArrays) -> None:
    if steps.objects > MAX_OBJECTS or sum(map(len, steps.arrays.values())) > MAX_NUMBERS:
        raise DataError(
            f"The trace is past the limit for a saved file: {MAX_OBJECTS:,} steps, tests and "
            f"other records, holding {MAX_NUMBERS:,} numbers. {TOO_LARGE}"
        )


def load_run(source: str | os.PathLike[str] | bytes) -> SavedRun:
    """Load a path or a file's bytes. Whatever is wrong with it raises ``DataError`` now."""
    is_bytes = isinstance(source, bytes | bytearray | memoryview)
    content = bytes(source) if is_bytes else _read(source)  # type: ignore[arg-type]
    _check_file_size(len(content))
    try:
        return _load(Archive(content))
    except UnknownValueError as error:
        raise DataError(
            f"The saved run uses {error}, which this release does not know. {_UPGRADE}"
        ) from error
    except DamageError as error:
        raise DataError(
            f"The saved run is damaged: {error}. Use another copy, or save the run again."
        ) from error


def _read(path: str | os.PathLike[str]) -> bytes:
    try:
        file = Path(path).expanduser()
        _check_file_size(file.stat().st_size)
        if not file.is_file():
            raise DataError(f'"{path}" is not a file. Give the path of a {SUFFIX} file.')
        return file.read_bytes()
    except OSError as error:
        raise DataError(f'Cannot read "{path}": {error.strerror}. Check the path.') from error


def _load(archive: Archive) -> SavedRun:
    document = archive.manifest()
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise not_a_run()
    version = document.get("version")
    if type(version) is not int or version < 1:
        raise DamageError('its "version" is not the number of a format')
    if version > VERSION:
        release = document.get("saved_by")
        named = f" ({release[:20]!r})" if isinstance(release, str) else ""
        raise DataError(
            f"The run was saved by a newer release{named}, in format version {version}. This one, "
            f"{__version__}, reads up to version {VERSION}. {_UPGRADE}"
        )
    manifest = from_json(document | _UNPREPARED if version == 1 else document, Manifest)
    row_numbers = archive.array("rows", dimensions=1) if version > 1 else None
    table = restore_table(manifest, archive.array("data", dimensions=2), row_numbers)
    if manifest.preparation.in_time:
        history = archive.array("history", dimensions=2) if manifest.lags else None
        table = with_timeline(
            table, archive.array("timeline", dimensions=2), history, manifest.lags
        )
    # By the manifest's list, so that a lost array is not mistaken for an older file's.
    arrays = {key: archive.array(_STEPS + key, dimensions=1) for key in set(manifest.step_arrays)}
    steps = StepArrays(arrays, manifest.vocabularies)
    _check_count(steps)
    run = restore_run(manifest, table, steps)
    if not 0 <= manifest.cursor < len(run.trace):
        raise DamageError("its cursor is on no step")
    layout = {name: (at.x, at.y) for name, at in manifest.layout.items()}
    if not all(n in table.names and 0 <= x <= 1 and 0 <= y <= 1 for n, (x, y) in layout.items()):
        raise DamageError("its layout has an unknown variable, or a position outside 0 to 1")
    return SavedRun(
        run,
        manifest.cursor,
        layout,
        manifest.knowledge_text,
        manifest.truth,
        manifest.title,
        restore_stability(manifest.stability, run) if manifest.stability else None,
        tuple(restore_level(level, table.names) for level in manifest.sweep),
        restore_asked(manifest.asked, table.names),
        manifest.declined,
    )
