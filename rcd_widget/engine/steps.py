"""The immutable record of one decision of the search.

Variables appear by name. A step holds its own evidence, so it can be shown without its neighbours.
The values of the enums are written to saved runs: add members, and never change one.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum

Names = tuple[str, ...]


class Stage(Enum):
    ANCESTORS = "ancestors"
    PARENTS = "parents"
    CONFOUNDERS = "confounders"
    REPAIR = "repair"


class Question(Enum):
    """What a test asks. Each is worded so that "yes" lets the ancestor search go on."""

    NON_GAUSSIAN = "non-gaussian"  # Shapiro-Wilk: yes when p < alpha
    CORRELATED = "correlated"  # Pearson: yes when p < alpha
    DEPENDENT = "dependent"  # HSIC, in place of Pearson under the curved rules: yes when p < alpha
    INDEPENDENT = "independent"  # HSIC: yes when p > alpha
    INDEPENDENT_FCORR = "independent-fcorr"  # F-correlation, not a p-value: yes below the threshold


class Outcome(Enum):
    YES = "yes"
    NO = "no"
    UNDEFINED = "undefined"


@dataclass(frozen=True, slots=True)
class Test:
    """One test that was run. ``p_value`` is NaN when it could not be computed."""

    __test__ = False  # not a test case, whatever pytest makes of the name

    question: Question
    variables: Names
    p_value: float
    alpha: float

    @property
    def outcome(self) -> Outcome:
        if self.p_value != self.p_value:
            return Outcome.UNDEFINED
        if self.question is Question.INDEPENDENT:
            return Outcome.YES if self.p_value > self.alpha else Outcome.NO
        return Outcome.YES if self.p_value < self.alpha else Outcome.NO


class Status(Enum):
    """How far a candidate sink got."""

    NOT_REACHED = "not-reached"  # the subset was dropped before any candidate was tried
    HAS_ANCESTOR = "has-ancestor"  # line 16: U holds an ancestor that a test already found
    IS_ANCESTOR = "is-ancestor"  # it is a found ancestor of another member
    UNCORRELATED = "uncorrelated"  # under the curved rules: independent of another member
    DEPENDENT = "dependent"
    UNDEFINED = "undefined"
    BLOCKED = "blocked"  # it passed every test, but prior knowledge rules it out
    SINK = "sink"
    RANDOMISED = "randomised"  # nothing causes it, so it is not tried


@dataclass(frozen=True, slots=True)
class Candidate:
    """One member of U tried as the sink (``x_i``). A test that was not run is absent.

    ``coefficients`` are those of its regression on the other members, in their order in U, with
    every column scaled to unit variance before H_U is removed. ``because`` names the ancestors
    behind a skip, or the (cause, effect) that knowledge forbids.
    """

    variable: str
    status: Status
    correlations: tuple[Test, ...] = ()
    independence: tuple[Test, ...] = ()
    coefficients: tuple[float, ...] = ()
    mlhsicr: bool = False
    because: Names = ()


class Verdict(Enum):
    # Ancestors
    SINK_FOUND = "sink-found"
    KNOWLEDGE_DECIDED = "knowledge-decided"  # several sinks passed, and knowledge left one
    KNOWLEDGE_BLOCKED = "knowledge-blocked"
    GAUSSIAN = "gaussian"
    ALREADY_KNOWN = "already-known"
    ALREADY_TRIED = "already-tried"
    UNCORRELATED = "uncorrelated"
    DEPENDENT = "dependent"
    SEVERAL_SINKS = "several-sinks"
    CYCLE = "cycle"
    # Parents
    PARENT = "parent"
    NOT_PARENT = "not-parent"
    # Confounders
    CONFOUNDED = "confounded"
    NOT_CONFOUNDED = "not-confounded"
    RELATED = "related"  # not tested: one is a found ancestor of the other
    RELATED_BY_KNOWLEDGE = "related-by-knowledge"  # not tested: the ancestry is only given
    # Repair
    ARROW_ADDED = "arrow-added"
    ARROW_REMOVED = "arrow-removed"
    ARROW_REVERSED = "arrow-reversed"
    HIDDEN_CAUSE_ADDED = "hidden-cause-added"
    HIDDEN_CAUSE_REMOVED = "hidden-cause-removed"
    POOR_FIT = "poor-fit"
    KEPT = "kept"
    PARENTS_RECHOSEN = "parents-rechosen"  # the pair's own edge stays, and arrows into it change
    REORDERED = "reordered"  # the arrows are redrawn from a new causal order
    # Any stage
    UNDEFINED = "undefined"
    # Ancestors or confounders, for a pair with a randomised member. A pickled trace holds places in
    # this list, so new verdicts go last.
    RANDOMISED_EFFECT = "randomised-effect"
    IMBALANCE = "imbalance"  # they are dependent, but knowledge rules out an effect


RANDOMISED_VERDICTS = (Verdict.RANDOMISED_EFFECT, Verdict.IMBALANCE)


class Edit(Enum):
    """What a change does to the graph."""

    ANCESTOR = "ancestor"  # source joins the ancestors of target
    CONFIRM = "confirm"  # a test finds an ancestor that was already given
    ARROW = "arrow"  # source → target is drawn
    NO_ARROW = "no-arrow"  # source → target is ruled out or taken away
    CONFOUND = "confound"
    UNCONFOUND = "unconfound"
    POOR_FIT = "poor-fit"  # the pair is flagged: dependent, but no edge explains it


@dataclass(frozen=True, slots=True)
class Change:
    edit: Edit
    source: str
    target: str


class Hypothesis(Enum):
    """An explanation of the pair ``(a, b)`` that the repair stage weighs."""

    NO_EDGE = "no-edge"
    FORWARD = "forward"  # a → b
    BACKWARD = "backward"  # b → a
    HIDDEN_CAUSE = "hidden-cause"

    @property
    def mirrored(self) -> Hypothesis:
        """The same explanation, of the pair ``(b, a)``."""
        arrows = {Hypothesis.FORWARD: Hypothesis.BACKWARD, Hypothesis.BACKWARD: Hypothesis.FORWARD}
        return arrows.get(self, self)


@dataclass(frozen=True, slots=True)
class Option:
    """A hypothesis and its gain in penalised log-likelihood over the graph before the step.

    ``gain`` is NaN when the hypothesis is not allowed, by knowledge or because of a cycle.
    """

    hypothesis: Hypothesis
    gain: float


@dataclass(frozen=True, slots=True)
class Step:
    """One subset U of the ancestor search, or one pair in a later stage.

    ``level`` is the paper's l, and 0 outside the ancestor search. Each later stage counts as one
    more pass. ``common_ancestors`` is H_U. In later stages ``adjusted_for`` lists, for each member
    of ``subset``, the variables regressed out of it; in the parent stage ``subset`` is
    (ancestor, descendant). ``tests`` are those that belong to no single candidate. The curved rules
    have no H_U, and use ``adjusted_for`` in the ancestor search too.
    """

    stage: Stage
    pass_number: int
    level: int
    subset: Names
    verdict: Verdict
    common_ancestors: Names = ()
    tests: tuple[Test, ...] = ()
    candidates: tuple[Candidate, ...] = ()
    changes: tuple[Change, ...] = ()
    adjusted_for: tuple[Names, ...] = ()
    options: tuple[Option, ...] = ()

    def all_tests(self) -> Iterator[Test]:
        """Every test behind this step, in the order the algorithm asks for them."""
        yield from self.tests
        for candidate in self.candidates:
            yield from candidate.correlations
            yield from candidate.independence

    def removed_from(self, name: str) -> Names:
        """What was regressed out of one member of the subset before it was tested."""
        if self.adjusted_for:
            return self.adjusted_for[self.subset.index(name)]
        return self.common_ancestors

    @property
    def randomised(self) -> Names:
        """The randomised members of a pair in the ancestor search, which tries no sink there."""
        return tuple(c.variable for c in self.candidates if c.status is Status.RANDOMISED)

    @property
    def sink(self) -> str | None:
        """The variable whose ancestors this step found, if any."""
        return self.changes[0].target if self.stage is Stage.ANCESTORS and self.changes else None
