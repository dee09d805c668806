"""Ancestor sets, labels such as log(x), roots and sinks, and how a randomised variable is typed."""

import pickle

import numpy as np
import pytest
from awkward import any_name
from hypothesis import given, settings
from hypothesis import strategies as st

from rcd_widget import RCD, Knowledge, KnowledgeError, example
from rcd_widget.analysis.knowledge_check import Standing, standings_of
from rcd_widget.engine.knowledge import (
    Ancestor,
    NotAncestor,
    Randomised,
    Root,
    Sink,
    add_to_text,
    read_knowledge,
    remove_from_text,
    restricted,
    text_for,
)

pytestmark = pytest.mark.filterwarnings("ignore::rcd_widget.DataWarning")
NAMES = ("A", "B", "C")


@pytest.mark.parametrize(
    "text",
    [
        *("M_C = {A, B}", "M[C] = {A, B}", "M(C)={A,B}", "M_{C} = {A, B}  # why", "C: A, B"),
        *("M['C'] = ['A', 'B']", "C: {A, B}", "- M_C = {A}; M_C = {B}", "M_A = {}\nC: A, B"),
        *("M_A = ∅; M_C = {A, B}", "{'C': ['A', 'B']}", '{"C": {"A", "B"}, "A": set()}'),
        *("M = {C: [A, B]}", "{  # mine\n  'C': ['A',\n   'B'],\n}", "{‘C’: ‘A’}\nB -> C"),
        {"C": ["A", "B"]},
    ],
    ids=str,
)
def test_an_ancestor_set_is_read_however_it_is_typed(text):
    assert Knowledge.parse(text, NAMES) == Knowledge.coerce(text) == Knowledge({"C": ["A", "B"]})


@pytest.mark.parametrize(
    ("text", "statements"),
    [
        ("* -/-> A, B", (Root("A"), Root("B"))),
        ("*  <-/- C", (Sink("C"),)),
        ("* C ↛ *", (Sink("C"),)),
        ("* A -/-> B", (NotAncestor("A", "B"),)),
        ('"*" -/-> B', (NotAncestor("*", "B"),)),
        ("Randomized: A, B", (Randomised("A"), Randomised("B"))),
        ("M_randomised = {A}", (Ancestor("A", "randomised"),)),
        ("M_a = b -> C", (Ancestor("M_a = b", "C"),)),
    ],
)
def test_stars_and_headings_are_told_from_bullets_and_names(text, statements):
    assert Knowledge.parse(text).statements == statements


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("M_C = {A, B", "never closed"),
        ("M_C = [A, B", r"a \[ is never closed"),
        ("M_C = {A -> B}", "does not belong"),
        ("M_C = {A, D}", 'no variable called "D"'),
        ("M_C = {C}", "cycle"),
        ("{'C': ['A',\n'B'", "Line 1: a { is never closed"),
        ("{'C': ['A']} -> B", "does not belong in a dictionary"),
        ("{'C': {'A': 1}}", "no dictionary of ancestors"),
        ("{'C': 'A', 'B'}", "no dictionary of ancestors"),
        ("forbidden:\nA -> B", "no known statement"),
        ("tiers:\nC: A, B\nA", "does not belong"),
        ("randomised:", "a name is missing"),
        ("* -/-> *", "one side only"),
        ("* -> A", "Here, list them"),
        ("A -> B\nrandomised: B", r"contradict.*randomised: B \(line 2\)"),
        ("A -/-> *\nA -> B", r"contradict.*A -/-> \* \(line 1\)"),
    ],
)
def test_a_mistake_is_named(text, message):
    with pytest.raises(KnowledgeError, match=message):
        Knowledge.parse(text, NAMES)


@settings(derandomize=True, max_examples=150, deadline=None)
@given(st.lists(any_name, min_size=3, max_size=3, unique=True))
def test_any_names_come_back_unchanged(names):
    a, b, c = names
    knowledge = Knowledge({c: [a, b]}, randomized=a).add(Root(b), Sink(c))
    assert Knowledge.parse(knowledge.to_text()).statements == knowledge.statements
    assert pickle.loads(pickle.dumps(knowledge)) == knowledge


def test_stars_forbid_what_a_matrix_or_a_tetrad_file_would():
    constraints = Knowledge.parse("* -/-> A; C -/-> *").resolve(NAMES)
    assert constraints.forbidden == {"A": {"B", "C"}, "B": {"C"}, "C": set()}
    matrix = [[0, 0, 0], [-1, 0, 0], [-1, -1, 0]]
    assert Knowledge.from_lingam(matrix, NAMES).resolve(NAMES) == constraints
    tetrad = read_knowledge(b"/knowledge\nforbiddirect\n* A\nC *\n", NAMES)
    assert tetrad.resolve(NAMES) == constraints


def test_a_star_or_a_treatment_outlasts_a_column_that_is_left_out():
    knowledge = Knowledge.parse("* -/-> A; randomised: B, C")
    kept = restricted(knowledge, ("A", "B"), NAMES)
    assert kept.statements == (Root("A"), Randomised("B"))
    assert '"C", which is not searched' in kept.left_out[0]


def test_the_data_answer_a_root_and_a_sink():
    run = RCD(knowledge="* -/-> A, B; B -/-> *").fit(example("chain").data).run_
    standings = [f.standing for f in standings_of(run)]
    assert standings == [Standing.UNDECIDED, Standing.CONTRADICTED, Standing.CONTRADICTED]


def test_a_label_and_a_column_name_both_reach_a_transformed_variable():
    data, typed = np.exp(example("chain").data / 9), "M_log(C) = {log(1+A), B}  # mine\n"
    transform = {"A": "log1p", "B": "log", "C": "log"}
    knowledge = RCD(knowledge=typed).fit(data, transform=transform).run_.knowledge
    assert knowledge == Knowledge({"C": ["A", "B"]})
    assert (
        text_for(knowledge, typed) == add_to_text(typed, Ancestor("A", "C"), names=NAMES) == typed
    )
    assert remove_from_text(typed, Ancestor("A", "C")) == 'M["log(C)"] = {B}  # mine\n'
    assert Knowledge.parse('M["log(C)"] = {Δlog(B)}', NAMES) == Knowledge({"C": "B"})


def test_a_column_whose_name_looks_like_a_label_is_itself():
    names, text = ("x", "log(x)", "y"), "log(x) -> y\nx -> y\n"
    assert Knowledge.parse(text, names) == Knowledge({"y": ["log(x)", "x"]})
    assert remove_from_text(text, Ancestor("x", "y"), names) == "log(x) -> y\n"


@pytest.mark.parametrize(
    ("text", "statement", "left"),
    [
        ("M_C = {A, B, D}  # why\n", Ancestor("A", "C"), "M_C = {B, D}  # why\n"),
        (
            "{'C': ['A', 'B'],  # one\n 'D': ['C']}  # two\nE  =>  F\n",
            Ancestor("A", "C"),
            "M_C = {B}; M_D = {C}  # one\n # two\nE  =>  F\n",
        ),
        ("randomized: A, B # coin\n", Randomised("A"), "randomised: B  # coin\n"),
        ("# age\n* -/-> A\nB → C", Root("A"), "# age\nB → C"),
    ],
)
def test_withdrawing_one_statement_keeps_the_rest_and_the_comments(text, statement, left):
    assert remove_from_text(text, statement) == left
    assert Knowledge.parse(add_to_text(left, statement)) == Knowledge.parse(text)
