"""What a user gets from rules="refined"."""

import warnings
from itertools import product

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from rcd_widget import RCD, Knowledge
from rcd_widget.errors import DataWarning
from rcd_widget.worlds.world import NOISES, World, simulate


def world(arrows, seed=0):
    """From "AB fA", where lower case is hidden."""
    letters = sorted(set(arrows) - {" "})
    return World.with_random_weights(
        [c for c in letters if c.isupper()],
        [tuple(arrow) for arrow in arrows.split()],
        [c for c in letters if c.islower()],
        seed,
    )


def refined(data, **settings):
    return RCD(rules="refined", **settings).fit(data)


def edges(graph):
    return graph.directed, graph.confounded


@pytest.mark.parametrize("noise", ["cubed normal", "exponential", "uniform"])
@pytest.mark.parametrize("arrows", ["AC AD BD CD fB fC", "AB BC fA fC"])
def test_graphs_beyond_the_papers_rules_come_out_right(arrows, noise):
    truth = world(arrows)
    assert edges(refined(truth.sample(2000, noise)).graph_) == edges(truth)


def test_a_linked_and_confounded_pair_is_drawn_as_confounded_only():
    truth = world("AB BC CD fB fC")
    assert edges(refined(truth.sample(1000)).graph_) == edges(truth)


def test_a_hidden_cause_of_three_gives_three_pairs():
    truth = world("fA fB fC DA")
    assert edges(refined(truth.sample(1000, "exponential")).graph_) == edges(truth)


@pytest.mark.parametrize(("cause", "noise"), [("laplace", "uniform"), ("uniform", "exponential")])
def test_a_hidden_cause_and_the_noises_may_differ_in_shape(cause, noise):
    data, rng = world("AB CD DE").sample(1000, "uniform", seed=9), np.random.default_rng(0)
    shared, own = NOISES[cause](rng, (1000, 1)), NOISES[noise](rng, (1000, 2))
    data[["F", "G"]] = shared / shared.std() + own / own.std()
    assert refined(data).graph_.confounded == {frozenset("FG")}


def test_the_repair_clears_away_false_confounded_pairs():
    data, truth = simulate(8, 0, 16, noise="exponential")
    assert RCD(MLHSICR=False).fit(data).graph_.confounded
    assert edges(refined(data).graph_) == edges(truth)


def test_coefficients_are_right_where_least_squares_is_biased():
    weights = {("A", "B"): 0.9, ("B", "C"): 0.6, ("f", "A"): 0.9, ("f", "C"): 0.9}
    data = World(("A", "B", "C"), weights, ("f",)).sample(4000, "uniform") * [1, 10, -100] + 5
    assert np.polyfit(data.B, data.C, 1)[0] < -7.5
    matrix = refined(data).adjacency_matrix_
    assert matrix[2, 1] == pytest.approx(-6, abs=0.5)
    assert matrix[1, 0] == pytest.approx(9, abs=0.3)


@pytest.mark.parametrize("decimals", [12, 1])
def test_order_units_and_signs_change_no_step(decimals):
    data = simulate(7, 2, 10, noise="exponential", seed=3).data.round(decimals)
    rng = np.random.default_rng(0)
    other = (data + 40) * [1e-6, -1, 3, -1e9, 7, 0.1, -2]
    other = other.iloc[rng.permutation(len(data)), rng.permutation(7)]
    first, second = ([(s.subset, s.changes) for s in refined(d).trace_] for d in (data, other))
    assert first == second


def test_noise_of_shared_size_is_poor_fit_and_not_a_hidden_cause():
    rng = np.random.default_rng(0)
    values = rng.uniform(-1, 1, (1000, 2)) * np.exp(rng.normal(0, 0.7, (1000, 1)))
    model = refined(pd.DataFrame(values, columns=["A", "B"]))
    assert edges(model.graph_) == (set(), set())
    assert model.run_.final_state.poor_fit == {frozenset("AB")}


@pytest.mark.parametrize("flaw", ["uneven", "curved"])
def test_a_flawed_arrow_stays_an_arrow_and_is_flagged(flaw):
    a, noise = np.random.default_rng(0).uniform(-1, 1, (2, 1000))
    b = a + (noise * (0.6 + 0.3 * a) if flaw == "uneven" else 0.5 * noise + 0.3 * a**2)
    model = refined(pd.DataFrame({"A": a, "B": b}))
    assert edges(model.graph_) == ({("A", "B")}, set())
    assert model.run_.final_state.poor_fit == {frozenset("AB")}


@pytest.mark.parametrize("seed", range(4))
def test_noise_that_grows_with_the_cause_does_not_turn_the_arrow_round(seed):
    rng = np.random.default_rng(seed)
    a = rng.gamma(6, 1 / 6, 600)
    b = a * rng.uniform(0.3, 1.7, 600)
    assert edges(refined(pd.DataFrame({"A": a, "B": b})).graph_) == ({("A", "B")}, set())


