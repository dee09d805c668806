"""The points behind the scatter plots, thinned to keep a frame small at any number of rows."""

from __future__ import annotations

import base64

import numpy as np

from ..engine.evidence import SampleEvidence
from ..engine.method import method_for
from ..engine.run import Run
from ..engine.steps import Candidate, Names, Step

MOST_POINTS = 300
_LEVELS = 65535


class Plots:
    """Each series is base64 of little-endian 16-bit values, on the same rows as every other."""

    def __init__(self, run: Run, evidence: SampleEvidence | None = None) -> None:
        table = run.table
        self.evidence = evidence or SampleEvidence(table.names, table.values)
        self._method = method_for(self.evidence, run.settings)
        self.rows = len(table.values)
        # Each row has its own lot, so that adding rows changes few of those that are drawn.
        # No whole-number seed gives this stream, or simulated rows would be picked by their values.
        lots = np.random.default_rng(np.random.SeedSequence(0, spawn_key=(1,))).random(self.rows)
        self._shown = np.argsort(lots)[:MOST_POINTS]

    def _values(self, name: str, removed: Names) -> np.ndarray:
        return self._method.residual(name, removed)[self._shown]

    def adjusted(self, name: str, removed: Names) -> str:
        return _encode(self._values(name, removed))

    def sink_residual(self, step: Step, candidate: Candidate) -> str:
        """Uses the step's own coefficients, so this is the residual that was tested."""
        sink, common = candidate.variable, step.common_ancestors
        others = [name for name in step.subset if name != sink]
        if step.adjusted_for:
            return self.adjusted(sink, (*step.removed_from(sink), *others))
        left = self._values(sink, common)
        for name, coefficient in zip(others, candidate.coefficients, strict=False):
            left = left - coefficient * self._values(name, common)
        return _encode(left)


def _encode(values: np.ndarray) -> str:
    values = np.nan_to_num(values)
    ordered = np.sort(values)
    # A few extreme points would squeeze the rest into a dot, so those go on the border.
    trim = len(values) // 100
    low, high = ordered[trim], ordered[-1 - trim]
    margin = (high - low) / 4 or np.inf
    low, high = max(ordered[0], low - margin), min(ordered[-1], high + margin)
    scaled = (values - low) / (high - low) if high > low else np.full(len(values), 0.5)
    return base64.b64encode((scaled.clip(0, 1) * _LEVELS).astype("<u2").tobytes()).decode()
