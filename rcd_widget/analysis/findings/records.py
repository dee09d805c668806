"""Findings as plain, immutable data."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from enum import Enum
from typing import Any, Literal, NamedTuple

from ...data.cautions import NOT_IN_TIME, TIME_ORDER, Remedy, as_keywords
from ...data.phrases import uncapitalised
from ...engine.graph import Arrow
from ..knowledge_check import Contradiction

EdgeKind = Literal["directed", "confounded", "poor fit"]
Grade = Literal["good", "mixed", "poor"]

_SIGNS = {"directed": "→", "confounded": "↔", "poor fit": "⋯"}


class Account(Enum):
    """The likeliest explanation of an edge. The value is short enough for a table's cell."""

    # Those that support an edge.
    ONE_WAY = "fits only this way round"
    SHARED_CAUSE = "a hidden cause fits best"
    RANDOMISED = "its cause was randomised"
    # The model holds, but the data do not settle this edge.
    EITHER_WAY = "fits either way round"
    GIVEN = "rests on your knowledge"
    CONTRADICTED = "rests on a contradicted statement"
    WEAK = "too weak to be sure of"
    ARROW_FITS = "an arrow would explain it"
    REVERSE_FITS = "the reverse fits better"
    OTHER_VARIABLES = "another variable may explain it"
    CAUSE_OR_ARROW = "an arrow or a hidden cause"
    POOR_MODEL = "the model fits this table poorly"
    # The model does not hold here.
    GAUSSIAN = "Gaussian noise"
    BEND = "a bend"
    UNEVEN = "uneven noise"
    COARSE = "too few distinct values"
    PILED_UP = "values pile up at a limit"
    OUTLIER = "an outlier"
    FLAWED_DATA = "a flaw in the table"
    CYCLE = "in a cycle"
    UNEXPLAINED = "an unexplained misfit"

    @property
    def supports(self) -> bool:
        return self in (Account.ONE_WAY, Account.SHARED_CAUSE, Account.RANDOMISED)

    @property
    def is_misfit(self) -> bool:
        return self in _MISFITS


_MISFITS = frozenset(
    {Account.GAUSSIAN, Account.BEND, Account.UNEVEN, Account.COARSE, Account.OUTLIER}
    | {Account.PILED_UP, Account.FLAWED_DATA, Account.CYCLE, Account.UNEXPLAINED}
)


class Basis(Enum):
    """What one claim about an edge rests on."""

    DATA = "data"
    KNOWLEDGE = "knowledge"
    UNKNOWN = "unknown"


class Doubt(NamedTuple):
    account: Account
    reason: str  # in sentences


class Judgement(NamedTuple):
    """For a ↔, the claim of ``direction`` is that a hidden cause makes the link."""

    account: Account
    reason: str
    link: Basis = Basis.UNKNOWN
    direction: Basis = Basis.UNKNOWN


@dataclass(frozen=True)
class EdgeFinding:
    """An arrow from ``source`` to ``target``, or a pair in column order.

    ``steps`` are indices into the trace. A straight arrow has a ``coefficient``, in the data's
    units, and from ``low`` to ``high`` a 95% interval that takes the graph as right.
    """

    source: str
    target: str
    kind: EdgeKind
    account: Account
    reason: str
    link: Basis
    direction: Basis
    steps: tuple[int, ...]
    coefficient: float | None = None
    low: float | None = None
    high: float | None = None

    @property
    def standing(self) -> Literal["supported", "tentative"]:
        return "supported" if self.account.supports else "tentative"

    @property
    def summary(self) -> str:
        """The two claims and the account, in a few words."""
        if self.account.supports or self.link is not Basis.DATA:
            return self.account.value
        told = self.direction is Basis.KNOWLEDGE
        claims = "linked, direction from your knowledge" if told else "linked, direction unknown"
        obvious = self.account in (Account.EITHER_WAY, Account.GIVEN)
        return claims if obvious else f"{claims}: {self.account.value}"

    @property
    def settled(self) -> bool:
        """Whether the data show the link, and they or the user's knowledge its direction."""
        return self.link is Basis.DATA and self.direction is not Basis.UNKNOWN

    @property
    def sign(self) -> str:
        return _SIGNS[self.kind]


@dataclass(frozen=True)
class Suggestion:
    """A thing to try. ``label`` fits a button, and ``why`` is a sentence.

    It changes some ``settings``, or prepares the table with a ``remedy``, or is only advice. One
    with a ``question`` is right only if the answer is yes. To decline it is to decline its
    ``topic``, which stays the same from run to run. ``pair`` labels the variables to ask about.
    """

    label: str
    why: str
    settings: Mapping[str, Any] = field(default_factory=dict)
    remedy: Remedy | None = None
    question: str = ""
    topic: str = ""
    pair: tuple[str, str] | None = None

    def advice(self, spell: Callable[[Mapping[str, Any]], str] = as_keywords) -> str:
        """In sentences, with the arguments as `spell` writes them."""
        arguments = self.remedy.arguments if self.remedy else self.settings
        step = f"{self.label} with {spell(arguments)}" if arguments else self.label
        if self.question:
            return f"{self.why} {self.question} If so, {uncapitalised(step)}."
        start = (
            " Does {} affect {}, or the reverse, or neither?".format(*self.pair)
            if self.pair
            else ""
        )
        return f"{step}. {self.why}{start}"

    def refusal(self) -> str:
        """What is said in its place once it is declined."""
        if self.topic == TIME_ORDER:
            return NOT_IN_TIME
        if self.question:
            return f"{self.question} You said no."
        return f"You chose not to {uncapitalised(self.label)}."


@dataclass(frozen=True)
class Findings:
    """``edges`` are the arrows, the ↔ and the poor fits, each in column order.

    ``grounds`` are the sentences behind the ``verdict``. The best of the ``suggestions`` is first.
    """

    edges: tuple[EdgeFinding, ...]
    verdict: Grade
    grounds: tuple[str, ...]
    suggestions: tuple[Suggestion, ...]
    contradictions: tuple[Contradiction, ...] = ()

    def advice(self, declined: Collection[str] = ()) -> list[str]:
        """The suggestions in sentences, with those on a ``declined`` topic last, as refusals."""
        kept = [each.advice() for each in self.suggestions if each.topic not in declined]
        refused = (each.refusal() for each in self.suggestions if each.topic in declined)
        return [*kept, *dict.fromkeys(refused)]

    @property
    def tentative(self) -> frozenset[tuple[EdgeKind, Arrow]]:
        """The kind and the ends of each tentative edge."""
        return frozenset(
            (edge.kind, (edge.source, edge.target))
            for edge in self.edges
            if not edge.account.supports
        )
