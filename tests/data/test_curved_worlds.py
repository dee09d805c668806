import numpy as np
import pytest

from rcd_widget import DataError, World, simulate
from rcd_widget.worlds.shapes import SHAPES
from rcd_widget.worlds.text import parse_world
from rcd_widget.worlds.writing import without_arrow


@pytest.mark.parametrize("detail", ["-0.8 square", "square -0.8", "-0.8 * Square", "-0.8, square"])
def test_a_shape_goes_beside_the_weight(detail):
    world = parse_world(f"A -> B: {detail}")
    assert (world.weights, world.curves) == ({("A", "B"): -0.8}, {("A", "B"): "square"})


def test_curved_alone_picks_a_shape_that_other_lines_do_not_change():
    alone = parse_world("A -> B: curved", seed=3)
    more = parse_world("C <-> A: wave\nA -> B: curved", seed=3)
    assert more.curves == {**alone.curves, ("f1", "A"): "wave", ("f1", "C"): "wave"}
    assert {parse_world("A -> B: curved", s).curves["A", "B"] for s in range(40)} == set(SHAPES)


def test_removing_an_arrow_keeps_the_shapes_on_its_line():
    assert parse_world(without_arrow("A -> B, C: 0.5 hump", "A", "B")).curves == {
        ("A", "C"): "hump"
    }


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("A -> B: wiggly", "For a curve, add one of square"),
        ("A -> B: wave hump", "is not a weight"),
        ("A -> B: wave\nA -> B: hump", "already has the shape wave, on line 1"),
    ],
)
def test_a_bad_shape_is_explained(text, message):
    with pytest.raises(DataError, match=message):
        parse_world(text)


def test_a_curve_needs_an_arrow_and_a_known_shape():
    with pytest.raises(DataError, match="no weight"):
        World(("A", "B"), curves={("A", "B"): "wave"})
    with pytest.raises(DataError, match="Unknown shape"):
        World(("A", "B"), {("A", "B"): 1}, curves={("A", "B"): "wiggly"})


@pytest.mark.parametrize("shape", SHAPES)
def test_a_curve_varies_as_much_as_a_line_of_its_weight(shape):
    bent, none = (parse_world(f"A -> B: {w} {shape}").sample(4000, "uniform") for w in (0.8, 0))
    effect = bent["B"] - none["B"]
    assert effect.std() == pytest.approx(0.8 * bent["A"].std(), rel=0.05)
    assert abs(np.corrcoef(effect, bent["A"])[0, 1]) < 0.99


def test_simulate_bends_the_share_asked_for():
    straight, bent = simulate(seed=1).truth, simulate(curved=0.5, seed=1).truth
    assert (bent.weights, len(bent.curves), straight.curves) == (straight.weights, 24, {})
    with pytest.raises(ValueError, match="share"):
        simulate(curved=2)
