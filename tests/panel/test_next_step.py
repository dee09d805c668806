import numpy as np
import pandas as pd
import pytest
from controls import act, control, on_screen, press, view

from rcd_widget import RCD, RCDWidget, World, example
from rcd_widget.analysis.findings import findings_of
from rcd_widget.view.blocks import plain_text

PLAIN = World(("A", "B"), {("A", "B"): 0.8})
IN_ORDER = "Are these rows in time order?"


@pytest.fixture(scope="module")
def walks():
    steps = np.random.default_rng(0).uniform(-1, 1, (300, 3))
    return pd.DataFrame(steps.cumsum(axis=0), columns=["A", "B", "C"])


def suggested(data, **settings):
    return findings_of(RCD(**settings).fit(data).run_).suggestions


def offered(panel):
    """The headline's suggestion, once the search and its findings are done."""
    panel.model  # noqa: B018
    panel._analyses.finish()
    return view(panel)["result"]["blocks"][-1]


def answer(panel, words):
    buttons = (part for part in offered(panel)["parts"] if isinstance(part, dict))
    act(panel, **next(part["action"] for part in buttons if part["text"].startswith(words)))


def test_the_refined_rules_come_first_then_a_question_and_outlying_rows_after_that():
    data = PLAIN.sample(300, "gaussian")
    data.loc[7, "A"] = 400
    assert suggested(data)[0].label == "Leave out row 8"  # it hides the only link
    data[["C", "D"]] = PLAIN.sample(300, "gaussian", 1)
    refined, question, *_, rows, last = suggested(data)
    assert (refined.settings, last.label) == ({"rules": "refined"}, "Gather more data")
    assert question.advice().endswith("Does C affect D, or the reverse, or neither?")
    assert rows.question == 'Is there a mistake in "A", in row 8?'
    assert suggested(data, rules="refined")[0].topic == question.topic


def test_a_code_comes_first_as_a_question_that_a_private_report_does_not_quote():
    data = example("chain", noise="uniform").data
    data.loc[::20, "B"] = -9876
    model = RCD().fit(data)
    assert findings_of(model.run_).suggestions[0].question == (
        'In "B", does -9876 stand for a missing value?'
    )
    assert "9876" not in model.report(values=False).html()


@pytest.mark.parametrize("rules", ["paper", "refined"])
def test_a_contradicted_statement_is_not_met_with_a_call_for_more(rules):
    labels = [s.label for s in suggested(PLAIN.sample(500), rules=rules, knowledge="B -> A")]
    assert "Review your prior knowledge" in labels
    assert not {"Gather more data", "Add prior knowledge"} & set(labels)


def test_yes_applies_the_remedy_and_the_report_tells_of_both_runs(walks):
    panel = RCDWidget(walks, view="result")
    assert "Runs tried" not in panel.model.report().html()
    assert IN_ORDER in plain_text([offered(panel)])
    answer(panel, "Yes: use changes")
    page = panel.model.report().html()
    assert "transformed to ΔA, ΔB and ΔC, where" in page
    assert "We also tried 1 other run" in page
    assert "<td>rules=&quot;paper&quot;</td><td>none</td><td>none</td>" in page
    panel.configure(cor_alpha=0.02)
    panel.model  # noqa: B018
    panel.configure(cor_alpha=0.01)
    page = panel.model.report().html()
    assert "We also tried 2 other runs" in page and "cor_alpha=0.02</td><td>Transformed" in page


def test_no_changes_the_advice_everywhere_and_outlasts_the_panel(walks, tmp_path):
    def is_remembered(panel):
        panel.view = "result"
        headline, page = plain_text([offered(panel)]), panel.model.report().html()
        said = "You said that the rows are not in time order"
        return IN_ORDER not in headline + page and said in on_screen(panel) and said in page

    panel = RCDWidget(walks, view="result")
    act(panel, type="seen", checked=True)
    assert not is_remembered(panel)
    answer(panel, "No")
    assert is_remembered(panel)
    answer(panel, "Use the refined rules")
    assert is_remembered(panel) and panel.model.rules == "refined"
    assert is_remembered(RCDWidget.load(panel.save(tmp_path / "run.rcd")))
    later = RCDWidget(walks)
    control(later, "Restore").click()
    assert is_remembered(later)
    later.view = "data"
    assert IN_ORDER not in on_screen(later)
    press(later, "Offer it again: Use changes from row to row")
    assert IN_ORDER in on_screen(later)
    press(later, "No")
    assert is_remembered(later)
    assert not is_remembered(RCDWidget(walks[:200]))


def test_any_suggestion_can_be_declined_and_a_question_opens_its_page():
    panel = RCDWidget(PLAIN.sample(300, "gaussian"), view="result")
    answer(panel, "No thanks")
    assert "refined" not in str(panel.model.report())
    answer(panel, "Answer a question")
    press(panel, "I don't know")
    assert plain_text([offered(panel)]).startswith("Gather more data.")
    panel.show(None)
    press(panel, "Offer it again: Use the refined rules")
    assert plain_text([offered(panel)]).startswith("Use the refined rules")
