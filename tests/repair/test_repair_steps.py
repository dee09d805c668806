"""The repair as the panel sees it: steps, and the words for them."""

import math
from itertools import combinations

import numpy as np
import pytest

from rcd_widget import RCD, Knowledge
from rcd_widget.data.table import prepare
from rcd_widget.engine.evidence import SampleEvidence
from rcd_widget.engine.graph import Graph
from rcd_widget.engine.method import method_for
from rcd_widget.engine.run import Search
from rcd_widget.engine.settings import Settings
from rcd_widget.engine.steps import (
    Change,
    Edit,
    Hypothesis,
    Option,
    Question,
    Stage,
    Step,
    Test,
    Verdict,
)
from rcd_widget.view.repair_words import REPAIR_LINES, repair_line, repair_sentence
from rcd_widget.worlds.world import simulate


@pytest.fixture(scope="module", params=["cubed normal", "exponential", "uniform"])
def trace(request):
    return RCD(rules="refined").fit(simulate(9, 2, 16, noise=request.param, seed=1).data).trace_


def repairs(trace):
    return range(trace.passes[-1].start, len(trace))


def test_the_repair_is_one_more_pass(trace):
    *_, before, last = trace.passes
    assert (last.stage, last.number, last.level) == (Stage.REPAIR, before.number + 1, 0)


def test_no_pair_is_ever_both_an_arrow_and_confounded(trace):
    for index in repairs(trace):
        state = trace.state_after(index)
        assert not state.confounded & set(map(frozenset, state.arrows))


def test_each_verdict_says_what_happened_to_its_pair(trace):
    def edge(state, a, b):
        drawn = {"→": (a, b) in state.arrows, "←": (b, a) in state.arrows}
        drawn["↔"] = frozenset((a, b)) in state.confounded
        return next((sign for sign, there in drawn.items() if there), "-")

    meanings = {
        Verdict.ARROW_ADDED: {"-→"},
        Verdict.ARROW_REMOVED: {"→-"},
        Verdict.ARROW_REVERSED: {"←→"},
        Verdict.HIDDEN_CAUSE_ADDED: {"-↔", "→↔", "←↔"},
        Verdict.HIDDEN_CAUSE_REMOVED: {"↔-", "↔→"},
        Verdict.KEPT: {"--", "→→", "↔↔"},
        Verdict.PARENTS_RECHOSEN: {"--", "→→", "↔↔"},
        Verdict.POOR_FIT: {"--", "→→", "↔-"},
        Verdict.REORDERED: {"-→", "←→", "↔→"},
    }
    for index in repairs(trace):
        step, states = trace[index], (trace.state_before(index), trace.state_after(index))
        assert "".join(edge(state, *step.subset) for state in states) in meanings[step.verdict]
        assert bool(step.changes) == (step.verdict is not Verdict.KEPT)


def test_every_edge_of_the_draft_or_the_result_is_checked(trace):
    checked = {frozenset(trace[i].subset) for i in repairs(trace) if trace[i].tests}
    for state in (trace.state_before(repairs(trace)[0]), trace.state_after(-1)):
        assert state.confounded | set(map(frozenset, state.arrows)) <= checked


def test_every_step_has_words_that_name_its_pair(trace):
    for index in repairs(trace):
        step = trace[index]
        assert all(name in repair_sentence(step) for name in step.subset)
        assert 0 <= repair_line(step) < len(REPAIR_LINES)


def test_unrelated_columns_still_get_one_step():
    trace = RCD(rules="refined").fit(np.random.default_rng(0).uniform(size=(200, 3))).trace_
    assert [trace[i].verdict for i in repairs(trace)] == [Verdict.KEPT]


def test_the_work_pauses_before_the_first_repair_step():
    search = Search(prepare(simulate(4, 0, 3).data), Settings(rules="refined"), Knowledge())
    latest = [search.latest for _ in search.work()]
    first = next(k for k, step in enumerate(latest) if step and step.stage is Stage.REPAIR)
    assert latest[first - 1] is latest[first - 2]


def step(verdict, gains, **more):
    options = tuple(map(Option, Hypothesis, gains))
    return Step(Stage.REPAIR, 5, 0, ("A", "B"), verdict, options=options, **more)


def test_a_move_is_told_with_its_gain_and_side_effects():
    changes = (
        Change(Edit.NO_ARROW, "B", "A"),
        Change(Edit.NO_ARROW, "C", "A"),
        Change(Edit.ARROW, "A", "B"),
    )
    assert repair_sentence(step(Verdict.ARROW_REVERSED, [-50, 12.34, 0], changes=changes)) == (
        "B → A is turned round to A → B: the graph's score rises by 12.3, with C → A deleted."
    )


def test_a_check_names_the_best_rival_that_is_allowed():
    tests = (Test(Question.INDEPENDENT, ("A", "B"), 0.4, 0.01),)
    assert repair_sentence(step(Verdict.KEPT, [-50, 0, math.nan, -7], tests=tests)) == (
        "A → B stays: the next best explanation, A ↔ B, scores 7.0 less."
    )


def repair_of(data):
    names = tuple(data.columns)
    empty = Graph(names, frozenset(), frozenset())
    method = method_for(SampleEvidence(names, data.to_numpy()), Settings(rules="refined"))
    return method.repair(empty, Knowledge().resolve(names))


def test_a_review_weighs_the_linked_pairs_and_those_asked_for():
    data, truth = simulate(6, 1, 6, seed=1)
    linked = {*truth.confounded, *map(frozenset, truth.directed)}
    other = next(p for p in map(frozenset, combinations(data, 2)) if p not in linked)
    best = {
        frozenset(step.subset): max(step.options, key=lambda option: option.gain).hypothesis
        for step in filter(None, repair_of(data).review([other]))
    }
    assert best == (
        dict.fromkeys(linked, Hypothesis.FORWARD)
        | dict.fromkeys(truth.confounded, Hypothesis.HIDDEN_CAUSE)
        | {other: Hypothesis.NO_EDGE}
    )
