"""Build a world: where it starts, what its sliders do, and what it keeps."""

import numpy as np
import pytest
from controls import control, on_screen, press
from scipy.stats import kurtosis

from rcd_widget import RCDWidget, World, example, simulate
from rcd_widget.view.plots import Plots
from rcd_widget.worlds.text import parse_world
from rcd_widget.worlds.writing import with_strength, world_text

PAIR = World(("rain", "river"), {("rain", "river"): 1.0})


def opened(*data, **keywords):
    panel = RCDWidget(*data, **keywords)
    panel.last_step()
    panel.show("world")
    return panel


def test_a_sample_keeps_its_draws_as_its_rows_and_its_noise_change():
    first = PAIR.sample(500, "uniform")
    fewer, more, most = (PAIR.sample(rows, "uniform", extends=500) for rows in (200, 700, 5000))
    assert fewer.equals(first.head(200)) and more.head(500).equals(first)
    assert most.head(700).equals(more) and most.rain.abs().max() <= 1
    half, near, bell = (PAIR.sample(5000, "uniform", gaussian=g).rain for g in (0.5, 0.52, 1))
    assert half.corr(near) > 0.99
    assert np.allclose([half.std(), bell.std()], most.rain.std(), rtol=0.05)
    assert kurtosis(most.rain) < kurtosis(half) < -0.15 < kurtosis(bell) < 0.15
    with pytest.raises(ValueError, match="gaussian from 0 to 1"):
        PAIR.sample(gaussian=50)


def test_a_world_is_written_so_that_it_reads_back():
    awkward = World(("b 0.5", "a, c", "hidden"), {("a, c", "b 0.5"): -1e-7})
    for world in (awkward, simulate(6, 2, 7, curved=0.5).truth, parse_world("A -> B: 0.5 lag 2")):
        assert parse_world(world_text(world)) == world


@pytest.mark.parametrize(
    ("text", "arrow", "changed"),
    [
        ("A, B -> C  # why\nC -> D: wave", ("A", "C"), {("A", "C"): 0.3}),
        ("A -> B\nB <-> C  # why", ("f1", "B"), {("f1", "B"): 0.3, ("f1", "C"): 0.3}),
        ("hidden: f\nf -> A  # why\nf -> B: -1", ("f", "A"), {("f", "A"): 0.3, ("f", "B"): -0.3}),
    ],
)
def test_a_strength_changes_nothing_else(text, arrow, changed):
    before, edited = parse_world(text), with_strength(text, arrow, 0.3)
    after = parse_world(edited)
    assert (after.names, after.curves) == (before.names, before.curves) and "# why" in edited
    assert after.weights == {**before.weights, **changed}


def test_the_direction_is_lost_as_the_noise_turns_gaussian_and_the_code_repeats_it():
    panel = opened(PAIR.sample(1000, "uniform"), truth=PAIR)
    assert (control(panel, "Noise").value, control(panel, "Rows").value) == ("uniform", 1000)
    assert "Every edge is right" in on_screen(panel) and '"fails"' in on_screen(panel)
    control(panel, "Sample size").value = 1200
    control(panel, "How Gaussian").value = 0.9
    assert "look Gaussian" in on_screen(panel) and '"fails"' not in on_screen(panel)
    assert panel.model.graph_.directed, "a preview leaves the run on show alone"
    press(panel, "step 1")
    scope = {}
    exec(panel.to_code(), scope)
    assert scope["data"].equals(PAIR.sample(1200, "uniform", gaussian=0.9, extends=1000))
    assert scope["model"].graph_ == panel.model.graph_ and panel.model.graph_.confounded


def test_the_sliders_keep_the_draws_of_a_sample_from_python_or_say_that_they_cannot():
    given = example("chain", 200, noise="laplace", seed=18)
    panel = opened(given)
    assert "The sliders keep its random draws" in on_screen(panel)
    control(panel, "Sample size").value = 300
    control(panel, "Simulate and run RCD").click()
    assert np.allclose(panel.model.run_.table.values[:200], given.data)
    for other in (simulate(3, 0, 2, 100), given._replace(data=given.data[::-1])):
        assert "the first move draws new rows" in on_screen(opened(other))


def test_a_typed_world_outlasts_a_change_of_data_set_and_knowledge_comes_along():
    panel = opened(example("chain"), knowledge="A -> B")
    control(panel, "Strength").value = 0.0
    assert "and knowledge" in on_screen(panel)
    control(panel, "The true graph").value = typed = "P -> Q\nQ ->"
    control(panel, "Data set").value = "fork"
    assert parse_world(control(panel, "The true graph").value) == example("fork").truth
    control(panel, "Back to my earlier world").click()
    assert control(panel, "The true graph").value == typed


def test_the_points_drawn_are_a_fair_sample_of_a_simulated_table():
    panel = RCDWidget(PAIR.sample(2000, "uniform"))
    rain = panel.model.run_.table.values[Plots(panel.model.run_)._shown, 0]
    assert abs(rain.mean()) < 0.1 and rain.min() < -0.9 < 0.9 < rain.max()
