"""Which panel some kept work came from, so that a panel can tell its own work from the rest."""

from __future__ import annotations

import hashlib
import secrets
from collections import Counter
from dataclasses import dataclass
from functools import lru_cache

from .. import host


@dataclass(frozen=True)
class Origin:
    """What stays the same when a panel's cell runs again. A host may leave any of it empty.

    ``cell`` is a hash of the cell's id, or else of its code. ``ordinal`` counts the panels that
    the cell made on the same table before this one. ``visitor`` stands for a browser, on a host
    where many people share one folder.
    """

    cell: str = ""
    ordinal: int = 0
    notebook: str = ""
    visitor: str = ""

    @classmethod
    def of_new_panel(cls, fingerprint: str) -> Origin:
        """The origin of a panel that is being made now, on the table with this fingerprint."""
        cell, ordinal, notebook = "", 0, host.notebook()
        if now := host.execution():
            cell = hashlib.sha256(now.cell.encode(errors="replace")).hexdigest()[:16]
            made = _panels_made(now.run)
            ordinal = made[fingerprint]
            made[fingerprint] += 1
        # Until the browser says who this is, the visitor matches nobody.
        visitor = secrets.token_hex(8) if host.is_voila() else ""
        return cls(cell, ordinal, notebook.name if notebook else "", visitor)

    def continues(self, earlier: Origin) -> bool:
        """Whether this panel has taken the place of the ``earlier`` one."""
        if (self.cell, self.ordinal) != (earlier.cell, earlier.ordinal):
            return False
        # A copy of a notebook has the same cells, and so has the notebook after it is renamed.
        same_notebook = earlier.notebook == self.notebook or not _exists(earlier.notebook)
        return same_notebook and self.visitor == earlier.visitor

    def describe(self, other: Origin) -> str:
        """Where ``other`` is, as seen from this panel."""
        if self.continues(other):
            return "this panel"
        if other.visitor != self.visitor:
            return "another visitor"
        elsewhere = other.notebook and other.notebook != self.notebook
        return other.notebook if elsewhere else "another panel"


@lru_cache(maxsize=1)
def _panels_made(_run: str) -> Counter[str]:
    """How many panels this run of a cell has made on each table."""
    return Counter()


def _exists(name: str) -> bool:
    """Whether there is a notebook of this name beside the kernel's own."""
    notebook = host.notebook()
    try:
        return notebook is not None and (notebook.parent / name).is_file()
    except OSError:
        return False
