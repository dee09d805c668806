"""The standing of each kind of edge, with its reason.

That two variables are linked, and which way the link runs, are separate claims. Each is judged by
its margin in the repair's score. On measured tables the model is never exact, and a margin is then
worth less than its face value, so most thresholds grow with the table's dispersion.
"""

from __future__ import annotations

import networkx as nx
from scipy.special import chdtri

from ...data.phrases import series
from ...engine.repair.score import odds_against_cause
from ...engine.run import Run
from ...engine.steps import Hypothesis, Stage
from .flaws import Flaws
from .margins import LEVEL, Margins, Weighing
from .records import Account, Basis, Doubt, Judgement

CLEAR_LEAD = 3.0  # nats, or odds of 20 to 1
# A search picks its links from many, and one that only just pays for its edge is often chance.
FIRM_LINK = 10.0
# In nats for each unit of dispersion. A link is direct if it holds whatever else is held fixed, or
# if it has so clear a direction, which a chain through other variables would blur.
DIRECT_LINK, DECISIVE_DIRECTION = 8.0, 4.0
NEAR_COPY = 0.9  # a correlation at which one cause can pass for another
COARSE_VALUES = 20  # a column with no more than these passes for a cause, whichever it is
HOPELESS_DISPERSION = 8.0  # beyond this, directions were no better than a guess
# Only where the model fits this well do curves decide a direction alone, or does a link count that
# a plain correlation does not show.
GOOD_DISPERSION = 1.5

_NONE, _FORWARD, _BACKWARD, _HIDDEN = Hypothesis
_GAUSSIAN = "The noise looks Gaussian at both ends, and then"
_FADES = "The link fades when the other variables are held fixed, so it may be indirect."


