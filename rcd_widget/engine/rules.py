"""Where the four sets of rules differ. There is one search, and it consults these.

The regression, the tests and the repair that go with each set are in ``method``.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

from .steps import Question


@dataclass(frozen=True)
class Rules:
    """A set of rules. The defaults are Algorithm 1 as published."""

    name: str
    # Line 16 skips a candidate with any found ancestor in U. The alternative skips it when every
    # other member is one, or when it is an ancestor of one of them.
    skips_on_any_ancestor: bool = True
    tries_known_ancestors: bool = True  # as the sink of a subset that holds their descendant
    tests_normality: bool = True
    link_question: Question = Question.CORRELATED  # how a link between two residuals is tested
    correlates_every_pair: bool = False
    allows_mlhsicr: bool = True
    mlhsicr_by_default: bool = True
    ols_before_mlhsicr: bool = False
    refuses_cycles: bool = True
    skips_repeated_subsets: bool = False
    confounder_test_skips_ancestors: bool = True  # otherwise it skips parents only
    width_from_leading_rows: bool = False
    # These two are for describing a result. The search does not read them.
    repairs: bool = False
    curves: bool = False


PAPER = Rules("paper")
LINGAM = Rules(
    "lingam",
    skips_on_any_ancestor=False,
    tries_known_ancestors=False,
    correlates_every_pair=True,
    mlhsicr_by_default=False,
    ols_before_mlhsicr=True,
    refuses_cycles=False,
    skips_repeated_subsets=True,
    confounder_test_skips_ancestors=False,
    width_from_leading_rows=True,
)
# The repair fits its own regressions, so the first three stages can make do with least squares.
REFINED = replace(PAPER, name="refined", mlhsicr_by_default=False, repairs=True)
CURVED = replace(
    REFINED,
    name="curved",
    tries_known_ancestors=False,
    tests_normality=False,
    link_question=Question.DEPENDENT,
    allows_mlhsicr=False,  # it fits straight lines only
    curves=True,
)

RULES = {rules.name: rules for rules in (PAPER, LINGAM, REFINED, CURVED)}
