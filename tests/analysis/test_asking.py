import pytest

from rcd_widget import RCD, KnowledgeError, World, example

UNLUCKY = example("repeat", seed=18)


def asked(knowledge=None, data=UNLUCKY.data, rules="paper", **options):
    model = RCD(knowledge=knowledge, rules=rules).fit(data)
    return [question.a + question.b for question in model.questions(**options)]


def test_pairs_that_the_search_left_open_come_first():
    assert set(asked(limit=2)) == {"AB", "AD"}
    assert len(asked()) == 5
    assert asked(limit=0) == []


def test_a_pair_that_fits_either_way_comes_before_a_closer_one_that_is_clear():
    clear = World(("A", "B"), {("A", "B"): 2.0}).sample(500, "cubed normal", 0)
    unclear = World(("C", "D"), {("C", "D"): 0.6}).sample(500, "gaussian", 1)
    assert asked(data=clear.join(unclear), rules="refined") == ["CD", "AB"]


def test_what_is_answered_implied_or_skipped_is_not_asked():
    assert set(asked("D -> A -> B", limit=9)) == {"AC", "BC", "CD"}
    assert "AB" not in asked("A -/-> B; B -/-> A", limit=9)
    assert asked("tiers: D < A < B < C") == []
    assert "AD" not in asked(skip=[("D", "A")], limit=9)


@pytest.mark.parametrize("rules", ["paper", "refined", "curved"])
def test_a_question_is_the_same_whichever_way_the_arrow_points(rules):
    pair = example("chain").data[["A", "B"]]
    tables = pair, pair.rename(columns={"A": "B", "B": "A"})[["A", "B"]]
    forward, backward = (RCD(rules=rules).fit(table) for table in tables)
    assert forward.graph_ != backward.graph_
    assert forward.questions() == backward.questions() != []


def test_bad_arguments_are_named():
    with pytest.raises(ValueError, match="limit is -1"):
        asked(limit=-1)
    with pytest.raises(KnowledgeError, match="not a pair"):
        asked(skip=("A", "B"))
