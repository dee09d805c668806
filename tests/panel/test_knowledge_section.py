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


def test_a_contradicted_statement_leads_the_result_and_is_withdrawn_there():
    panel = RCDWidget(example("hidden cause"), knowledge="C -> B  # a hunch", view="result")
    panel.model  # noqa: B018
    headline = view(panel)["result"]
    assert headline["label"] == "Contradicted"
    assert "A ↔ C" in str(headline["blocks"])
    assert "1 contradicted" in on_screen(panel)
    assert "Model fit: good" not in on_screen(panel)
    act(panel, **next(p["action"] for p in headline["blocks"][0]["parts"] if "Withdraw" in str(p)))
    assert str(panel.model.graph_) == "B → C\nA ↔ B"
    assert view(panel)["result"]["label"] == "Model fit: good"


def test_result_offers_to_settle_what_the_published_rules_leave_as_hidden_causes():
    unlucky = example("repeat", seed=18)
    panel = RCDWidget(unlucky, knowledge="tiers: D < A, B, C", view="result")
    assert len(panel.model.graph_.confounded) == 2
    assert "could settle 1 of the 2 ↔" in on_screen(panel)
    settle = view(panel)["result"]["blocks"][-1]["parts"][0]
    assert settle["text"] == "Settle with the refined rules"
    assert "Use the refined rules" not in on_screen(panel)
    act(panel, **settle["action"])
    assert (panel.model.graph_.directed, panel.model.rules) == (unlucky.truth.directed, "refined")
    assert "could settle" not in on_screen(panel)


def test_a_randomised_variable_that_is_related_to_an_earlier_one_is_seen_in_the_result():
    panel = RCDWidget(example("chain"), knowledge="randomised: B; tiers: A < B", view="result")
    panel.model  # noqa: B018
    assert "B is related to A, which it cannot affect" in on_screen(panel)


def test_an_ancestry_that_only_the_user_vouches_for_is_said_to_hide_a_hidden_cause():
    panel = RCDWidget(example("hidden cause"), knowledge="A -> B")
    panel.last_step()
    panel.view = "result"
    panel.show("knowledge")
    assert "skip the test for a hidden cause" in on_screen(panel)


def test_questions_come_one_at_a_time_and_skips_are_kept(tmp_path):
    panel = RCDWidget(example("repeat", seed=18))
    panel.last_step()
    panel.show("knowledge")
    control(panel, "Questions").value = True
    first, second = panel.model.questions(2)
    assert f"Does {first.a} affect {first.b}, or the reverse, or neither?" in on_screen(panel)
    run = panel.model.run_
    press(panel, "I don't know")
    assert panel.model.run_ is run
    assert panel.model.questions(1) == [second]
    assert view(panel)["asked"] == [second.a, second.b]
    assert RCDWidget.load(panel.save(tmp_path / "run.rcd")).model.questions(1) == [second]

    press(panel, "Neither")
    assert str(panel.model.knowledge) == f"{second.a} -/-> {second.b}\n{second.b} -/-> {second.a}"
    assert "What changed" in on_screen(panel)
    control(panel, "Undo").click()
    control(panel, "Undo").click()
    assert panel.model.questions(1) == [first]

    while panel.model.questions():
        press(panel, "I don't know")
    assert "nothing left to ask" in on_screen(panel)
