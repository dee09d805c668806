"""Long work in slices: stepping while it searches, hosts with no loop, and letting go."""

import asyncio
import gc
import json
import subprocess
import sys
import threading
import weakref

import ipywidgets
import nbformat
import pytest
from controls import act, control, on_screen, stage, view
from nbclient import NotebookClient

from rcd_widget import RCD, RCDWidget, example, simulate
from rcd_widget.panel import session, worker


@pytest.fixture
def one_step_a_slice(monkeypatch):
    monkeypatch.setattr(worker, "_SLICE", 0)
    monkeypatch.setattr(worker, "_REPORT_EVERY", 0)
    monkeypatch.setattr(session, "_SHOWING_SHARE", float("inf"))


def nudge(panel, times=1):
    for _ in range(times):
        act(panel, type="nudge", index=stage(panel).pulse)


def outline(panel):
    return json.loads(stage(panel).outline)


def test_the_browser_alone_can_drive_a_search_with_no_thread(monkeypatch):
    monkeypatch.delattr(threading.Thread, "start")
    panel = RCDWidget()
    assert stage(panel).patience == 0
    while stage(panel).pulse:
        nudge(panel)
    assert outline(panel)["finished"]
    assert "500 rows" in on_screen(panel)


def test_an_event_loop_drives_it_unasked():
    async def watch():
        panel = RCDWidget()
        assert stage(panel).patience > 0
        while stage(panel).pulse:
            await asyncio.sleep(0.01)
        return outline(panel)

    assert asyncio.run(watch())["count"] == len(RCD().fit(example().data).trace_)


@pytest.mark.parametrize("rules", ["paper", "refined"])
def test_every_step_can_be_looked_at_as_it_arrives(one_step_a_slice, rules):
    panel, counts = RCDWidget(example("hidden cause", 200), rules=rules), []
    while stage(panel).pulse:
        nudge(panel)
        counts.append(outline(panel)["count"])
        act(panel, type="move", move="last_step")
        act(panel, type="why", pair=["A", "C"])
        assert view(panel)["frame"]["index"] == counts[-1] - 1
        assert ("so far" in view(panel)["why"]["title"]) != outline(panel)["finished"]
    assert counts == sorted(counts) and counts[0] == 1
    assert "error" not in on_screen(panel)
    assert panel.step == len(panel.model.trace_)


def test_cancel_keeps_the_steps_but_offers_no_result(one_step_a_slice, tmp_path):
    panel = RCDWidget()
    nudge(panel, 9)
    control(panel, "Cancel").click()
    act(panel, type="goto", index=4)
    assert (outline(panel)["count"], view(panel)["frame"]["index"]) == (9, 4)
    assert "unfinished, and no result" in on_screen(panel)
    panel.view = "result"
    assert view(panel)["result"]["label"] == "Unfinished"
    panel.show("export")
    control(panel, "Download the run").click()
    assert "has not finished" in on_screen(panel)
    with pytest.raises(RuntimeError, match="cancelled"):
        panel.save(tmp_path / "run.rcd")


def test_the_last_run_stays_until_the_new_one_reaches_the_cursor(one_step_a_slice):
    panel = RCDWidget()
    panel.go_to(9)
    panel._analyses.finish()  # or the findings would take every other slice
    subset = view(panel)["frame"]["subset"]
    panel.configure(cor_alpha=0.02)
    nudge(panel, 8)
    assert outline(panel)["finished"] and "the earlier one" in on_screen(panel)
    nudge(panel)
    assert (outline(panel)["finished"], outline(panel)["count"]) == (False, 9)
    assert view(panel)["frame"]["subset"] == subset
    assert panel.model.cor_alpha == 0.02 and panel.step == 9


def test_a_change_sends_only_the_edges_that_differ():
    panel = RCDWidget(simulate(12, 2, 20, 200), MLHSICR=False)
    panel.first_step()
    frames, whole, sent = panel._viewer.frames, stage(panel).drawing, 0
    for index in panel.model.trace_.change_indices:
        panel.go_to(index + 1)
        sent, whole = sent + (stage(panel).drawing != whole), stage(panel).drawing
        base, patch = json.loads(whole), json.loads(stage(panel).patch)
        edges = [e for i, e in enumerate(base["edges"]) if i not in patch["gone"]] + patch["added"]
        wanted = frames.drawing_before(index + 1)["edges"]
        assert sorted(edges, key=str) == sorted(wanted, key=str)
    assert sent * 10 < len(panel.model.trace_.change_indices)


def open_widgets():
    found = (item for item in gc.get_objects() if issubclass(type(item), ipywidgets.Widget))
    return sum(widget.comm is not None for widget in found)


def test_close_frees_everything():
    before, panel = open_widgets(), RCDWidget()
    panel.first_step()
    for name in ("data", "knowledge", "settings", "trust", "world", "truth", "export", "kept"):
        panel.show(name)
    panel.configure(cor_alpha=0.02)
    table, panel = weakref.ref(panel._session.request.table), panel.close()
    gc.collect()
    assert open_widgets() == before
    assert table() is None


def test_a_run_with_no_browser_saves_the_finished_result(tmp_path):
    cells = [
        "from rcd_widget import *\npanel = RCDWidget(simulate(12, 2, 20, 300))\npanel",
        "panel.configure(ind_alpha=0.05)",
    ]
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, cells)))
    NotebookClient(notebook, resources={"metadata": {"path": str(tmp_path)}}).execute()
    record = notebook.cells[0].outputs[-1].data["text/plain"]
    assert "ind_alpha=0.05" in record and "The final graph" in record
    assert "Searching" not in json.dumps(notebook.metadata.widgets)
    assert not list(tmp_path.iterdir())


def test_a_script_that_ends_with_an_open_panel_ends_quietly():
    code = "from rcd_widget import RCDWidget\npanel = RCDWidget()\npanel.last_step()"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert done.stderr == ""
