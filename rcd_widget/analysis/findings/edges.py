"""The standing of each kind of edge, with its reason."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import networkx as nx

from ...data.phrases import series
from ...engine.graph import Arrow, Pair
from ...engine.run import Run
from ...engine.steps import Hypothesis, Question, Stage, Verdict
from ...engine.work import Share, Work
from .flaws import Flaws
from .probe import CLEAR_LEAD, LEVEL, Probe, Trial
from .records import Account, EdgeFinding, Judgement
from .weighings import Weighing

# In nats. A search picks its links from many, and one near the threshold of 3 to 8 nats is often
# chance or a slight flaw of the model. At 300 rows this is a partial correlation of 0.3.
FIRM_LINK = 15.0

_GAUSSIAN = "The noise looks Gaussian at both ends, and then"


class Judge:
    def __init__(self, run: Run, probe: Probe, weighings: Mapping[Pair, Weighing]) -> None:
        self._probe, self._weighings = probe, weighings
        self._flaws, self._label = Flaws(run), run.table.labels
        self._forbidden = run.knowledge.resolve(run.table.names).forbidden
        self._drawn = nx.DiGraph(list(run.graph.directed))
        self._drawn.add_nodes_from(run.table.names)
        self._tested = _tested_ancestry(run)
        self._repaired = run.trace[-1].stage is Stage.REPAIR

    def arrow(self, cause: str, effect: str, share: Share) -> Work[Judgement]:
        if flaw := self._flaws.of_arrow(cause, effect):
            return flaw
        if nx.has_path(self._drawn, effect, cause):
            return Account.CYCLE, "It lies on a cycle, so one of those arrows must be wrong."
        trial = yield from self._probe.trial(cause, effect, self._parents(cause, effect), share)
        a, b = self._label[cause], self._label[effect]
        passing, one_way = trial.passing, trial.passing == [trial.forward]
        if trial.strength < FIRM_LINK:
            return Account.WEAK, "The link is weak. Chance or a slight misfit could produce it."
        weighing = self._weighings.get(frozenset((cause, effect))) if self._repaired else None
        # The repair's lead also counts what a reversal would do to the arrows around it.
        lead = max(trial.lead, weighing.arrow_lead) if weighing else trial.lead
        if lead > CLEAR_LEAD and (one_way or (cause, effect) in self._tested):
            if weighing and weighing.lead > -CLEAR_LEAD:
                return Account.CAUSE_OR_ARROW, "A hidden cause fits about as well as this arrow."
            passed = (
                f"The residual of {b} looks independent of {a}, and the reverse fails that test"
                if one_way
                else f"The ancestor search put {a} before {b} by its independence tests"
            )
            return Account.ONE_WAY, f"{passed}. The likelihood agrees."
        if trial.forward not in passing and (flaw := self._flaws.of_pair(cause, effect)):
            return flaw
        if not passing:
            opening = "The arrow fails the independence test both ways round."
            return (yield from self._misfit(opening, trial, share))
        if trial.forward not in passing:
            return Account.REVERSE_FITS, f"It fails the independence test, and {b} → {a} passes."
        if effect in self._forbidden[cause]:
            return Account.GIVEN, "The data do not show its direction. Prior knowledge decides it."
        if not one_way and self._probe.gaussian(cause, effect, trial.held):
            return Account.GAUSSIAN, f"{_GAUSSIAN} the reverse or a hidden cause fits as well."
        return Account.EITHER_WAY, f"The link is clear, but the data do not rule out {b} → {a}."

    def confounded(self, a: str, b: str, share: Share) -> Work[Judgement]:
        if flaw := self._flaws.of_pair(a, b):
            return flaw
        drawn, weighing = self._parents(a, b), self._weighings.get(frozenset((a, b)))
        parents = weighing.parents if weighing else drawn
        gaussian = self._probe.gaussian(a, b, parents)
        if weighing and weighing.lead > CLEAR_LEAD and not gaussian:
            limited = a in self._forbidden[b] or b in self._forbidden[a]
            rival = "any arrow that prior knowledge allows" if limited else "an arrow either way"
            words = f"A cause that they share explains the pair clearly better than {rival}."
            supported = Account.SHARED_CAUSE, f"{words} One may also act on the other."
            return self._flaws.serial(a, b) or supported
        if weighing and weighing.rival is Hypothesis.NO_EDGE and weighing.lead <= 0:
            if missed := [label for name, label in self._label.items() if name in parents - drawn]:
                words = f"The dependence fades once {series(missed)} can act on them"
                return Account.OTHER_VARIABLES, f"{words}, so it needs no hidden cause."
            return Account.WEAK, (
                "The correlation is weak, or rests on a few extreme rows. No edge at all fits best."
            )
        trial = yield from self._probe.trial(a, b, parents, share)
        fitting = trial.passing
        if len(fitting) == 2 and gaussian:
            return Account.GAUSSIAN, f"{_GAUSSIAN} an arrow either way fits as a hidden cause does."
        if len(fitting) == 2 or (weighing and weighing.lead > 0):
            return Account.CAUSE_OR_ARROW, "An arrow fits about as well as a hidden cause."
        if fitting:
            cause, effect = fitting[0].cause, fitting[0].effect
            arrow = f"{self._label[cause]} → {self._label[effect]}"
            if cause in self._forbidden[effect]:
                return Account.GIVEN, f"{arrow} fits the data, but prior knowledge rules it out."
            words = "passes the independence test once its slope is refitted"
            return Account.ARROW_FITS, f"{arrow} {words}, so no hidden cause is needed."
        opening = "No arrow fits, but nothing shows a shared cause either."
        if weighing and not weighing.weighed:
            opening = "No arrow fits, and too many pairs are dependent to single out a cause."
        return (yield from self._misfit(opening, trial, share))

    def poor_fit(self, a: str, b: str, share: Share) -> Work[Judgement]:
        if flaw := self._flaws.of_pair(a, b):
            return flaw
        trial = yield from self._probe.trial(a, b, self._parents(a, b), share)
        passing = trial.passing
        if len(passing) == 2 or any(self._drawn.has_edge(w.cause, w.effect) for w in passing):
            return Account.WEAK, "The repair found dependence here, but a second test does not."
        return (yield from self._misfit("The graph leaves these two dependent.", trial, share))

    def _misfit(self, opening: str, trial: Trial, share: Share) -> Work[Judgement]:
        bends = yield from self._probe.curve_helps(trial, share)
        account, words = self._flaws.misfit(trial.better, bends)
        return account, f"{opening} {words}"

    def _parents(self, a: str, b: str) -> frozenset[str]:
        return frozenset({*self._drawn.pred[a], *self._drawn.pred[b]} - {a, b})


def in_poor_company(edge: EdgeFinding) -> EdgeFinding:
    """An edge of a run that fits poorly, where any flaw can pass for a shared cause."""
    if edge.account is not Account.SHARED_CAUSE:
        return edge
    reason = (
        "A shared cause fits better than an arrow, but so poor a fit of the model as a whole often "
        "gives that impression."
    )
    return replace(edge, account=Account.POOR_COMPANY, reason=reason)


def _tested_ancestry(run: Run) -> set[Arrow]:
    """What the ancestor search found by its tests alone, at a level that means something."""
    found: set[Arrow] = set()
    for index in run.trace.change_indices:
        step = run.trace[index]
        if step.stage is Stage.ANCESTORS and step.verdict is Verdict.SINK_FOUND:
            (sink,) = (c for c in step.candidates if c.variable == step.sink)
            tests = sink.independence
            if all(t.question is Question.INDEPENDENT and t.p_value > LEVEL for t in tests):
                found.update((change.source, change.target) for change in step.changes)
    return found