class Judge:
    """``straight`` has the margins of straight equations, and ``own`` those of the run's rules."""

    def __init__(self, run: Run, straight: Margins, own: Margins) -> None:
        self._straight, self._own = straight, own
        self._flaws, self._label = Flaws(run, COARSE_VALUES), run.table.labels
        self._by_tests = run.trace[-1].stage is not Stage.REPAIR  # so the score is a second witness
        self._known = run.knowledge.resolve(run.table.names)
        self._drawn = nx.DiGraph(list(run.graph.directed))
        self._drawn.add_nodes_from(run.table.names)

    def arrow(self, cause: str, effect: str) -> Judgement:
        first = self._arrow(cause, effect, self._straight)
        if self._own is self._straight or first.account.supports:
            return first
        second = self._arrow(cause, effect, self._own)
        forward, backward = self._own.of(cause, effect).ways
        one_way = forward.fits and not backward.fits
        if second.account.supports and (
            not one_way or self._own.tested_dispersion > GOOD_DISPERSION
        ):
            reason = "The link is clear, but only the curves favour this direction."
            return self._undirected(cause, effect, Doubt(Account.EITHER_WAY, reason))
        return second

    def confounded(self, a: str, b: str) -> Judgement:
        if flaw := self._flaws.spurious(a, b):
            return Judgement(*flaw)
        margins, weighing = self._own, self._own.of(a, b)
        if weighing.held is _NONE:
            return Judgement(*self._unlinked(a, b, weighing))
        doubt = self._flaws.coarse(a, b) or self._doubt_of_cause(a, b, weighing)
        if doubt:
            clear = -weighing.lead(_NONE, _FORWARD, _BACKWARD, _HIDDEN) > FIRM_LINK
            direct = margins.regardless(a, b) > DIRECT_LINK * margins.dispersion
            return Judgement(*doubt, Basis.DATA if clear and direct else Basis.UNKNOWN)
        limited = a in self._known.forbidden[b] or b in self._known.forbidden[a]
        rival = "any arrow that prior knowledge allows" if limited else "an arrow either way"
        reason = (
            f"A cause that they share explains the pair clearly better than {rival}. "
            "One may also act on the other."
        )
        return Judgement(Account.SHARED_CAUSE, reason, Basis.DATA, Basis.DATA)

    def poor_fit(self, a: str, b: str) -> Judgement:
        if flaw := self._flaws.spurious(a, b) or self._flaws.coarse(a, b):
            return Judgement(*flaw)
        weighing = self._own.of(a, b)
        fitting = [way for way in weighing.ways if way.fits]
        if len(fitting) == 2 or any(self._drawn.has_edge(w.cause, w.effect) for w in fitting):
            reason = "One test finds these two slightly dependent, and another does not."
            return Judgement(Account.WEAK, reason)
        return Judgement(
            *self._misfit("The graph leaves these two dependent.", weighing, self._own)
        )

    def _arrow(self, cause: str, effect: str, margins: Margins) -> Judgement:
        if flaw := self._flaws.spurious(cause, effect):
            return Judgement(*flaw)
        weighing = margins.of(cause, effect)
        if cause in self._known.randomised and self._is_related(weighing, margins):
            reason = (
                f"You said that {self._label[cause]} was randomised, so its relation to "
                f"{self._label[effect]} can only be its effect, direct or not."
            )
            return Judgement(Account.RANDOMISED, reason, Basis.DATA, Basis.KNOWLEDGE)
        if doubt := self._doubt_of_link(cause, effect, weighing, margins):
            told = Basis.KNOWLEDGE if cause in self._known.given[effect] else Basis.UNKNOWN
            return Judgement(*doubt, told, self._told(cause, effect))
        if doubt := self._doubt_of_direction(cause, effect, weighing, margins):
            return self._undirected(cause, effect, doubt)
        a, b = self._label[cause], self._label[effect]
        reason = (
            f"The data fit {a} → {b} clearly better than {b} → {a}, and no other variable "
            "accounts for the link."
        )
        return Judgement(Account.ONE_WAY, reason, Basis.DATA, Basis.DATA)

    def _undirected(self, cause: str, effect: str, doubt: Doubt) -> Judgement:
        """An arrow whose link the data show, and whose direction they do not."""
        told = self._told(cause, effect)
        if told is Basis.KNOWLEDGE and doubt.account in (Account.EITHER_WAY, Account.GAUSSIAN):
            reason = "The data show a link, but not its direction. Your knowledge decides that."
            doubt = Doubt(Account.GIVEN, reason)
        return Judgement(*doubt, Basis.DATA, told)

    def _told(self, cause: str, effect: str) -> Basis:
        return Basis.KNOWLEDGE if effect in self._known.forbidden[cause] else Basis.UNKNOWN

    def _is_related(self, weighing: Weighing, margins: Margins) -> bool:
        """Randomisation makes a plain test enough."""
        way = weighing.ways[0]
        gain = max(margins.regardless(way.cause, way.effect), margins.alone(way.cause, way.effect))
        return 2 * gain > chdtri(1, LEVEL) or weighing.lead(_FORWARD, _NONE) > FIRM_LINK

    def _doubt_of_link(
        self, cause: str, effect: str, weighing: Weighing, margins: Margins
    ) -> Doubt | None:
        if weighing.held is _NONE:
            return self._unlinked(cause, effect, weighing)
        if -weighing.lead(_NONE, _FORWARD, _BACKWARD, _HIDDEN) < FIRM_LINK:
            return Doubt(Account.WEAK, "The link is weak. Chance or a misfit could produce it.")
        twin, closeness = margins.nearest(cause, effect)
        if closeness > NEAR_COPY and not weighing.ways[0].fits:
            reason = (
                f"{self._label[twin]} is nearly a copy of {self._label[cause]}, and the fit is too "
                "rough to say which of them the link belongs to."
            )
            return Doubt(Account.OTHER_VARIABLES, reason)
        if doubt := self._only_beside_others(cause, effect, margins):
            return doubt
        regardless = margins.regardless(cause, effect)
        undiminished = regardless > 0.9 * margins.alone(cause, effect)
        direct = undiminished or regardless > DIRECT_LINK * margins.dispersion
        if direct or weighing.direction > DECISIVE_DIRECTION * margins.dispersion:
            return None
        return Doubt(Account.OTHER_VARIABLES, _FADES)

    def _only_beside_others(self, a: str, b: str, margins: Margins) -> Doubt | None:
        """Paths can cancel, but where the model fits roughly a misplaced effect is likelier."""
        rough = margins.tested_dispersion > GOOD_DISPERSION
        if not (rough and margins.alone(a, b) < CLEAR_LEAD < margins.regardless(a, b)):
            return None
        reason = (
            "By themselves these two are not correlated. A link like that can come from holding "
            "fixed a variable that both of them affect."
        )
        return Doubt(Account.OTHER_VARIABLES, reason)

    def _doubt_of_direction(
        self, cause: str, effect: str, weighing: Weighing, margins: Margins
    ) -> Doubt | None:
        a, b, (forward, backward) = self._label[cause], self._label[effect], weighing.ways
        # The model has no place for a coarse effect, so it would favour a coarse cause regardless.
        if flaw := self._flaws.coarse(effect, cause):
            return flaw
        if nx.has_path(self._drawn, effect, cause):
            return Doubt(Account.CYCLE, "It lies on a cycle, so one of those arrows is wrong.")
        if forward.fits and backward.fits and margins.gaussian(weighing):
            reason = f"{_GAUSSIAN} the reverse or a hidden cause fits as well."
            return Doubt(Account.GAUSSIAN, reason)
        misfit = margins.tested_dispersion
        clear = weighing.direction > max(CLEAR_LEAD, misfit) and misfit < HOPELESS_DISPERSION
        # The margin over a ↔ is small even for a true arrow, which is the limit of a hidden cause.
        if clear and weighing.lead(_FORWARD, _HIDDEN) > CLEAR_LEAD / 3:
            return None
        if not forward.fits and not backward.fits:
            return self._misfit("The link is clear, but fits neither way round.", weighing, margins)
        if weighing.direction < -CLEAR_LEAD:
            return Doubt(Account.REVERSE_FITS, f"The link is clear, but {b} → {a} fits better.")
        if clear or weighing.held is _HIDDEN:
            reason = "The link is clear, but a hidden cause fits about as well as this arrow."
            return Doubt(Account.CAUSE_OR_ARROW, reason)
        reason = f"The link is clear, but the data do not rule out {b} → {a}."
        return Doubt(Account.EITHER_WAY, reason)

    def _doubt_of_cause(self, a: str, b: str, weighing: Weighing) -> Doubt | None:
        margins, fitting = self._own, [way for way in weighing.ways if way.fits]
        if len(fitting) == 2 and margins.gaussian(weighing):
            reason = f"{_GAUSSIAN} an arrow either way fits as a hidden cause does."
            return Doubt(Account.GAUSSIAN, reason)
        # This is the data's evidence, so the score's prior against a ↔ is put back.
        lead = weighing.lead(_HIDDEN, _NONE, _FORWARD, _BACKWARD)
        lead += odds_against_cause(margins.dispersion)
        favoured = weighing.held is _HIDDEN or (lead > 0 and not fitting)
        agreed = self._by_tests and favoured and weighing.lead(_HIDDEN, _NONE) > CLEAR_LEAD
        if (agreed or lead > CLEAR_LEAD) and margins.tested_dispersion < HOPELESS_DISPERSION:
            rough = margins.tested_dispersion > GOOD_DISPERSION
            if rough and margins.regardless(a, b) < CLEAR_LEAD < margins.alone(a, b):
                return Doubt(Account.OTHER_VARIABLES, _FADES)
            return self._only_beside_others(a, b, margins) or self._flaws.serial(a, b)
        if not fitting:
            opening = "No arrow fits, and the evidence for a hidden cause is not clear."
            return self._misfit(opening, weighing, margins)
        if len(fitting) == 2 or weighing.held is _HIDDEN:
            return Doubt(Account.CAUSE_OR_ARROW, "An arrow fits about as well as a hidden cause.")
        cause, effect, *_ = fitting[0]
        arrow = f"{self._label[cause]} → {self._label[effect]}"
        if cause in self._known.forbidden[effect]:
            return Doubt(Account.GIVEN, f"{arrow} fits the data, but your knowledge rules it out.")
        reason = f"{arrow} fits once its slope is refitted, so no hidden cause is needed."
        return Doubt(Account.ARROW_FITS, reason)

    def _unlinked(self, a: str, b: str, weighing: Weighing) -> Doubt:
        """For an edge that the repair would delete."""
        missed = weighing.parents - {*self._drawn.pred[a], *self._drawn.pred[b]}
        if names := [label for name, label in self._label.items() if name in missed]:
            reason = f"The dependence fades once the effect of {series(names)} is allowed for."
            return Doubt(Account.OTHER_VARIABLES, reason)
        reason = "The link is weak, or rests on a few extreme rows. No edge at all fits best."
        return Doubt(Account.WEAK, reason)

    def _misfit(self, opening: str, weighing: Weighing, margins: Margins) -> Doubt:
        way = max(weighing.ways, key=lambda w: (self._drawn.has_edge(w.cause, w.effect), w.score))
        account, words = self._flaws.misfit(way.cause, way.effect, *margins.flaws(way))
        return Doubt(account, f"{opening} {words}")
