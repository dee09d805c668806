"""Repetitive causal discovery (RCD), one step at a time.

The names in ``__all__`` are the public interface. Submodules are internal and may change.

To cite the method, give this paper, and name the release that ``__version__`` holds:

    Maeda, T. N. and Shimizu, S. (2020). RCD: Repetitive causal discovery of linear non-Gaussian
    acyclic models with latent confounders. Proceedings of the 23rd International Conference on
    Artificial Intelligence and Statistics, PMLR 108, 735–745.

The rules ``"refined"`` and ``"curved"`` go beyond that paper. :meth:`RCD.report` writes a paragraph
on the methods of a run, which says so.
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ._version import __version__ as __version__
from .engine.knowledge import Knowledge
from .errors import DataError, DataWarning, KnowledgeError, KnowledgeWarning
from .estimator.model import RCD
from .moved import keep_old_modules_importable
from .stats.kernel.hsic import hsic_test
from .worlds.examples import example
from .worlds.world import World, simulate

if TYPE_CHECKING:
    from .analysis.scores import score
    from .data.gss import read_gss, score_gss
    from .data.reading import read_table
    from .estimator.analyses import stability, total_effects
    from .estimator.sweep import alpha_sweep
    from .panel.widget import RCDWidget

__all__ = [
    "RCD",
    "DataError",
    "DataWarning",
    "Knowledge",
    "KnowledgeError",
    "KnowledgeWarning",
    "RCDWidget",
    "World",
    "alpha_sweep",
    "example",
    "hsic_test",
    "read_gss",
    "read_table",
    "score",
    "score_gss",
    "simulate",
    "stability",
    "total_effects",
]

# Imported on first use, so that a plain fit loads no widget, plotting or job library.
_LAZY = {
    "RCDWidget": ".panel.widget",
    "alpha_sweep": ".estimator.sweep",
    "read_gss": ".data.gss",
    "read_table": ".data.reading",
    "score": ".analysis.scores",
    "score_gss": ".data.gss",
    "stability": ".estimator.analyses",
    "total_effects": ".estimator.analyses",
}

keep_old_modules_importable()


def __getattr__(name: str) -> Any:
    if name not in _LAZY:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_LAZY[name], __name__), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
