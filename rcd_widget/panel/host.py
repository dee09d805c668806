"""What the kernel around a panel can tell us, and do for us. All of it may be absent."""

from __future__ import annotations

import asyncio
import os
from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from IPython import get_ipython


@dataclass(frozen=True)
class Execution:
    """One run of a cell. Where the notebook does not name its cells, ``cell`` is the code."""

    cell: str
    named: bool
    run: str
    unattended: bool  # by nbclient, Sphinx or the like, with no browser to come


def in_kernel() -> bool:
    return getattr(get_ipython(), "kernel", None) is not None


def is_voila() -> bool:
    return os.environ.get("SERVER_SOFTWARE", "").startswith("voila")


def notebook() -> Path | None:
    """The notebook's file, on the hosts that tell the kernel: Jupyter Server and VS Code."""
    variables = getattr(get_ipython(), "user_ns", {})
    path = variables.get("__vsc_ipynb_file__") or os.environ.get("JPY_SESSION_NAME")
    return Path(path) if path else None


def execution() -> Execution | None:
    """The cell that is running now. None in a widget's callback, and outside a kernel."""
    shell: Any = get_ipython()
    if not in_kernel():
        return None
    message = getattr(shell, "parent_header", None) or getattr(shell.kernel, "_parent_header", None)
    if not isinstance(message, dict) or "code" not in message.get("content", {}):
        return None
    metadata, content = message.get("metadata", {}), message["content"]
    name = metadata.get("cellId") or metadata.get("colab", {}).get("cell_id")
    # Voilà runs its notebook as nbclient does, and then hands it to a browser.
    unattended = content.get("allow_stdin") is False and not name and not is_voila()
    return Execution(name or content["code"], bool(name), message["header"]["msg_id"], unattended)


def after_each_cell(callback: Callable[[Any], None]) -> None:
    shell: Any = get_ipython()
    if in_kernel() and callback not in shell.events.callbacks["post_run_cell"]:
        shell.events.register("post_run_cell", callback)


class Later:
    """A call that is put off until the event loop is free. Asking twice makes one call."""

    def __init__(self, callback: Callable[[], None], lock: AbstractContextManager[Any]) -> None:
        self._callback, self._lock = callback, lock
        self._timer: asyncio.TimerHandle | None = None
        self._due = 0.0

    def within(self, seconds: float) -> bool:
        """False if there is no event loop here, and so no call will come."""
        try:
            loop = asyncio.get_running_loop()
        except RuntimeError:
            return False
        if self._timer is None or loop.time() + seconds < self._due:
            self.cancel()
            self._timer, self._due = loop.call_later(seconds, self.now), loop.time() + seconds
        return True

    def now(self) -> None:
        with self._lock:
            self.cancel()
            self._callback()

    def flush(self) -> None:
        """Make the call now, if one is waiting."""
        if self._timer:
            self.now()

    def cancel(self) -> None:
        if self._timer:
            self._timer.cancel()
        self._timer = None
