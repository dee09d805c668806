"""Which pairs are worth the user's thought.

A pair's priority stands for the change that its answer is expected to make. It is the product of

- the doubt about what the search made of the pair,
- how closely the two are related, both alone and given all other variables, since an answer about
  a pair with no direct link seldom draws an arrow, and
- how many arrows lie on chains between the two, which an answer could all turn round.

>>> from rcd_widget import RCD, example
>>> (question,) = open_questions(RCD().fit(example("hidden cause").data).run_, 1)
>>> question.a, question.b
('A', 'B')
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import combinations
from numbers import Integral
from weakref import WeakKeyDictionary

import numpy as np
from scipy.sparse.csgraph import shortest_path

from ..data.table import Table
from ..engine.graph import Pair
from ..engine.knowledge.statements import as_names
from ..engine.knowledge.validation import name_matcher
from ..engine.run import Run
from ..engine.steps import Hypothesis, Stage
from ..errors import KnowledgeError
from .unaided import FIRM_LEAD, PASSES

# Doubt, against 1 for a ↔ or for an arrow whose reverse scores nearly as well. On measured tables a
# large lead is still often wrong, unless the arrow also leaves independent errors.
_LEADS, _TESTED, _LEADS_AND_FITS, _NO_EDGE = 0.6, 0.3, 0.15, 0.1
_STANDARD_ERRORS = 3  # by which a pair with no edge must be correlated to be asked about
_STRONG = 0.5

_CORRELATIONS: WeakKeyDictionary[Table, np.ndarray] = WeakKeyDictionary()


@dataclass(frozen=True)
class OpenQuestion:
    """A question for the user: does ``a`` affect ``b``, or the reverse, or neither?

    Attributes
    ----------
    a, b
        The two variables, in column order, so that their order hints at no answer.
    reason
        A sentence on why the answer would help.
    """

    a: str
    b: str
    reason: str


def open_questions(run: Run, limit: int, skip: Iterable[Iterable[str]] = ()) -> list[OpenQuestion]:
    """The first ``limit`` by priority, of the pairs for which knowledge allows any answer."""
    if isinstance(limit, bool) or not isinstance(limit, Integral) or limit < 0:
        raise ValueError(f"limit is {limit!r}. Use a whole number, such as 5.")
    names, barred = run.table.names, run.knowledge.resolve(run.table.names).forbidden
    skipped, doubts, between = _pairs(skip, run.table), _doubts(run), _arrows_between(run)
    alone, direct = _correlations(run.table)
    least = _STANDARD_ERRORS / math.sqrt(len(run.table.values))
    priority = {}
    for (i, a), (j, b) in combinations(enumerate(names), 2):
        pair = frozenset((a, b))
        is_open = pair not in skipped and a not in barred[b] and b not in barred[a]
        if is_open and (pair in doubts or alone[i, j] > least):
            closeness = math.sqrt(alone[i, j] * direct[i, j])
            priority[i, j] = doubts.get(pair, _NO_EDGE) * closeness * max(between[i, j], 1)
    questions = []
    for i, j in sorted(priority, key=priority.__getitem__, reverse=True)[:limit]:
        a, b = names[i], names[j]
        doubt = doubts.get(frozenset((a, b)), _NO_EDGE)
        questions.append(OpenQuestion(a, b, _reason(alone[i, j], doubt)))
    return questions


def _reason(correlation: float, doubt: float) -> str:
    """It must read the same whichever answer the search prefers."""
    related = "They are closely related" if correlation > _STRONG else "They are related"
    if doubt >= _LEADS:
        return f"{related}, and the data leave it in doubt how."
    return f"{related}, and your answer would check what the search made of that."


def _pairs(skip: Iterable[Iterable[str]], table: Table) -> set[Pair]:
    match, pairs = name_matcher(table.source_columns), set()
    for given in skip:
        pair = frozenset(map(match, as_names(given)))
        if len(pair) != 2 or not pair.issubset((*table.names, *table.source_columns)):
            raise KnowledgeError(
                f"skip holds {given!r}, which is not a pair of the table's variables. "
                f"Write skip=[{table.names[:2]!r}]."
            )
        pairs.add(pair)
    return pairs


def _doubts(run: Run) -> dict[Pair, float]:
    """For each pair with an edge."""
    arrows, last = set(map(frozenset, run.graph.directed)), run.trace.passes[-1]
    doubts = dict.fromkeys(arrows, _TESTED)
    for step in run.trace[last.start :] if last.stage is Stage.REPAIR else ():
        if step.tests and (pair := frozenset(step.subset)) in arrows:
            reverse = (o.gain for o in step.options if o.hypothesis is Hypothesis.BACKWARD)
            fits = step.tests[0].p_value > PASSES
            leads = next(reverse, 0.0) < -FIRM_LEAD
            doubts[pair] = (_LEADS_AND_FITS if fits else _LEADS) if leads else 1.0
    return doubts | dict.fromkeys(run.graph.confounded, 1.0)


def _arrows_between(run: Run) -> np.ndarray:
    names, drawn = run.table.names, run.graph.directed
    arrows = np.array([[(cause, effect) in drawn for effect in names] for cause in names], float)
    reaches = np.isfinite(shortest_path(arrows)).astype(float)
    between = reaches @ arrows @ reaches
    return np.maximum(between, between.T)


def _correlations(table: Table) -> np.ndarray:
    """The sizes of the correlations and of the partial correlations, on ranks."""
    if table not in _CORRELATIONS:
        alone = np.corrcoef(table.to_frame().rank().to_numpy().T)
        # One column can be a rising function of another, and then their ranks are equal.
        precision = np.linalg.inv(alone + 1e-6 * np.eye(len(alone)))
        scales = np.sqrt(precision.diagonal())
        _CORRELATIONS[table] = np.abs([alone, precision / np.outer(scales, scales)])
    return _CORRELATIONS[table]
