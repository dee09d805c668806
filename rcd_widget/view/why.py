"""The answer to "why this edge, or why none?" for a pair of variables."""

from __future__ import annotations

import networkx as nx

from ..analysis.lagged import lagged_pairs
from ..engine.history import History
from ..engine.run import Run
from ..engine.state import State
from ..engine.steps import Stage, Verdict
from .blocks import bullets, step_link, styled, text
from .curves import shape_blocks
from .lagged import lagged_why
from .sentences import OBSTACLES, sentence
from .shapes import Block, Why


def why(run: Run, history: History, a: str, b: str, points: bool = False) -> Why:
    """The final verdict on the pair, then each step behind it.

    Under the curved rules an arrow's shape comes first, and with ``points`` it is plotted.
    """
    state = run.final_state
    if (a, b) not in state.arrows and ((b, a) in state.ancestors or _leads_to(state, b, a)):
        a, b = b, a
    if run.finished:
        title, answer = _verdict(run, history, a, b)
    else:
        title = f"{a} and {b}, so far"
        answer = "The search has not finished, so nothing about this pair is final."
        answer += "" if history.of(a, b) else " It has not reached them yet."
    steps = [(step_link(index), f": {sentence(history, index)}") for index in history.of(a, b)]
    blocks: list[Block] = [text(styled(answer, "strong")), bullets(steps)]
    if run.settings.ruleset.curves and (a, b) in run.coefficients:
        blocks[:0] = shape_blocks(run, a, b, points)
    if across := lagged_why(run, a, b):
        blocks[:0] = [*across, text("Within one time step", style="heading")]
        if any({*ends} == {a, b} for ends in lagged_pairs(run)):
            title = f"What links {a} and {b}?"
    return {"pair": [a, b], "title": title, "blocks": blocks}


def _leads_to(state: State, a: str, b: str) -> bool:
    arrows = nx.DiGraph(list(state.arrows))
    return a in arrows and b in arrows and nx.has_path(arrows, a, b)


def _verdict(run: Run, history: History, a: str, b: str) -> tuple[str, str]:
    state, pair = run.final_state, frozenset((a, b))
    repaired = history.last(a, b, Stage.REPAIR) is not None
    if pair in state.confounded:
        if repaired:
            answer = "A shared hidden cause explains them better than an arrow or no edge."
        elif obstacle := history.obstacle(a, b):
            gate = " (the Shapiro-Wilk test blocked them)" if obstacle is Verdict.GAUSSIAN else ""
            answer = (
                f"Only because they are correlated and {OBSTACLES[obstacle]}{gate}. "
                "This is no evidence of a hidden cause."
            )
        else:
            answer = (
                "They stay correlated after their parents are regressed out, and no arrow fits."
            )
        return f"Why {a} ↔ {b}?", answer
    if (a, b) in state.arrows:
        if repaired:
            answer = "The repair stage found that this arrow explains the pair best."
        elif a in run.knowledge.randomised:
            answer = f"{a} was randomised, and {b} depends on it beyond its other known causes."
        elif (a, b) in state.found:
            answer = (
                f"A test found {a} to be an ancestor of {b}, and another that it acts directly."
            )
        else:
            answer = f"Your knowledge makes {a} an ancestor of {b}, and a test finds a direct link."
        return f"Why {a} → {b}?", answer
    if pair in state.poor_fit:
        answer = "They are dependent in a way that no arrow or shared cause explains."
    elif (a, b) in state.undecided or history.last_verdict(
        a, b, Stage.CONFOUNDERS
    ) is Verdict.UNDEFINED:
        answer = "The test that would decide it could not be computed."
    elif (a, b) in state.ancestors or _leads_to(state, a, b):
        answer = f"{a} is an ancestor of {b}, but shows no direct effect on it."
    elif history.last_verdict(a, b, Stage.CONFOUNDERS) is Verdict.IMBALANCE:
        answer = "They are related, but your knowledge rules out both an effect and a shared cause."
    elif run.settings.ruleset.repairs:
        answer = "No edge between them explains the data well enough to earn its place."
    else:
        answer = "Neither was found to cause the other, and no correlation is left to explain."
    return f"Why no edge between {a} and {b}?", answer
