"""Work kept in every format comes back whole. record_kept.py shows what was entered."""

import shutil
from pathlib import Path

import pytest
from cells import running
from controls import act, control, on_screen, press, view

from rcd_widget import RCD, RCDWidget, example
from rcd_widget.panel.keeping.sheets import VERSION


@pytest.fixture(autouse=True, params=range(1, VERSION + 1))
def recorded(request, store, tmp_path, monkeypatch, no_event_loop):
    folder = Path(__file__).parent / "kept" / f"version-{request.param}"
    shutil.copytree(folder, store)
    shutil.copy(folder / "trial.csv", tmp_path)
    monkeypatch.chdir(tmp_path)
    return folder


def uniform(name):
    return example(name, noise="uniform")


def opened(cell, *data, **keywords):
    with running(cell):
        panel = RCDWidget(*data, **keywords)
    act(panel, type="seen", checked=True)
    return panel


def restored(cell, *data, **keywords):
    panel = opened(cell, *data, **keywords)
    control(panel, "Restore").click()
    return panel


def typed(panel):
    panel.show("knowledge")
    return control(panel, "What you know").value


def test_knowledge_settings_positions_answers_and_place():
    panel = restored("entries", uniform("repeat"))
    model = panel.model
    assert (model.rules, model.ind_alpha, model.max_explanatory_num) == ("lingam", 0.05, 3)
    assert panel.knowledge.to_text() == "D -> A\n"
    assert (panel.step, panel.predict) == (3, True)
    assert view(panel)["answers"]["0"]["choice"] == 1
    assert view(panel)["layout"]["A"] == [0.25, 0.75]
    assert typed(panel) == "D -> A  # <b>sûr</b>\nB -> "
    panel.view = "result"
    assert view(panel)["layout"]["B"] == [0.5, 0.125]


def test_a_files_preparation_and_an_edit_that_was_not_yet_run():
    steps = {"where": {"site": ["north", "south"], "age": {"min": 12}}, "exclude_rows": [2]}
    steps |= {"na_values": {"dose": [-99]}, "missing": "drop", "nrows": 88, "sep": ";"}
    steps |= {"transform": {"response": "log"}, "adjust_for": ["site"]}
    panel = restored("file", "trial.csv", sep=";")
    for left_out in (["age"], ["age", "spare"]):
        wanted = RCD(knowledge="dose -> größe").fit("trial.csv", **steps, exclude=left_out)
        assert list(panel.model.trace_) == list(wanted.trace_)
        assert panel.view == "data"
        control(panel, "Run RCD on the ticked columns").click()
        panel.show("data")


def test_a_built_world_and_the_work_on_another_data_set():
    panel = restored("world", uniform("chain"))
    assert list(panel.model.feature_names_in_) == ["P", "Q", "R"]
    assert (panel.step, typed(panel)) == (2, "P -> Q")
    assert "120 rows" in on_screen(panel)
    panel.show("world")
    assert control(panel, "The true graph").value == "P -> Q: 0.8\nQ <-> R\n"
    control(panel, "Data set").value = dict(control(panel, "Data set").options)["Chain"]
    assert panel.model.knowledge.to_text() == "A -> B\n"


def test_a_place_alone():
    assert restored("place", uniform("fork")).step == 4


def test_another_cell_finds_the_work_under_kept_work_and_leaves_its_file(store, recorded):
    panel = opened("new", uniform("repeat"))
    panel.show("kept")
    press(panel, "Bring back 1")
    assert panel.model.knowledge.to_text() == "D -> A\n"
    for file in recorded.glob("*.json"):
        assert (store / file.name).read_bytes() == file.read_bytes()
