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
    """The stages of the search, in order. Only the refined and curved rules have a repair."""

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
    """A test's answer to its question. It is undefined if the test could not be computed."""

    YES = "yes"
    NO = "no"
    UNDEFINED = "undefined"


@dataclass(frozen=True, slots=True)
class Test:
    """One statistical test that the search ran.

    Attributes
    ----------
    question
        What the test asks.
    variables
        The variable, or the two variables, whose residuals were tested.
    p_value
        The p-value, or the F-correlation if that is the measure. It is NaN if it could not be
        computed.
    alpha
        The level that ``p_value`` is compared with.
    """

    __test__ = False  # not a test case, whatever pytest makes of the name

    question: Question
    variables: Names
    p_value: float
    alpha: float

    @property
    def outcome(self) -> Outcome:
        """The answer to the test's question, at its level."""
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
    """One member of the subset U, tried as the effect of the others (the paper's sink ``x_i``).

    Attributes
    ----------
    variable
        Its name.
    status
        How far it got.
    correlations
        The tests of its correlation with the other members. A test that was not run is absent.
    independence
        The tests of whether its residual is independent of each other member.
    coefficients
        Those of its regression on the other members, in their order in U. Every column is scaled to
        unit variance before the common ancestors are removed.
    mlhsicr
        Whether that regression minimised HSIC in place of squared error.
    because
        The ancestors for which it was skipped, or the (cause, effect) that knowledge forbids.
    """

    variable: str
    status: Status
    correlations: tuple[Test, ...] = ()
    independence: tuple[Test, ...] = ()
    coefficients: tuple[float, ...] = ()
    mlhsicr: bool = False
    because: Names = ()


class Verdict(Enum):
    """What a step concluded about its subset or pair."""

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
    """One alteration that a step makes to the graph or to the ancestor sets.

    Attributes
    ----------
    edit
        The kind of alteration.
    source, target
        The two variables. For an arrow or for ancestry, ``source`` is the cause.
    """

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
    """One explanation of a pair that the repair stage weighed.

    Attributes
    ----------
    hypothesis
        The explanation.
    gain
        Its gain in penalised log-likelihood over the graph before the step. It is NaN if knowledge
        or a cycle rules the explanation out.
    """

    hypothesis: Hypothesis
    gain: float


@dataclass(frozen=True, slots=True)
class Step:
    """One subset U of the ancestor search, or one pair in a later stage.

    Attributes
    ----------
    stage
        The stage that the step is in.
    pass_number
        The pass that it is in. Each stage after the ancestor search counts as one more pass.
    level
        The paper's l, which is the size of U less one. It is 0 outside the ancestor search.
    subset
        The variables examined. In the parent stage they are (ancestor, descendant).
    verdict
        What the step concluded.
    common_ancestors
        The paper's H_U: the known ancestors of every member, which are regressed out first. The
        curved rules have none.
    tests
        The tests that belong to no single candidate.
    candidates
        Each member of U as it was tried as the sink.
    changes
        What the step did to the graph and to the ancestor sets.
    adjusted_for
        For each member of ``subset``, the variables regressed out of it. The ancestor search uses
        this only under the curved rules.
    options
        The explanations that a step of the repair weighed.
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
        """List every test behind this step.

        Yields
        ------
        Test
            In the order in which the algorithm asks for them.
        """
        yield from self.tests
        for candidate in self.candidates:
            yield from candidate.correlations
            yield from candidate.independence

    def removed_from(self, name: str) -> Names:
        """Say what was regressed out of one member of the subset before it was tested.

        Parameters
        ----------
        name
            A member of ``subset``.

        Returns
        -------
        tuple of str
        """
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
