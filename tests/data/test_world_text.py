import pytest
from awkward import AWKWARD, any_name
from hypothesis import given, settings
from hypothesis import strategies as st

from rcd_widget import DataError, World
from rcd_widget.notation import quote
from rcd_widget.worlds.text import parse_world
from rcd_widget.worlds.writing import without_arrow


def test_arrows_weights_hidden_causes_and_lone_names_are_read():
    world = parse_world("A, B → C: 0.8  # both\nD <- C: −1.5\nF -> A, B: 2\nhidden: F\nalone")
    weights = {("A", "C"): 0.8, ("B", "C"): 0.8, ("C", "D"): -1.5, ("F", "A"): 2, ("F", "B"): 2}
    assert world == World(("A", "B", "C", "D", "alone"), weights, ("F",))


def test_a_hidden_cause_can_be_declared_with_its_arrows():
    assert parse_world("hidden: F -> A, B") == parse_world("hidden: F\nF -> A\nF -> B")


def test_names_that_look_the_same_are_one_variable():
    assert parse_world("A -> père's\npe\u0300re’s -> B").names == ("A", "père's", "B")


def test_a_double_arrow_makes_a_fresh_hidden_cause():
    world = parse_world("A <-> B\nB <-> A\nf1 ↔ B")
    assert world.hidden == ("f2", "f3")
    assert world.confounded == {frozenset("AB"), frozenset({"f1", "B"})}


def test_a_drawn_weight_depends_only_on_the_seed_and_its_own_link():
    small, large = parse_world("A -> B\nB <-> C"), parse_world("X <-> A\nX -> C\nA -> B\nC <-> B")
    assert small.weights["A", "B"] == large.weights["A", "B"]
    assert [small.weights["f1", e] for e in "BC"] == [large.weights["f2", e] for e in "BC"]
    drawn = [parse_world("A -> B", seed).weights["A", "B"] for seed in range(30)]
    assert all(0.5 <= abs(weight) <= 1 for weight in drawn)
    assert min(drawn) < 0 < max(drawn)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("B -> A", "cycle, A -> B -> A"),
        ("C -> C", "itself"),
        ("A -> B: 2", "already has the weight 1, on line 1"),
        ("A -> C: 0,8", "decimal point"),
        ("A -> C: inf", "not a weight"),
        ("A -> C:", "not a weight"),
        ("A -> C 0.8", "seems to end in a weight"),
        ("A -> C (0.8)", "seems to end in a weight"),
        ("A -/-> C", "only the arrows it has"),
        ("A -> F; hidden: F", "can only be a cause"),
        ("A <-> F; hidden: F", "can only be a cause"),
        ("hiden: F", "no known statement"),
        ("hidden:", "name is missing"),
        ("A -- C", "not an arrow"),
        ("A ->", "name is missing"),
    ],
)
def test_a_mistake_gives_its_line(line, message):
    with pytest.raises(DataError, match=f"^Line 2: .*{message}"):
        parse_world(f"A -> B: 1\n{line}")


def test_a_world_needs_two_observed_variables():
    with pytest.raises(DataError, match="at least 2"):
        parse_world("hidden: F\nF -> A")


def test_removing_an_arrow_leaves_the_other_lines_and_the_comments():
    text = "A -> B, C: 0.8  # both\nC <-> D # shared\nD -> E\n"
    assert without_arrow(text, "A", "B") == "B; A -> C: 0.8  # both\nC <-> D # shared\nD -> E\n"
    assert without_arrow(text, "f1", "D") == "A -> B, C: 0.8  # both\nC, D  # shared\nD -> E\n"


@settings(derandomize=True, max_examples=200, deadline=None)
@given(
    st.lists(any_name | st.sampled_from(AWKWARD), min_size=4, max_size=4, unique=True),
    st.floats(allow_nan=False, allow_infinity=False),
)
def test_any_names_and_weight_survive_the_removal_of_another_arrow(names, weight):
    a, b, c, hidden = names
    text = f"hidden: {quote(hidden)} -> {quote(a)}, {quote(b)}, {quote(c)}: {weight!r}"
    world = parse_world(without_arrow(text, hidden, b))
    assert (set(world.names), world.hidden) == ({a, b, c}, (hidden,))
    assert world.weights == {(hidden, a): weight, (hidden, c): weight}
