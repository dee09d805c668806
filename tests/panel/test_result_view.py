import json

import pytest
from controls import act, control, on_screen, stage, view

from rcd_widget import RCD, RCDWidget, World, example, stability
from rcd_widget.analysis import cores
from rcd_widget.analysis.jobs import Problem
from rcd_widget.analysis.stability import plan_resamples, summarise
from rcd_widget.engine.work import finish
from rcd_widget.panel import worker
from rcd_widget.panel.drawn import Blocks


def work_through(panel):
    while stage(panel).pulse:
        act(panel, type="nudge", index=stage(panel).pulse)


def drawn(panel):
    base, patch = json.loads(stage(panel).drawing), json.loads(stage(panel).patch)
    return [e for i, e in enumerate(base["edges"]) if i not in patch["gone"]] + patch["added"]


def test_the_view_shows_the_findings_of_the_model_and_predict_mode_hides_them():
    panel = RCDWidget(example("repeat", seed=18), view="result")
    edges = panel.model.edge_table()
    assert set(edges.standing) == {"supported", "tentative"}
    shown = {(e["from"], e["to"]): e["tone"] for e in drawn(panel)}
    assert shown == {(row.source, row.target): row.standing for row in edges.itertuples()}
    badge = f"model fit: {panel.model.report().verdict}"
    assert badge in on_screen(panel)
    doubtful = edges[edges.standing == "tentative"].iloc[0]
    assert doubtful.reason in panel.why(doubtful.source, doubtful.target)
    panel.predict = True
    assert panel.view == "steps" and "model fit" not in on_screen(panel)
    with pytest.raises(ValueError, match="'data', 'steps', 'result'"):
        panel.view = "graph"


def test_the_next_thing_to_try_is_a_button():
    panel = RCDWidget(example("repeat", seed=18), view="result")
    before = repr(panel.model)
    assert "action" in view(panel)["result"]["blocks"][-1]["parts"][0]
    act(panel, type="try", index=0)
    assert repr(panel.model) != before


def test_stability_comes_in_as_it_goes_is_oriented_like_the_edge_and_is_saved(
    monkeypatch, tmp_path
):
    monkeypatch.setattr(worker, "_SLICE", 0)
    monkeypatch.setattr(worker, "_REPORT_EVERY", 0)
    panel = RCDWidget(example("chain", 300).data[["C", "B", "A"]], view="result")
    wanted = stability(panel.model, resamples=6)
    control(panel, "Resamples").value = 6
    control(panel, "Run stability").click()
    while "of 1 subsample " not in on_screen(panel):
        assert stage(panel).pulse
        act(panel, type="nudge", index=stage(panel).pulse)
    monkeypatch.undo()
    work_through(panel)
    control(panel, "Run the sweep").click()
    work_through(panel)

    loaded = RCDWidget.load(panel.save(tmp_path / "run.rcd"))
    loaded.view = "result"
    assert loaded._analyses.stability.pairs == wanted.pairs
    assert loaded._analyses.sweep == panel._analyses.sweep != ()
    assert f'["{wanted.frequency("A", "B").forward:.0%}"' in on_screen(loaded)
    control(loaded, "Total effects").click()
    work_through(loaded)
    assert all(effect.low < effect.high for effect in loaded._analyses.effects)


def test_workers_give_the_shares_that_one_process_gives(monkeypatch):
    monkeypatch.setattr(cores, "_LEAST_SECONDS_LEFT", -1)
    monkeypatch.setattr("joblib.cpu_count", lambda: 2)
    monkeypatch.setattr(cores._Workers, "unfinished_task", wait_for_a_worker)
    model, found = RCD().fit(example("hidden cause", 150).data), {}
    plan = plan_resamples(model.run_, 5, None, False, 0)
    finish(cores.refit_on_every_core(Problem.of(model.run_), iter(plan), plan.count, found))
    assert summarise(model.run_, plan, found).pairs == stability(model, resamples=5).pairs


def wait_for_a_worker(workers):
    assert workers._pool is not None
    workers._found.update(
        {index: future.result(60) for index, (_, future) in workers._submitted.items()}
    )


def test_an_effect_that_cannot_be_identified_says_so():
    arrows = {("f", "A"): 1, ("f", "B"): 1, ("A", "C"): 1, ("B", "C"): 1}
    panel = RCDWidget(World(("A", "B", "C"), arrows, ("f",)).sample(1000), view="result")
    assert panel.model.graph_.confounded
    control(panel, "Total effects").click()
    work_through(panel)
    assert "cannot be estimated" in on_screen(panel) and '"none"' not in on_screen(panel)


def test_downloads_give_the_final_graph_unless_the_step_is_asked_for(monkeypatch):
    files = {}
    monkeypatch.setattr(Blocks, "download", lambda _, name, _mime, data: files.update({name: data}))
    panel = RCDWidget(example("hidden cause"))
    panel.first_step()
    panel.show("export")
    control(panel, "Format").value = "dot"
    control(panel, "Download").click()
    control(panel, "As at the step on show, not the final graph").value = True
    control(panel, "Download").click()
    assert b"->" in files["rcd.dot"] and b"->" not in files["rcd-step-1.dot"]
    control(panel, "As at the step on show, not the final graph").value = False
    control(panel, "Format").value = "dag"
    control(panel, "Download").click()
    assert '"warning"' in on_screen(panel)
    panel.show("trust")
    control(panel, "Download the report").click()
    work_through(panel)
    assert b"B \xe2\x86\x92 C" in files["rcd-report.html"]


@pytest.mark.parametrize("cancelled", [False, True])
def test_a_request_to_wait_goes_when_the_work_ends(cancelled):
    panel = RCDWidget(example("chain", 100))
    work_through(panel)
    panel.view = "result"
    control(panel, "Run the sweep").click()
    control(panel, "Total effects").click()
    assert "still running" in on_screen(panel)
    control(panel, "Cancel").click() if cancelled else work_through(panel)
    assert "still running" not in on_screen(panel)
    panel.configure(cor_alpha=0.02)
    control(panel, "Total effects").click()
    assert "has not finished" in on_screen(panel)
    work_through(panel)
    assert "has not finished" not in on_screen(panel)
