"""The repair has one objective, and its local scores outlast a change of knowledge."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rcd_widget import RCD, Knowledge, World, simulate
from rcd_widget.engine.evidence import SampleEvidence
from rcd_widget.engine.method import method_for
from rcd_widget.engine.repair.climb import Climb
from rcd_widget.engine.repair.structure import Structure
from rcd_widget.engine.settings import Settings


@settings(max_examples=12, derandomize=True, deadline=None, database=None)
@given(
    seed=st.integers(0, 1000),
    rules=st.sampled_from(["refined", "curved"]),
    noise=st.sampled_from(["cubed normal", "exponential", "uniform"]),
    children=st.integers(2, 3),
    told=st.sampled_from(["", "x0 -> x1", "x2 -/-> x3\nx4 -> x2", "randomised: x1"]),
)
def test_every_move_raises_the_score_by_the_gain_that_it_reports(
    seed, rules, noise, children, told
):
    data = simulate(6, 1, 7, 200, noise=noise, children=children, curved=0.3, seed=seed).data
    names = tuple(data.columns)
    method = method_for(SampleEvidence(names, data.to_numpy()), Settings(rules=rules))
    score = method.score(Knowledge.parse(told).resolve(names))
    nothing = (frozenset(),) * len(names)
    climb = Climb(score, Structure(nothing, nothing, tuple(range(len(names)))))
    path, gains = [climb.structure], []
    for move in filter(None, climb.moves()):
        path.append(climb.structure)
        gains.append(max(move.gains.values()))
    rises = np.diff([score(structure) for structure in path])
    assert len(rises) and rises.min() > 0
    assert rises == pytest.approx(gains)


@pytest.mark.parametrize("rules", ["refined", "curved"])
def test_a_change_of_knowledge_reuses_the_local_scores_and_alters_no_result(rules):
    data, truth = simulate(7, 1, 9, noise="exponential", seed=2)
    model = RCD(rules=rules).fit(data)
    evidence = model._shared_evidence()
    fits = (evidence.curved_equations if rules == "curved" else evidence.equations).equation
    cold = fits.cache_info().misses
    told = "{} -> {}".format(*min(truth.directed))
    model.set_params(knowledge=told).fit(data)
    assert fits.cache_info().misses - cold < cold / 4
    fresh = RCD(rules=rules, knowledge=told).fit(data)
    assert repr(list(model.trace_)) == repr(list(fresh.trace_))


@pytest.mark.parametrize("rules", ["refined", "curved"])
def test_a_forbidden_arrow_does_not_come_back_as_a_hidden_cause(rules):
    world = World(("A", "B"), {("A", "B"): 0.8})
    for seed in range(4):
        data = world.sample(400, "exponential", seed)
        graph = RCD(rules=rules, knowledge="A -/-> B").fit(data).graph_
        assert not graph.confounded
        assert ("A", "B") not in graph.directed


def test_a_known_order_keeps_a_link_that_fits_badly_and_still_finds_a_hidden_cause():
    rng = np.random.default_rng(0)
    a, hidden, *noise = rng.exponential(size=(5, 800))
    b = np.sqrt(a) * (1 + noise[0]) + np.sin(3 * a)
    data = pd.DataFrame({"A": a, "B": b, "C": hidden + noise[1], "D": hidden + noise[2]})
    graph = RCD(rules="refined", knowledge=Knowledge(tiers=list("ABCD"))).fit(data).graph_
    assert (graph.directed, graph.confounded) == ({("A", "B")}, {frozenset("CD")})


@pytest.mark.parametrize("rules", ["refined", "curved"])
def test_a_dependence_on_a_randomised_variable_is_its_effect(rules):
    rng = np.random.default_rng(1)
    treat = rng.integers(0, 2, 600)
    data = pd.DataFrame({"treat": treat, "pay": rng.exponential(1 + 0.5 * treat)})
    graph = RCD(rules=rules, knowledge="randomised: treat").fit(data).graph_
    assert (graph.directed, graph.confounded) == ({("treat", "pay")}, set())
    # The data alone make this pair a ↔.
    data = World(("A", "B"), {("f", "A"): 1, ("f", "B"): 1}, ("f",)).sample(500)
    graph = RCD(rules=rules, knowledge="randomised: A").fit(data).graph_
    assert (graph.directed, graph.confounded) == ({("A", "B")}, set())


def test_ruling_out_both_arrows_keeps_a_hidden_cause_and_the_dispersion():
    world = World(tuple("ABCD"), {("f", name): 1 for name in "ABC"} | {("D", "A"): 0.8}, ("f",))
    data = world.sample(600, "exponential", 0)
    evidence = SampleEvidence(world.names, data.to_numpy())
    method, nothing, costs = method_for(evidence, Settings(rules="refined")), (frozenset(),) * 4, []
    for told in ("", "A -/-> B; B -/-> A; A -> D"):
        score = method.score(Knowledge.parse(told).resolve(world.names))
        climb = Climb(score, Structure(nothing, nothing, (0, 1, 2, 3)))
        list(climb.moves())
        ends = sorted(map(evidence.sample.names.index, "AB"))
        assert tuple(ends) in climb.structure.confounded
        costs.append(score._dispersion)
    assert costs[0] == costs[1]
