from collections import Counter
from itertools import permutations
from math import prod

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from drawn_models import changes, drawn, model_showing, sample

from rcd_widget import RCD, Knowledge, World, example, simulate, stability, total_effects
from rcd_widget.engine.effects.diagram import Diagram
from rcd_widget.engine.effects.estimands import direct_estimands, total_estimands
from rcd_widget.engine.graph import Graph
from rcd_widget.engine.steps import Edit


def by_pair(effects):
    return {effect.cause + effect.effect: effect for effect in effects}


def test_effects_add_up_over_paths_in_original_units():
    data = sample(AB=0.8, BC=0.5, AC=-0.9) * [1, 1, 1000] + 1e9
    effects = by_pair(total_effects(model_showing(data, drawn(["AB", "BC", "AC"], []))))
    estimates = {pair: effect.estimate for pair, effect in effects.items()}
    assert estimates == pytest.approx({"AB": 0.8, "AC": -500, "BC": 500}, rel=0.15)
    assert effects["BC"].adjusted_for == ("A",)
    assert effects["BC"].low is effects["BC"].support is None


def test_a_sole_path_of_one_arrow_has_that_arrows_coefficient():
    model = RCD().fit(example("collider").data)
    estimates = [effect.estimate for effect in total_effects(model)]
    assert estimates == pytest.approx(model.adjacency_matrix_[2, :2].tolist())


def test_a_confounded_mediator_is_not_held_fixed():
    # Regressing C on its parents would be biased, as B and C share a cause.
    data = sample("f", AB=1, BC=1, AC=1, fB=1, fC=1)
    effects = by_pair(total_effects(model_showing(data, drawn(["AB", "AC", "BC"], ["BC"]))))
    assert effects["AC"].estimate == pytest.approx(2, abs=0.2)
    assert effects["BC"].estimate is None
    assert '"B" and "C" share a hidden cause' in effects["BC"].reason


def test_confounding_that_leads_nowhere_is_no_obstacle():
    data = sample("f", fA=1, fB=1, BC=0.7)
    (effect,) = total_effects(model_showing(data, drawn(["BC"], ["AB"])))
    assert effect.estimate == pytest.approx(0.7, abs=0.1)


def test_an_arrow_that_confounding_may_hide_prevents_an_estimate_until_ruled_out():
    data, edits = sample("f", fA=1, fB=1, AC=0.7, BC=0.7), drawn(["AC", "BC"], ["AB"])
    effect = by_pair(total_effects(model_showing(data, edits)))["AC"]
    assert effect.estimate is None
    assert '"A" shares a hidden cause with "B"' in effect.reason
    told = model_showing(data, edits, Knowledge(non_ancestors={"B": ["A"]}))
    assert by_pair(total_effects(told))["AC"].estimate == pytest.approx(0.7, abs=0.1)


def test_a_cycle_prevents_an_estimate():
    effects = total_effects(model_showing(sample(AB=1, BC=1), drawn(["AB", "BC", "CA"], [])))
    assert [("cycle" in e.reason, e.estimate) for e in effects] == [(True, None)] * 6


def test_an_untested_given_arrow_or_a_poor_fit_brings_a_caution():
    data, told = sample(AB=1), Knowledge(ancestors={"B": ["A"]})

    def caution(edits):
        return total_effects(model_showing(data, edits, told))[0].caution

    assert caution(drawn(["AB"], [])) == ""
    assert "on trust" in caution(changes(Edit.ARROW, ["AB"]))
    assert "fits poorly" in caution(drawn(["AB"], []) + changes(Edit.POOR_FIT, ["AB"]))


def test_every_estimand_is_exact_in_the_true_model():
    used = Counter()
    for seed in range(15):
        world = simulate(7, 3, 10, 10, seed=seed).truth
        weights = nx.to_pandas_adjacency(world.to_networkx())
        totals = np.linalg.inv(np.eye(len(weights)) - weights.to_numpy())
        covariance = pd.DataFrame(totals.T @ totals, weights.index, weights.index)
        totals = pd.DataFrame(totals, weights.index, weights.index)

        def exact(slope, covariance=covariance):
            x, z = (
                [first, *slope.held] for first in (slope.cause, slope.instrument or slope.cause)
            )
            return np.linalg.solve(covariance.loc[z, x], covariance.loc[z, slope.outcome])[0]

        # The graph as RCD would draw it, without the arrows under confounded pairs.
        graph = Graph(world.names, world.directed, world.confounded)
        diagram = Diagram(graph, (), Knowledge().resolve(world.names))
        for pair in permutations(world.names, 2):
            ways = [(way, totals) for way in total_estimands(diagram, *pair, 100)]
            used["refused"] += not ways
            hidden = [link for link in world.weights if frozenset(link) in world.confounded]
            if pair in world.directed and not hidden:
                ways += [(way, weights) for way in direct_estimands(diagram, *pair, 100)]
            for way, truth in ways:
                if way.method == "front door" and pair in hidden:
                    continue  # its stated assumption is false here
                used[way.method] += 1
                value = 0 if way.is_zero else sum(prod(map(exact, p)) for p in way.products)
                assert value == pytest.approx(truth.loc[pair], abs=1e-9), (seed, way)
    assert min(used[key] for key in ("refused", "adjustment", "no path", "instrument")) > 20
    assert used["front door"]


@pytest.mark.parametrize(("fraction", "replace"), [(0.3, False), (0.9, False), (0.5, True)])
def test_intervals_have_the_full_samples_width_however_rows_are_drawn(fraction, replace):
    data = World(("A", "B"), {("A", "B"): 0.8}).sample(200, "gaussian")
    model = RCD(knowledge=Knowledge(ancestors={"B": ["A"]})).fit(data)
    resampled = stability(model, resamples=3, fraction=fraction, replace=replace)
    (effect,) = total_effects(model, resampled)
    assert (effect.high - effect.low) / 2 == pytest.approx(1.96 / np.sqrt(200), rel=0.3)
    assert effect.support == 1


def test_resamples_of_another_model_are_refused():
    data = example("chain", rows=100).data
    resampled = stability(RCD().fit(data), resamples=1)
    assert total_effects(RCD().fit(data), resampled).to_frame()["low"].isna().all()
    for other in (RCD().fit(data * 2), RCD(ind_alpha=0.1).fit(data)):
        with pytest.raises(ValueError, match=r"stability\(model\) again"):
            total_effects(other, resampled)


def test_no_ancestors_give_an_empty_table():
    effects = total_effects(RCD().fit(World(("A", "B")).sample(50, "gaussian")))
    assert effects.to_frame().shape == (0, 9)
