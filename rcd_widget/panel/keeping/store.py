"""A folder of small JSON files, one for each panel. A failure here never stops the panel."""

from __future__ import annotations

import json
import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from stat import S_ISREG
from typing import Any

FOLDER = ".rcd-widget"
MOST_PLACES = 60  # files that hold nothing typed. Those with typed work are never evicted.
MOST_BYTES = 256 * 2**10  # in one file
_SUFFIX = ".json"
_PLACE = "place-"  # starts the name of a file that holds only where the user was looking
_OWNER_ONLY = 0o600
_IN_BROWSER = sys.platform == "emscripten"
# JupyterLite keeps only this through a reload. It is absent over plain http, and in some private
# windows, and a write to any other folder would succeed and be lost.
_BROWSERS_DRIVE = "/drive"


class Store:
    """Beside the notebook or, if nothing can be written there, in the home folder."""

    def __init__(self) -> None:
        self._folders: list[Path] = []
        for base in (Path.cwd, Path.home):
            with suppress(OSError, RuntimeError):
                if not _IN_BROWSER or base().is_relative_to(_BROWSERS_DRIVE):
                    self._folders.append(base() / FOLDER)

    def read(self) -> Iterator[tuple[Path, Any]]:
        """Each file that can be read as JSON, with its content."""
        for file in (file for folder in self._folders for file in _files(folder)):
            try:
                if not file.is_file() or file.stat().st_size > MOST_BYTES:
                    continue
                document = json.loads(file.read_bytes())
            except (OSError, ValueError, RecursionError):
                continue
            yield file, document

    def write(self, name: str, document: Any, place_only: bool) -> str:
        """Write the file of the panel ``name``. Returns why that failed, or ``""``."""
        content = json.dumps(document, separators=(",", ":")).encode()
        if len(content) > MOST_BYTES:
            return f"it takes more than {MOST_BYTES // 2**10} kB"
        reason = "the browser gives it no storage" if _IN_BROWSER else "there is no folder for it"
        for folder in self._folders:
            typed, place = folder / f"{name}{_SUFFIX}", folder / f"{_PLACE}{name}{_SUFFIX}"
            file, outdated = (place, typed) if place_only else (typed, place)
            try:
                is_new = not file.exists()
                if not folder.is_dir():
                    folder.mkdir(mode=0o700, exist_ok=True)
                    (folder / ".gitignore").write_text("*\n", encoding="utf-8")
                # Not synced to disk, since this happens at every keystroke.
                draft = file.with_suffix(".tmp")
                draft.touch(_OWNER_ONLY)
                draft.write_bytes(content)
                draft.replace(file)
                if is_new:
                    outdated.unlink(missing_ok=True)
                    _tidy(folder, keep=file)
            except OSError as error:
                reason = f'"{folder}" cannot be written: {error.strerror}'
            else:
                return ""
        return reason

    def forget(self, file: Path) -> None:
        """Delete a file, unless it belongs to another account that shares the folder."""
        if os.access(file, os.W_OK):
            file.unlink(missing_ok=True)


def _files(folder: Path) -> list[Path]:
    try:
        return [folder / name for name in os.listdir(folder) if name.endswith(_SUFFIX)]  # noqa: PTH208
    except OSError:
        return []


def _tidy(folder: Path, keep: Path) -> None:
    """Drop the oldest places, and protect the files that an earlier release left open to all."""
    places = []
    for file in _files(folder):
        with suppress(OSError):  # it is another account's, or has just gone
            status = file.lstat()
            if S_ISREG(status.st_mode) and status.st_mode & 0o077 and not _IN_BROWSER:
                file.chmod(_OWNER_ONLY)
            if file.name.startswith(_PLACE) and file != keep:
                places.append((status.st_mtime, file))
    for _, file in sorted(places, reverse=True)[MOST_PLACES - 1 :]:
        with suppress(OSError):
            file.unlink()
