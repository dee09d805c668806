"""The true graph beside the estimate, and the step behind each mistake."""

from __future__ import annotations

from dataclasses import replace

from ..analysis.scores import Link, Match, ScoredEdge, Tally, score
from ..data.phrases import count
from ..engine.history import History
from ..engine.picture.layout import Layout
from ..engine.steps import Edit, Stage
from ..worlds.world import Arrow, World
from .blocks import go_to, side_by_side, step_link, styled, table, text
from .changes import pair_text
from .drawing import edge, graph_block, world_block
from .frames import Frames
from .lagged import lagged_edges
from .sentences import sentence
from .shapes import Block, Edge, EdgeKind, Graph, Part, Row

_KINDS: dict[Link, EdgeKind] = {Link.NONE: "removed", Link.CONFOUNDED: "confounded"}
_MARKS = {Match.MISSED: "missed", Match.REVERSED: "reversed", Match.FALSE: "false"}


def truth_blocks(
    frames: Frames, truth: World, layout: Layout, pair: Arrow | None = None
) -> list[Block]:
    """The two graphs, the score, the tests of ``pair``, and the mistakes."""
    scores = score(frames.run.graph, _without_idle_arrows(truth))
    causes = {e: cause_of(e, frames.history) for e in scores.edges if e.outcome is not Match.RIGHT}
    drawn = [_drawn(scored, causes.get(scored), len(layout) > 6) for scored in scores.edges]
    for lagged in lagged_edges(frames.run):
        del lagged["action"]
        drawn.append(lagged)
    how = styled(" · click to draw or erase", "hint")
    verdict = (
        styled(f"✗ {count(len(causes), 'mistake')}, listed below.", "bad")
        if causes
        else styled("✓ Every edge is right.", "good")
    )
    found = f" Found {scores.arrows.right} of {count(scores.arrows.true, 'arrow')}"
    hidden = scores.confounded
    found += f" and {hidden.right} of {hidden.true} ↔." if hidden.true else "."
    blocks: list[Block] = [
        side_by_side(
            [text(styled("The truth", "strong"), how), _editable(truth, layout)],
            [
                text(styled("What RCD finds", "strong"), _given(frames)),
                graph_block("The estimate", layout, drawn),
            ],
        ),
        text(verdict, found),
        *(_pair_blocks(frames, *pair) if pair and {*pair} <= {*frames.run.table.names} else ()),
    ]
    tallies = table(
        ("", "Right", "Drawn", "True", "Precision", "Recall", "F"),
        [_scores("Arrows", scores.arrows), _scores("Confounded pairs", scores.confounded)],
    )
    if not causes:
        return [*blocks, tallies]
    rows: list[Row] = [
        (
            [styled(scored.outcome.value, "bad")],
            pair_text(scored, scored.true) if scored.true.value else "no edge",
            pair_text(scored, scored.drawn) if scored.drawn.value else "no edge",
            [step_link(index), f": {sentence(frames.history, index)}"],
        )
        for scored, index in causes.items()
    ]
    return [*blocks, table(("Mistake", "True", "Drawn", "Where it went wrong"), rows), tallies]


def _without_idle_arrows(world: World) -> World:
    """An arrow of strength 0 is no cause, so missing it is no mistake."""
    weights = {arrow: weight for arrow, weight in world.weights.items() if weight}
    curves = {arrow: shape for arrow, shape in world.curves.items() if arrow in weights}
    return replace(world, weights=weights, curves=curves)


def _editable(world: World, layout: Layout) -> Graph:
    graph = world_block("Your world", world, layout)
    graph["pick"] = {"type": "draw"}
    for drawn in graph["edges"]:
        drawn["action"] = {"type": "erase", "pair": [drawn["from"], drawn["to"]]}
        if drawn["kind"] == "lagged":
            drawn["action"]["index"] = int(drawn["mark"].removeprefix("lag "))
        drawn["title"] = f"Remove {drawn['title']}"
    return graph


def _given(frames: Frames) -> Part:
    run = frames.run
    return styled(f" · {run.settings.rules} rules{' and knowledge' * bool(run.knowledge)}", "hint")


def _pair_blocks(frames: Frames, a: str, b: str) -> list[Block]:
    """The step that gave the pair its direction, or else the last that tried to."""
    history = frames.history
    index = history.last_edit(a, b, Edit.ANCESTOR, Edit.CONFIRM)
    if index is None or history.trace[index].level != 1:
        index = history.last(a, b, Stage.ANCESTORS)
    if index is None:
        return []
    told = text("At ", step_link(index), f": {sentence(history, index)}")
    return [{"type": "tests", "gates": frames.both_ways(index)}, told]


def cause_of(scored: ScoredEdge, history: History) -> int:
    """The index of the step whose decision led to this mistake."""
    a, b = scored.a, scored.b
    repaired = history.last_edit(a, b, *Edit)
    if repaired is not None and history.trace[repaired].stage is Stage.REPAIR:
        return repaired
    found = history.last_edit(a, b, Edit.ANCESTOR)
    parent_test = history.last(a, b, Stage.PARENTS)
    examined = history.last(a, b, Stage.ANCESTORS)
    confounder_test = history.last(a, b, Stage.CONFOUNDERS)
    if scored.true is Link.NONE:
        # An indirect ancestor taken for a parent, or a correlation taken for a hidden cause.
        suspects = [confounder_test] if scored.drawn is Link.CONFOUNDED else [parent_test]
    elif scored.true is Link.CONFOUNDED:
        suspects = [found, confounder_test]
    elif parent_test is not None and history.trace[parent_test].subset == (a, b):
        suspects = [parent_test]
    else:
        suspects = [found, parent_test]
    return next(index for index in (*suspects, examined) if index is not None)


def _drawn(scored: ScoredEdge, index: int | None, crowded: bool) -> Edge:
    a, b = (scored.b, scored.a) if scored.drawn is Link.BACKWARD else (scored.a, scored.b)
    kind = _KINDS.get(scored.drawn, "arrow")
    if index is None:
        return edge(a, b, kind, "right")
    mark = "✗" if crowded else _MARKS.get(scored.outcome, "wrong kind")
    drawn = edge(
        a, b, kind, scored.outcome.value, {"mark": mark, "tone": "wrong", "action": go_to(index)}
    )
    if scored.drawn is Link.NONE:
        drawn["title"] = f"{pair_text(scored, scored.true)}: missed"
    return drawn


def _scores(name: str, tally: Tally) -> tuple[str, ...]:
    ratios = (f"{value:.2f}" for value in (tally.precision, tally.recall, tally.f))
    return (name, str(tally.right), str(tally.drawn), str(tally.true), *ratios)
