import json

import pytest
from controls import act, control, on_screen, press, stage, view
from drawn_models import drawn, model_showing, sample

from rcd_widget import RCDWidget, example
from rcd_widget.analysis import stability
from rcd_widget.analysis.effects import paths_of
from rcd_widget.panel.drawn import Blocks
from rcd_widget.worlds.text import parse_world


@pytest.fixture(autouse=True)
def _few_resamples(monkeypatch):
    monkeypatch.setattr(stability, "EFFECT_RESAMPLES", 3)


def work_through(panel):
    while stage(panel).pulse:
        act(panel, type="nudge", index=stage(panel).pulse)


def ask(panel, cause, outcome):
    work_through(panel)
    control(panel, "Effect of").value = cause
    control(panel, "on").value = outcome
    work_through(panel)


def marked(panel):
    base, patch = json.loads(stage(panel).drawing), json.loads(stage(panel).patch)
    edges = [e for i, e in enumerate(base["edges"]) if i not in patch["gone"]] + patch["added"]
    return {edge["from"] + edge["to"]: edge.get("path") for edge in edges}


def test_only_edges_on_whole_paths_are_marked():
    arrows = ["VW", "WX", "WY", "XM", "MY", "YK", "XC", "YC"]
    data = sample(**dict.fromkeys(arrows, 0.5))[:100]
    paths = paths_of(model_showing(data, drawn(arrows, [])).run_, "X", "Y")
    assert paths.causal == {frozenset("XM"), frozenset("MY")}
    assert (paths.closed, paths.open) == ({frozenset("WX"), frozenset("WY")}, set())
    assert paths.held == ("W",)


def test_a_question_is_marked_answered_and_settled_by_its_button():
    world = parse_world("hidden: f; f -> A: 1; f -> B: 1; A -> C: 0.7; B -> C: 0.7")
    panel = RCDWidget(world.sample(500), view="result")
    ask(panel, "A", "C")
    assert "Stability" not in on_screen(panel)
    assert marked(panel) == {"AC": "causal", "AB": "open", "BC": "open"}
    assert "A ↔ B is in the way" in on_screen(panel)
    press(panel, "Add the knowledge “A -/-> B”")
    work_through(panel)
    assert marked(panel) == {"AC": "causal", "AB": "closed", "BC": "closed"}
    assert view(panel)["roles"] == {"A": "cause", "B": "held", "C": "outcome"}
    assert panel.model.effect("A", "C").sentence in on_screen(panel)
    assert '"band"' in on_screen(panel)
    press(panel, "Put this away")
    assert set(marked(panel).values()) == {None}
    assert control(panel, "Effect of").value is None


def test_questions_are_kept_for_the_report_the_code_a_saved_run_and_the_next_panel(
    store, tmp_path, monkeypatch, capsys
):
    files = {}
    monkeypatch.setattr(Blocks, "download", lambda _, name, _mime, data: files.update({name: data}))
    panel = RCDWidget(example("chain", 150), view="result")
    ask(panel, "A", "C")
    control(panel, "Effect of").value = "C"  # which turns the question round
    assert control(panel, "on").value == "A"
    ask(panel, "C", "B")
    assert "Effects asked for" in panel.model.report().html()
    press(panel, "Forget C on B")
    assert "What C does to B" not in panel.model.report().html()
    control(panel, "Download the report").click()
    work_through(panel)
    exec(panel.to_code(), {"data": example("chain", 150).data})
    printed, report = capsys.readouterr().out, files["rcd-report.html"].decode()
    assert report.count("<h3>What ") == 3  # with "What to try next"
    for question in ("AC", "CA"):
        sentence = panel.model.effect(*question).sentence
        assert sentence in printed and sentence in report

    loaded = RCDWidget.load(panel.save(tmp_path / "run.rcd"))
    later = RCDWidget(example("chain", 150))
    control(later, "Restore").click()
    for other in (loaded, later):
        assert other.to_code().endswith('("A", "C"))\nprint(model.effect("C", "A"))\n')


def test_cancelled_resampling_can_be_started_again():
    panel = RCDWidget(example("chain", 150), view="result")
    work_through(panel)
    control(panel, "Effect of").value = "A"
    control(panel, "on").value = "A"
    assert "Choose two different" in on_screen(panel)
    control(panel, "on").value = "B"
    control(panel, "Cancel").click()
    work_through(panel)
    assert "effect-answer" not in on_screen(panel)
    press(panel, "Start again")
    work_through(panel)
    assert panel.model.effect("A", "B").sentence in on_screen(panel)
