"""Everything that steers a search except the data and the prior knowledge."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass
from numbers import Integral, Real

import numpy as np

from ..stats.kernel.bandwidth import BW_METHODS
from .rules import RULES, Rules
from .steps import Question

INDEPENDENCE_MEASURES = ("hsic", "fcorr")


@dataclass(frozen=True)
class Settings:
    """The arguments of :class:`RCD`, checked and turned into plain Python values."""

    max_explanatory_num: int = 2
    cor_alpha: float = 0.01
    ind_alpha: float = 0.01
    shapiro_alpha: float = 0.01
    MLHSICR: bool | None = None
    bw_method: str = "mdbs"
    independence: str = "hsic"
    ind_corr: float = 0.5
    rules: str = "paper"
    missing: str = "raise"

    def __post_init__(self) -> None:
        most = self.max_explanatory_num
        if isinstance(most, bool) or not isinstance(most, Integral) or most < 1:
            raise ValueError(
                f"max_explanatory_num is {most!r}. Use a whole number, 1 or more (usually 2)."
            )
        object.__setattr__(self, "max_explanatory_num", int(most))
        for name in ("cor_alpha", "ind_alpha", "shapiro_alpha", "ind_corr"):
            value = getattr(self, name)
            if isinstance(value, bool) or not isinstance(value, Real) or not 0 <= float(value) <= 1:
                raise ValueError(f"{name} is {value!r}. Use a number from 0 to 1.")
            object.__setattr__(self, name, float(value))
        if self.MLHSICR is not None:
            if not isinstance(self.MLHSICR, bool | np.bool_):
                raise ValueError(f"MLHSICR is {self.MLHSICR!r}. Use True, False or None.")
            object.__setattr__(self, "MLHSICR", bool(self.MLHSICR))
        self._require_choice("bw_method", BW_METHODS)
        self._require_choice("independence", INDEPENDENCE_MEASURES)
        self._require_choice("rules", RULES)
        self._require_choice("missing", ("raise", "drop"))

    def _require_choice(self, name: str, choices: Collection[str]) -> None:
        value = getattr(self, name)
        if not isinstance(value, str) or value not in choices:
            raise ValueError(f"{name} is {value!r}. Use one of {', '.join(map(repr, choices))}.")

    @property
    def ruleset(self) -> Rules:
        return RULES[self.rules]

    @property
    def uses_mlhsicr(self) -> bool:
        rules = self.ruleset
        wanted = rules.mlhsicr_by_default if self.MLHSICR is None else self.MLHSICR
        return wanted and rules.allows_mlhsicr

    @property
    def independence_test(self) -> tuple[Question, float]:
        """What is asked of a candidate sink's residual, and the threshold for the answer."""
        if self.independence == "fcorr":
            return Question.INDEPENDENT_FCORR, self.ind_corr
        return Question.INDEPENDENT, self.ind_alpha
