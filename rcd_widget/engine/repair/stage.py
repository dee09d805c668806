"""Stage 4: repair RCD's graph, then check what is left, and record both as steps.

Published RCD never goes back on a decision. One missed arrow leaves correlation behind, and its
last stage calls that a hidden cause. Here every decision is open again, and is judged by the
penalised likelihood of the whole graph.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import combinations

from ...stats.splines.basis import Curve
from ..graph import Arrow, Graph
from ..settings import Settings
from ..steps import Change, Edit, Hypothesis, Option, Outcome, Question, Stage, Step, Test, Verdict
from .climb import Climb
from .score import Score
from .structure import Edge, Structure, causal_order


class Repair:
    """One repair of ``draft``, the graph that the first three stages drew."""

    def __init__(self, score: Score, draft: Graph, settings: Settings) -> None:
        self._equations, permissions = score.equations, score.permissions
        self._sample, self._settings = score.equations.sample, settings

        place = {name: index for index, name in enumerate(self._sample.names)}
        # What the steps so far have drawn. A ↔ of the draft has no part in the model until it earns
        # one, but stays drawn until a step deals with its pair.
        self._arrows = frozenset((place[cause], place[effect]) for cause, effect in draft.directed)
        self._confounded = frozenset(_ascending(*(place[n] for n in p)) for p in draft.confounded)
        self._drafted = self._confounded | {_ascending(*arrow) for arrow in self._arrows}

        nothing = (frozenset[int](),) * len(place)
        parents = list(nothing)
        for cause, effect in sorted(self._arrows):
            if cause not in permissions.barred_parents(parents, effect):
                parents[effect] |= {cause}
        start = Structure(tuple(parents), nothing, causal_order(parents, place.values()))
        self._climb = Climb(score, start)

    def steps(self, pass_number: int) -> Iterator[Step | None]:
        """The moves, then one check of each pair that is or was linked, or that fits poorly.

        ``None`` marks a piece of work that made no step, where the caller may pause or give up.
        """
        yield None
        for move in self._climb.moves():
            if move is None:
                yield None
                continue
            step = self._record(pass_number, move.pair, move.gains)
            if move.reorders:
                options = tuple(Option(*entry) for entry in move.gains.items())
                yield replace(step, verdict=Verdict.REORDERED, options=options)
            elif step.changes:
                yield step
        yield from self._check(pass_number)

    def review(self, also: Iterable[Iterable[str]] = ()) -> Iterator[Step | None]:
        """As `steps`, with only the closing steps and no tests. They are to be read, not kept.

        There is one for each pair that is or was linked, and for those in ``also``.
        """
        yield from (None for _ in self._climb.moves())
        pairs = self._drafted | {_ascending(*map(self._sample.names.index, p)) for p in also}
        for pair in combinations(range(len(self._sample.names)), 2):
            if pair in pairs or self._climb.structure.linked(*pair):
                yield self._standing(0, pair)

    def coefficients(self) -> dict[Arrow, float]:
        """The strength of each arrow drawn, in the data's units."""
        names, scales = self._sample.names, self._sample.scales
        return {
            (names[cause], names[equation.node]): float(
                slope * scales[equation.node] / scales[cause]
            )
            for equation in self._equations.of(self._climb.structure)
            for cause, slope in zip(sorted(equation.parents), equation.slopes, strict=True)
            if (cause, equation.node) in self._climb.structure.arrows
        }

    def curves(self) -> dict[Arrow, Curve]:
        return self._equations.curves(self._climb.structure)

    def _check(self, pass_number: int) -> Iterator[Step | None]:
        structure, settings, names = self._climb.structure, self._settings, self._sample.names
        equations, fitted = self._equations, self._equations.of(structure)
        normality, p_values = [], {}
        for name, equation in zip(names, fitted, strict=True):
            p_value = equations.normality(equation)
            normality.append(Test(Question.NON_GAUSSIAN, (name,), p_value, settings.shapiro_alpha))
            yield None
        for a, b in combinations(range(len(names)), 2):
            p_values[a, b] = equations.independence(fitted[a], fitted[b], settings.bw_method)
            yield None
        alpha = settings.ind_alpha / len(p_values)

        pairs = [
            pair
            for pair, p_value in p_values.items()
            if structure.linked(*pair) or pair in self._drafted or p_value <= alpha
        ]
        for pair in pairs or [min(p_values, key=p_values.__getitem__)]:
            step = self._standing(pass_number, pair)
            independence = Test(Question.INDEPENDENT, step.subset, p_values[pair], alpha)
            tests = (independence, *(normality[names.index(name)] for name in step.subset))
            step = replace(step, tests=tests)
            if independence.outcome is Outcome.NO and pair not in structure.confounded:
                flag = Change(Edit.POOR_FIT, *step.subset)
                step = replace(step, verdict=Verdict.POOR_FIT, changes=(*step.changes, flag))
            yield step

    def _standing(self, pass_number: int, pair: Edge) -> Step:
        """The step that sets the pair as it is drawn against its other explanations."""
        gains = self._climb.gains(pair)
        held = self._climb.structure.hypothesis(*pair)
        return self._record(pass_number, pair, {**gains, held: 0.0})

    def _record(self, pass_number: int, pair: Edge, gains: Mapping[Hypothesis, float]) -> Step:
        """The step that brings the drawing up to date. An arrow's cause comes first in it."""
        structure, names = self._climb.structure, self._sample.names
        a, b = pair
        held = structure.hypothesis(a, b)
        if held is Hypothesis.BACKWARD or (held is Hypothesis.NO_EDGE and (b, a) in self._arrows):
            a, b = b, a
            gains = {h.mirrored: gain for h, gain in gains.items()}
        verdict = self._verdict(a, b)
        changes = self._redraw(pair)
        if verdict is Verdict.KEPT and changes:
            verdict = Verdict.PARENTS_RECHOSEN
        # A hidden cause is weighed only once the arrows are settled, and where it could win. To
        # leave it out is not to forbid it.
        weighed = (h for h in Hypothesis if h in gains or h.mirrored is not h)
        return Step(
            Stage.REPAIR,
            pass_number,
            0,
            (names[a], names[b]),
            verdict,
            changes=changes,
            adjusted_for=tuple(
                tuple(names[c] for c in sorted(structure.parents[v])) for v in (a, b)
            ),
            options=tuple(Option(h, gains.get(h, math.nan)) for h in weighed),
        )

    def _verdict(self, a: int, b: int) -> Verdict:
        held = self._climb.structure.hypothesis(a, b)
        was_confounded = _ascending(a, b) in self._confounded
        if held is Hypothesis.HIDDEN_CAUSE:
            return Verdict.KEPT if was_confounded else Verdict.HIDDEN_CAUSE_ADDED
        if was_confounded:
            return Verdict.HIDDEN_CAUSE_REMOVED
        if held is Hypothesis.NO_EDGE:
            return Verdict.ARROW_REMOVED if (a, b) in self._arrows else Verdict.KEPT
        if (a, b) in self._arrows:
            return Verdict.KEPT
        return Verdict.ARROW_REVERSED if (b, a) in self._arrows else Verdict.ARROW_ADDED

    def _redraw(self, pair: Edge) -> tuple[Change, ...]:
        structure, names = self._climb.structure, self._sample.names
        untouched = {
            p for p in self._confounded if p != _ascending(*pair) and not structure.linked(*p)
        }
        arrows, confounded = structure.arrows, structure.confounded | untouched
        edits = (
            (Edit.UNCONFOUND, self._confounded - confounded),
            (Edit.NO_ARROW, self._arrows - arrows),
            (Edit.ARROW, arrows - self._arrows),
            (Edit.CONFOUND, confounded - self._confounded),
        )
        self._arrows, self._confounded = arrows, confounded
        return tuple(
            Change(edit, names[a], names[b]) for edit, links in edits for a, b in sorted(links)
        )


def _ascending(*nodes: int) -> Edge:
    return min(nodes), max(nodes)
