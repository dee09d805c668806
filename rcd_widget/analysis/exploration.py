"""What a user tried and declined on a table, on the way to one run."""

from __future__ import annotations

from dataclasses import dataclass

from ..data.preparation import Preparation
from ..engine.run import Run
from ..engine.settings import Settings


@dataclass(frozen=True)
class Trial:
    """A run in outline. ``verdict`` is empty if the user went on before it was known."""

    settings: Settings
    preparation: Preparation
    statements: int
    arrows: int
    confounded: int
    verdict: str = ""

    @classmethod
    def of(cls, run: Run) -> Trial:
        counts = len(run.knowledge.statements), len(run.graph.directed), len(run.graph.confounded)
        return cls(run.settings, run.table.preparation, *counts)


@dataclass(frozen=True)
class Exploration:
    """The other runs in the order in which they were tried, and the topics that were declined."""

    trials: tuple[Trial, ...] = ()
    declined: tuple[str, ...] = ()
