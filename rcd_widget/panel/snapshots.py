"""A panel's state as a saved run or as code, and back."""

from __future__ import annotations

from itertools import count

from ..analysis.alphas import AlphaLevels
from ..analysis.exploration import Exploration
from ..analysis.findings import assess
from ..analysis.jobs import Problem
from ..engine.knowledge import text_for
from ..engine.work import Work
from ..export.code import python_code
from ..export.report import build_report
from ..export.saved import SavedRun
from .analyses import Analyses
from .session import Request, Result, Session
from .sources import Source
from .viewer import Viewer

_loads = count()


def capture(result: Result, session: Session, viewer: Viewer, analyses: Analyses) -> SavedRun:
    source = result.request.source
    same_source = session.request and session.request.source.key == source.key
    draft = session.draft if same_source else result.request.text
    return SavedRun(
        result.run,
        viewer.index,
        viewer.layout,
        draft,
        source.truth,
        source.title,
        analyses.stability,
        analyses.sweep,
        viewer.asked,
        viewer.declined.of(source),
    )


def restore(saved: SavedRun, session: Session, viewer: Viewer, analyses: Analyses) -> None:
    run, typed = saved.run, saved.knowledge_text
    # Its own entry in the picker, so that the table it replaces on screen is not lost.
    title, frame = saved.title or "Saved run", run.table.to_frame()
    source = Source(f"run {next(_loads)}", title, frame, saved.truth, prepared=True)
    text = text_for(run.knowledge, typed, run.table.names)
    with session.lock:
        session.staged = None
        session.restore(
            Request(source, run.table, run.settings, run.knowledge, text), run, typed or text
        )
        analyses.stability, analyses.sweep = saved.stability, saved.sweep
        viewer.place(dict(saved.layout))
        viewer.keep_effects(saved.asked)
        viewer.declined.add(source, saved.declined)
        viewer.go_to(saved.cursor)


def code(result: Result, viewer: Viewer, values: bool = True) -> str:
    request = result.request
    recipe = request.source.recipe
    return python_code(
        result.run, **recipe, knowledge_text=request.text, values=values, asked=viewer.asked
    )


def exploration(result: Result, analyses: Analyses, viewer: Viewer) -> Exploration:
    return Exploration(analyses.other_trials(result), viewer.declined.of(result.request.source))


def report_of(result: Result, analyses: Analyses, viewer: Viewer) -> Work[bytes]:
    run = result.run
    findings = yield from assess(run)
    sweep = (
        AlphaLevels(analyses.sweep, Problem.of(run), result.evidence) if analyses.sweep else None
    )
    report = yield from build_report(
        run,
        findings,
        stability=analyses.stability,
        sweep=sweep,
        title=result.request.source.title,
        code=code(result, viewer, analyses.report_values),
        values=analyses.report_values,
        asked=viewer.asked,
        exploration=exploration(result, analyses, viewer),
        layout={**result.causal_layout, **viewer.result_layout},
    )
    return report.html().encode(errors="replace")
