import pytest

from rcd_widget import RCD, World, example
from rcd_widget.analysis.knowledge_check import Standing, contradictions, standings_of
from rcd_widget.cli.command import main
from rcd_widget.engine.work import finish


def finding(data, statement):
    run = RCD(knowledge=statement).fit(data).run_
    return standings_of(run)[0]


@pytest.mark.parametrize("statement", ["A -> B", "A -/-> B"])
def test_an_effect_too_weak_to_detect_is_undecided(statement):
    weak = World(("A", "B"), {("A", "B"): 0.02})
    found = [finding(weak.sample(300, "uniform", seed), statement) for seed in range(5)]
    assert {one.standing for one in found} == {Standing.UNDECIDED}
    assert all("could miss a weak one" in one.reason and one.steps for one in found)


def test_each_reason_says_what_the_tests_found():
    statements = "A -> B", "B -> A", "B -/-> A", "A -/-> B"
    found = [finding(example("chain").data, statement) for statement in statements]
    assert [one.standing.value for one in found] == ["supported", "contradicted"] * 2
    assert all("A is an ancestor of B" in one.reason for one in found)


def wrong(data, knowledge, rules="paper"):
    return finish(contradictions(RCD(knowledge=knowledge, rules=rules).fit(data).run_))


@pytest.mark.parametrize("rules", ["paper", "refined", "curved"])
def test_a_contradiction_names_the_edges_that_rest_on_it(rules):
    (found,) = wrong(example("chain").data, "A -/-> B; B -> C", rules)
    assert str(found.statement) == "A -/-> B"
    assert frozenset("AB") in found.pairs
    assert frozenset("BC") not in found.pairs
    assert found.steps


def test_the_score_answers_where_the_search_found_no_sink():
    unlucky = example("repeat", seed=18).data
    assert frozenset("AD") in RCD().fit(unlucky).graph_.confounded
    assert finding(unlucky, "D -> A").standing is Standing.SUPPORTED
    assert "D → A passes" in wrong(unlucky, "A -> D")[0].reason


def test_gaussian_noise_and_a_hidden_cause_contradict_nothing():
    for seed in range(4):
        assert not wrong(example("chain", seed=seed, noise="gaussian").data, "C -> B -> A")
        assert not wrong(example("hidden cause", seed=seed).data, "A -/-> B; B -/-> A")


def test_a_contradiction_comes_first_in_the_report_and_the_command(tmp_path, capsys):
    data = example("hidden cause").data
    report = RCD(knowledge="C -> B").fit(data).report()
    assert repr(report).startswith("C -> B is contradicted. The tests find that B is an ancestor")
    assert report.html().index("is contradicted") < report.html().index("Model fit")
    table, known = tmp_path / "table.csv", tmp_path / "known.txt"
    data.to_csv(table, index=False)
    known.write_text("C -> B")
    assert main(["fit", str(table), "--knowledge", str(known)]) == 0
    assert capsys.readouterr().err.startswith("knowledge: C -> B is contradicted.")
