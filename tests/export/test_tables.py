import csv
import io

import numpy as np
import pandas as pd
import pytest
from awkward import AWKWARD
from hypothesis import example as case
from hypothesis import given, settings
from hypothesis import strategies as st

from rcd_widget import RCD, example
from rcd_widget.engine.steps import Verdict
from rcd_widget.export.tables import edge_table, test_table, to_csv


def cells(content):
    return list(csv.reader(io.StringIO(content.decode("utf-8-sig"), newline="")))


def test_each_edge_has_its_coefficient_and_the_step_that_drew_it(awkward_run):
    table, graph = edge_table(awkward_run), awkward_run.graph
    arrows, pairs = table[table.kind == "directed"], table[table.kind == "confounded"]
    assert {(e.source, e.target): e.coefficient for e in arrows.itertuples()} == dict(
        awkward_run.coefficients
    )
    assert {frozenset((e.source, e.target)) for e in pairs.itertuples()} == graph.confounded
    assert table[table.given].source.tolist() == ["=1+1"]
    for edge in table.itertuples():
        step = awkward_run.trace[edge.step - 1]
        assert step.subset == (edge.source, edge.target)
        assert step.verdict in (Verdict.PARENT, Verdict.CONFOUNDED)


def test_a_graph_without_edges_still_has_the_columns():
    model = RCD().fit(np.random.default_rng(0).uniform(size=(50, 2)))
    assert cells(to_csv(model.edge_table())) == [
        [
            "source",
            "target",
            "kind",
            "coefficient",
            "given",
            "step",
            "standing",
            "reason",
            "low",
            "high",
            "link",
            "direction",
        ]
    ]


@pytest.mark.parametrize("rules", ["paper", "lingam"])
def test_every_test_of_every_step_has_a_row(rules):
    model = RCD(rules=rules).fit(example("repeat", 200).data)
    table = model.test_table()
    assert list(zip(table.step, table.variable, table.p_value, table.outcome, strict=True)) == [
        (number, test.variables[0], test.p_value, test.outcome.value)
        for number, step in enumerate(model.trace_, start=1)
        for test in step.all_tests()
    ]
    independence = table[table.question == "independent"]
    assert independence.candidate.tolist() == independence.variable.tolist()


def test_text_never_becomes_a_formula_and_numbers_stay_numbers():
    risky = ["=1+1", "+1", "-a", "@SUM(A1)", "\tx", " =1", "＝1"]
    frame = pd.DataFrame({"=head": risky, "number": -1.5, "mixed": [-2, None, *risky[2:]]})
    before = frame.copy()
    head, *rows = cells(to_csv(frame))
    assert head == ["'=head", "number", "mixed"]
    assert [row[0] for row in rows] == [f"'{text}" for text in risky]
    assert [row[1:] for row in rows[:3]] == [["-1.5", "-2"], ["-1.5", ""], ["-1.5", "'-a"]]
    assert frame.equals(before)


@pytest.mark.parametrize("table", [edge_table, test_table])
def test_awkward_names_stay_text_in_csv(awkward_run, table):
    content = to_csv(table(awkward_run))
    assert content.startswith(b"\xef\xbb\xbf")
    written = {cell for row in cells(content) for cell in row}
    assert written >= {*AWKWARD, "'=1+1"} - {"=1+1"}
    assert not any(cell.startswith("=") for cell in written)


@pytest.mark.parametrize("separator", ",;\t|")
@settings(derandomize=True, deadline=None, max_examples=60)
@given(st.lists(st.text('a=+-@,;|\t\r\n" ', max_size=5), min_size=2, max_size=4))
@case(["a;=2+2", "a\t=2+2", "a|=2+2"])
@case(["a", "b\n=2+2", 'a;"=2+2"', "a; @b"])
def test_no_separator_cuts_a_formula_out_of_a_name(separator, names):
    text = to_csv(pd.DataFrame([names, names[::-1]], columns=names)).decode("utf-8-sig")
    for row in csv.reader(io.StringIO(text, newline=""), delimiter=separator):
        assert not [cell for cell in row if cell.lstrip().startswith(tuple("=+-@"))]


def test_harmless_names_are_written_as_they_are():
    names = ["a;b", "a - b", "x=1", "a\tb", "a|b"]
    assert cells(to_csv(pd.DataFrame([names], columns=names))) == [names, names]
