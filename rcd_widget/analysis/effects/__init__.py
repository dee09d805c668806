"""What one variable does to another, with an interval that allows for doubt about the graph.

The graph decides which regression measures an effect (`engine.effects`). A search of other rows
might have drawn another graph, so the effect is also measured as each resample's graph would have
it, always on the whole table. The interval covers 95% of those answers taken together.

>>> from rcd_widget import RCD, example
>>> effect = RCD().fit(example("chain").data).effect("A", "C")
>>> effect.method, effect.low < 0.8 * 0.9 < effect.high
('adjustment', True)
"""

from .answers import answer, check_question, estimate_effects, needs_resamples
from .paths import Paths, paths_of
from .records import Band, Effect, Effects, Rival

__all__ = [
    "Band",
    "Effect",
    "Effects",
    "Paths",
    "Rival",
    "answer",
    "check_question",
    "estimate_effects",
    "needs_resamples",
    "paths_of",
]
