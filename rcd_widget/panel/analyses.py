"""The findings, stability, alpha sweep and total effects of the result on show."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from ..analysis.alphas import SweepPoint
from ..analysis.effects import Effect, Effects
from ..analysis.exploration import Trial
from ..analysis.findings import Findings, assess
from ..analysis.stability import Stability
from ..engine.graph import Arrow
from . import host
from .session import Event, Result, Session
from .worker import Job


class Analyses:
    """The findings are computed when a search ends. The rest are set when the user runs them."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._result: Result | None = None
        self._job: Job | None = None
        self.stability: Stability | None = None
        self.sweep: tuple[SweepPoint, ...] = ()
        self.effects: Effects | None = None
        self.answers: dict[Arrow, Effect] = {}  # by cause and outcome
        self.report_values = True  # whether a report may quote values from the table
        self._trials: dict[str, dict[object, Trial]] = {}  # by table, and then by request
        session.watch(self._follow_run, Event.RUN)
        session.watch(self._finish_if_unattended, Event.FLUSH)

    @property
    def findings(self) -> Findings | None:
        return self._session.findings

    def long_checks(self) -> tuple[str, ...]:
        """The names of those that have been run. They come from the rows, so they are not kept."""
        done = {"stability": self.stability is not None, "the sweep": bool(self.sweep)}
        return tuple(name for name, is_done in done.items() if is_done)

    def other_trials(self, result: Result) -> tuple[Trial, ...]:
        """Every other run that has finished on the same table, the earliest first."""
        trials, own = self._trials_with(result), result.request.signature
        return tuple(trial for signature, trial in trials.items() if signature != own)

    def _trials_with(self, result: Result) -> dict[object, Trial]:
        return self._trials.setdefault(result.request.source.fingerprint, {})

    def finish(self) -> Findings | None:
        """Finish computing the findings and return them, or None if there is no result."""
        self._session.worker.finish(self._job)
        return self.findings

    def _follow_run(self) -> None:
        session, before = self._session, self._result
        session.worker.cancel(self._job)
        session.findings = None
        if (result := session.result) is None:
            return
        self._result = result
        self._trials_with(result).setdefault(result.request.signature, Trial.of(result.run))
        if before is None or before.request.signature != result.request.signature:
            self.stability = self.effects = None
            self.answers = {}
        if before is None or _sweep_key(before) != _sweep_key(result):
            self.sweep = ()
        job = Job(
            assess(result.run), partial(self._found, result), session.report, lambda _share: None
        )
        self._job = session.worker.start(job)

    def _found(self, result: Result, findings: Findings) -> None:
        trial = replace(Trial.of(result.run), verdict=findings.verdict)
        self._trials_with(result)[result.request.signature] = trial
        self._session.findings = findings
        self._session.announce(Event.FINDINGS, Event.VIEW, Event.STATUS)

    def _finish_if_unattended(self) -> None:
        if (now := host.execution()) and now.unattended:
            self.finish()


def _sweep_key(result: Result) -> object:
    """A sweep holds for any run that differs only in the alpha it varies."""
    return result.run.table, result.run.knowledge, replace(result.run.settings, ind_alpha=0.0)
