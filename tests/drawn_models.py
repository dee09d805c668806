"""Models with a chosen graph, so that a test does not hang on what the search finds."""

from dataclasses import replace

from rcd_widget import RCD, World
from rcd_widget.engine.evidence import SampleEvidence
from rcd_widget.engine.run import _regress_on_parents
from rcd_widget.engine.steps import Change, Edit, Stage, Step, Verdict
from rcd_widget.engine.trace import Trace


def changes(edit, links):
    return [Change(edit, *link) for link in links]


def drawn(arrows, pairs):
    found = changes(Edit.ANCESTOR, arrows) + changes(Edit.ARROW, arrows)
    return found + changes(Edit.CONFOUND, pairs)


def model_showing(data, edits, knowledge=None):
    run = RCD(knowledge=knowledge, max_explanatory_num=1).fit(data).run_
    step = Step(Stage.CONFOUNDERS, 1, 0, (), Verdict.CONFOUNDED, changes=tuple(edits))
    trace = Trace(run.trace.names, [step], run.trace.given)
    slopes = _regress_on_parents(trace, SampleEvidence(run.table.names, run.table.values))
    return RCD._from_run(replace(run, trace=trace, coefficients=slopes))


def sample(hidden="", **weights):
    arrows = {tuple(arrow): weight for arrow, weight in weights.items()}
    names = sorted(set("".join(weights)) - set(hidden))
    return World(tuple(names), arrows, tuple(hidden)).sample(2000, "laplace")