def test_one_far_row_of_a_cause_does_not_hide_its_arrow():
    data = world("AB").sample(500, "cubed normal")
    data.loc[0, "A"] = 1000 * data.A.std()
    model = refined(data)
    assert model.graph_.directed == {("A", "B")}
    assert model.run_.coefficients["A", "B"] == pytest.approx(world("AB").weights["A", "B"], 0.05)


def test_a_rounded_effect_keeps_its_parents():
    truth = world("AC BC")
    data = truth.sample(1000, "uniform")
    data["C"] = (3 * data.C).round()
    assert refined(data).graph_.directed == truth.directed


def test_gaussian_noise_brings_a_warning_and_other_noise_does_not():
    truth = world("AB BC")
    with pytest.warns(DataWarning) as caught:
        refined(truth.sample(500, "gaussian"))
    assert any("directions cannot be identified" in str(w.message) for w in caught)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        refined(truth.sample(500, "exponential"))


def test_the_warning_names_an_arrow_with_gaussian_noise_at_both_ends():
    gaussian = world("AB").sample(500, "gaussian")
    data = gaussian.join(world("CD").sample(500, "exponential", seed=1))
    note = refined(data).run_.notes[-1]
    assert '"A → B"' in note or '"B → A"' in note
    assert "C →" not in note
    settled = refined(data, knowledge=Knowledge(ancestors={"B": ["A"]}))
    assert not any("identified" in note for note in settled.run_.notes)


@pytest.mark.parametrize("seed", range(6))
def test_knowledge_holds_even_against_the_data(seed):
    data = simulate(6, 1, 9, 200, noise="exponential", seed=seed).data
    a, b, c, d, e, _ = map(str, np.random.default_rng(seed).permutation(data.columns))
    knowledge = Knowledge(ancestors={b: [a]}, non_ancestors={c: [a], d: [e]}, tiers=[[e], [b]])
    model = refined(data, knowledge=knowledge)
    graph = nx.DiGraph([*model.graph_.directed, (a, b)])
    graph.add_nodes_from(data.columns)
    assert nx.is_directed_acyclic_graph(graph)
    assert not any(nx.has_path(graph, *link) for link in [(a, c), (e, d), (b, e)])
    listed = [{data.columns[i] for i in found} for found in model.ancestors_list_]
    assert listed == [nx.ancestors(graph, name) for name in data.columns]


def test_a_given_ancestry_needs_less_evidence_but_is_not_forced_to_be_an_arrow():
    given = Knowledge(ancestors={"B": ["A"]})
    weak = [World(("A", "B"), {("A", "B"): 0.13}).sample(400, "laplace", s) for s in range(20)]
    without, with_it = (
        sum(len(refined(data, knowledge=knowledge).graph_.directed) for data in weak)
        for knowledge in (None, given)
    )
    assert with_it >= without + 3
    chain = world("AC CB")
    assert edges(refined(chain.sample(500), knowledge=given).graph_) == edges(chain)


AWKWARD = {
    "ten rows": lambda rng: rng.exponential(size=(10, 6)).cumsum(axis=1),
    "binary": lambda rng: (rng.normal(size=(200, 4)).cumsum(axis=1) > 0).astype(int),
    "mostly zero": lambda rng: np.maximum(rng.normal(size=(200, 4)).cumsum(axis=1) - 1.5, 0),
    "wild tails": lambda rng: (rng.standard_cauchy((200, 4)) ** 3).cumsum(axis=1),
    "nearly a copy": lambda rng: (rng.uniform(size=(200, 3)) * [1, 1e-4, 1]).cumsum(axis=1),
    "tiny units": lambda rng: rng.uniform(size=(200, 3)).cumsum(axis=1) * 1e-120,
}


@pytest.mark.parametrize("kind", AWKWARD)
def test_awkward_tables_give_finite_answers(kind):
    with warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)
        model = refined(AWKWARD[kind](np.random.default_rng(0)))
    assert model.graph_.directed or model.graph_.confounded or model.run_.final_state.poor_fit
    assert np.isfinite(list(model.run_.coefficients.values())).all()
    assert np.isfinite([option.gain for step in model.trace_ for option in step.options]).all()


def test_the_light_tunnel(shared_data):
    colours, sensors = ["red", "green", "blue"], ["current", "ir_1", "vis_1", "ir_2", "vis_2"]
    data = pd.read_csv(shared_data / "light_tunnel.csv", nrows=1000)[colours + sensors]
    graph, true = refined(data).graph_, set(product(colours, sensors))
    assert len(graph.directed & true) >= 14
    assert len(graph.directed - true) <= 3
    assert len(graph.confounded) <= 3
