"""The benchmark's bookkeeping, on a made-up folder."""

import importlib
import json
from pathlib import Path

import pytest

from rcd_widget import example
from rcd_widget.engine.graph import Graph


@pytest.fixture
def benchmarks(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[2])
    names = "accuracy.outside", "tables.outside_cases"
    return [importlib.import_module(f"benchmarks.{name}") for name in names]


def graph(arrows, pairs=""):
    directed, confounded = map(tuple, arrows.split()), map(frozenset, pairs.split())
    return Graph(tuple("ABCD"), frozenset(directed), frozenset(confounded))


def test_each_kind_of_edge_is_counted(benchmarks):
    _, cases = benchmarks
    counts = cases.count(graph("AB CB AC", "AD BD"), graph("AB BA BC", "AD CD"))
    assert counts == cases.Counts(3, 3, 1, 1, 2, 1, 1)
    assert (counts + counts).f == pytest.approx(1 / 3)


def test_tables_are_read_and_an_unfinished_one_leaves_no_mean(benchmarks, tmp_path):
    outside, cases = benchmarks
    data, truth = example("chain")
    (folder := tmp_path / "known_graphs").mkdir()
    index = [{"file": f"{n}.csv", "family": "x", "directed": [*truth.directed]} for n in "ba"]
    index.append({"file": "c.csv", "family": "y", "tiers": [["A"], ["B", "C"]]})
    (folder / "index.json").write_text(json.dumps(index))
    for entry in index:
        data.to_csv(folder / entry["file"], index=False)

    first, second, ordered = tables = list(cases.known_graphs(tmp_path))
    assert (first.name, second.name) == ("a", "b")
    assert ordered.truth.directed == {("A", "B"), ("A", "C")}
    answers = outside.our_answers("paper", tables, tmp_path)
    _, whole, part = outside.f_table({"all": answers, "one": {first: answers[first]}}, tables)
    assert whole == ("all", "1.00", "1.00")
    assert part == ("one", "1.00 (1 of 2)", "–")
