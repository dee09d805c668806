import pytest
from controls import act, control, on_screen, press, view

from rcd_widget import RCDWidget, example


@pytest.fixture
def panel():
    data = example("chain").data.assign(D=example("chain", seed=1).data.A)
    panel = RCDWidget(data, exclude=["D"])
    panel.show("knowledge")
    yield panel
    panel.close()


def typed(panel):
    return control(panel, "What you know").value


def test_the_sets_are_editable_only_while_the_section_is_open(panel):
    panel.last_step()
    act(panel, type="state", kind="ancestor", effect="C", value="A")
    assert (view(panel)["editing"], typed(panel)) == (True, "A -> C\n")
    act(panel, type="retract", kind="ancestor", effect="C", value="A")
    assert typed(panel) == ""
    panel.show(None)
    assert not view(panel)["editing"]
    act(panel, type="edit-sets")
    assert view(panel)["editing"]


def test_tiers_and_a_randomised_variable_need_no_typing(panel):
    control(panel, "Tiers and randomised").value = True
    press(panel, "Add to tier 1", value="B")
    assert not panel.knowledge
    assert "One tier alone" in on_screen(panel)
    press(panel, "all the rest")
    press(panel, "Add to tier 3", value="A")
    assert str(panel.knowledge) == "tiers: B < C < A"
    press(panel, "Move tier 3 up")
    press(panel, "Move tier 2 up")
    press(panel, "Take C out of tier 3")
    press(panel, "Mark a variable as randomised", value="A")
    assert str(panel.knowledge) == "tiers: A < B\nrandomised: A"
    press(panel, "A was not randomised")
    press(panel, "Take B out of tier 2")
    assert not panel.knowledge
    control(panel, "Undo").click()
    assert str(panel.knowledge) == "tiers: A < B"


def test_a_column_that_is_not_searched_keeps_its_tier(panel):
    panel.knowledge = "tiers: A < D < B  # by date\n"
    control(panel, "Tiers and randomised").value = True
    press(panel, "Add to tier 4", value="C")
    control(panel, "Statements").value = True
    assert typed(panel) == "# by date\ntiers: A < D < B < C\n"
    press(panel, "Remove tiers: A < B < C")
    assert typed(panel) == "# by date\n"


def test_a_statement_that_only_follows_from_others_says_how_to_remove_it(panel):
    panel.knowledge = "A -> D -> B"
    press(panel, "Remove A -> B")
    assert "follows from what you said of a column that is not searched" in on_screen(panel)
