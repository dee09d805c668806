import json
import os

import pytest
from cells import running
from controls import act, control, on_screen, press, upload

from rcd_widget import RCDWidget, example
from rcd_widget.panel.keeping import store as store_module


def typed(panel, text, apply=True):
    panel.show("knowledge")
    control(panel, "What you know").value = text
    if apply:
        control(panel, "Apply").click()
    else:
        act(panel, type="seen", checked=True)
        control(panel, "What you know").value = text + " "
    return panel


def box(panel):
    panel.show("knowledge")
    return control(panel, "What you know").value


def test_nothing_is_restored_unasked_and_a_script_keeps_nothing(store):
    RCDWidget().knowledge = "A -> B"
    assert not store.exists()
    typed(RCDWidget(), "D -> A")
    panel = RCDWidget()
    assert not panel.model.knowledge
    assert control(RCDWidget(example("chain")), "Restore") is None
    control(panel, "Restore").click()
    assert panel.model.knowledge.to_text() == "D -> A\n"
    assert control(panel, "Restore") is None


def test_looking_around_before_restoring_loses_nothing(store, monkeypatch):
    monkeypatch.setattr(store_module, "MOST_PLACES", 3)
    typed(RCDWidget(), "D -> A")
    for _ in range(5):
        panel = RCDWidget()
        panel.first_step()
        control(panel, "Next step").click()
        panel.close()
    assert len(list(store.glob("place-*.json"))) == 3
    panel = RCDWidget()
    control(panel, "Restore").click()
    assert box(panel) == "D -> A"


def test_restore_can_be_undone_and_older_work_is_still_there():
    typed(RCDWidget(), "D -> A")
    typed(RCDWidget(), "D -> B")
    panel = typed(RCDWidget(), "A -> C")
    control(panel, "Restore").click()
    assert box(panel) == "D -> B"
    control(panel, "Undo").click()
    assert box(panel) == "A -> C"
    panel.show("kept")
    press(panel, "Bring back 2")
    assert box(panel) == "D -> A"


def test_work_on_an_upload_waits_for_the_file_and_holds_none_of_it(store):
    data = example("fork").data.round(5)
    content = data.to_csv(index=False).encode()

    def open_upload(panel):
        panel.show("data")
        upload(panel, "Upload a table", "mine.csv", content)
        control(panel, "Run RCD on the ticked columns").click()
        return panel

    typed(open_upload(RCDWidget()), "A -> C")
    (file,) = store.glob("*.json")
    assert not any(str(value) in file.read_text() for value in data["A"].head(50))
    panel = RCDWidget()
    control(panel, "Restore").click()
    assert "its rows never are" in on_screen(panel)
    assert open_upload(panel).model.knowledge.to_text() == "A -> C\n"


def test_undoing_an_edit_brings_the_score_back():
    panel = RCDWidget()
    panel.predict = True
    panel.first_step()
    act(panel, type="answer", index=0, choice=2)
    for alpha, answers in ((0.05, {}), (0.01, {0: {"choice": 2, "right": True}})):
        panel.configure(ind_alpha=alpha)
        panel.first_step()
        assert panel._viewer.answers == answers


def made(cell, notebook="notes.ipynb", **keywords):
    with running(cell, notebook):
        panel = RCDWidget(**keywords)
    act(panel, type="seen", checked=True)
    return panel


def listed(panel):
    panel.show("kept")
    return on_screen(panel)


def test_restore_offers_only_the_work_of_the_same_cell():
    typed(made("first"), "D -> A")
    other = made("second", rules="curved")
    assert control(other, "Restore") is None
    assert "another panel" in listed(other)
    press(other, "Bring back 1")
    assert box(other) == "D -> A"
    assert control(made("first"), "Restore")


def test_two_panels_of_one_cell_each_get_their_own_work():
    def pair():
        with running("both"):
            return RCDWidget(), RCDWidget()

    for panel, text in zip(pair(), ("D -> A", "D -> B"), strict=True):
        typed(panel, text)
    for panel, text in zip(pair(), ("D -> A", "D -> B"), strict=True):
        control(panel, "Restore").click()
        assert box(panel) == text


def test_work_follows_a_notebook_that_is_renamed_but_not_a_copy(tmp_path):
    first, second = tmp_path / "first.ipynb", tmp_path / "second.ipynb"
    first.touch()
    typed(made("cell", first), "D -> A")
    copy = made("cell", second)
    assert control(copy, "Restore") is None
    with running("next", second):
        assert "first.ipynb" in listed(copy)
    first.rename(second)
    assert control(made("cell", second), "Restore")


def test_a_place_comes_back_without_the_old_arguments_of_its_cell():
    made("cell").go_to(3)
    panel = made("cell", ind_alpha=0.02)
    assert "settings" not in control(panel, "Restore").tooltip
    control(panel, "Restore").click()
    assert (panel.step, panel.model.ind_alpha) == (3, 0.02)


def test_a_visitor_is_neither_offered_nor_deletes_the_work_of_another(store, monkeypatch):
    monkeypatch.setenv("SERVER_SOFTWARE", "voila/0.5")

    def visit(browser):
        panel = made("app")
        act(panel, type="seen", checked=True, name=browser)
        return panel

    typed(visit("one"), "D -> A")
    second = visit("two")
    assert control(second, "Restore") is None
    assert "another visitor" in listed(second)
    press(second, "Bring back 1")
    typed(second, "D -> B").show("kept")
    forget = control(second, "Forget all kept work")
    forget.click()
    forget.click()
    assert not any("D -> B" in file.read_text() for file in store.glob("*.json"))
    again = visit("one")
    control(again, "Restore").click()
    assert box(again) == "D -> A"


def test_restoring_leaves_the_earlier_work_and_lists_it_once(store):
    typed(made("cell"), "D -> A")
    for _ in range(2):
        control(panel := made("cell"), "Restore").click()
    typed(panel, "D -> B")
    assert sum("D -> A" in file.read_text() for file in store.glob("*.json")) == 2
    assert "Bring back 1" in listed(panel) and "Bring back 2" not in listed(panel)


def test_typed_work_is_never_evicted(store):
    for number in range(70):
        store_module.Store().write(f"panel{number}", {"text": "D -> A"}, False)
    assert len(list(store.glob("*.json"))) == 70


def test_a_panel_keeps_what_was_typed_on_any_number_of_tables(store):
    panel = typed(RCDWidget(), "D -> A  # the first")
    for seed in range(21):
        panel.show("world")
        control(panel, "Seed").value = seed
        control(panel, "Simulate and run RCD").click()
    (file,) = store.glob("*.json")
    assert "the first" in file.read_text()


@pytest.mark.skipif(os.name != "posix", reason="Windows has no such permissions")
def test_only_the_owner_can_read_kept_work(store):
    typed(RCDWidget(), "D -> A")
    (earlier,) = store.glob("*.json")
    assert (store.stat().st_mode | earlier.stat().st_mode) & 0o077 == 0
    earlier.chmod(0o644)  # as the first format's files were
    typed(RCDWidget(), "D -> B")
    assert {file.stat().st_mode & 0o777 for file in store.glob("*.json")} == {0o600}


def test_a_file_is_bounded_and_the_store_can_be_cleared(store):
    typed(RCDWidget(), "D -> B")
    panel = typed(RCDWidget(), "D -> A")
    typed(panel, "#" * store_module.MOST_BYTES, apply=False)
    assert "cannot be kept" in on_screen(panel)
    panel.show("kept")
    forget = control(panel, "Forget all kept work")
    forget.click()
    assert list(store.glob("*.json"))
    forget.click()
    assert not list(store.glob("*.json"))


def test_a_folder_that_cannot_be_written_is_reported_and_stops_nothing(store):
    store.write_text("a file, where the folder should be")
    panel = typed(RCDWidget(), "D -> A")
    assert "cannot be kept" in on_screen(panel)
    assert panel.model.knowledge


def damaged(value):
    """Copies of a JSON value with one part replaced by something of the wrong kind."""
    yield from (None, "text", -1e300, [[1]], {"a": {}})
    if isinstance(value, dict):
        for key, part in value.items():
            yield from ({**value, key: broken} for broken in damaged(part))


def test_a_damaged_store_stops_nothing(store):
    data = example("chain", 60)
    panel = typed(RCDWidget(data), "A -> B")
    panel.arrange()
    (file,) = store.glob("*.json")
    whole = file.read_text()
    for content in (whole[:50], "[" * 100_000, *map(json.dumps, damaged(json.loads(whole)))):
        for other in store.glob("*.json"):
            other.unlink()
        file.write_text(content)
        offers = panel._keeper.offers()
        assert all(offer.holds for offer in offers)
    file.write_text(whole.replace("A -> B", "A -> nobody").replace('"index":0', '"index":9999'))
    panel = RCDWidget(data)
    control(panel, "Restore").click()
    assert "nobody" in on_screen(panel) and box(panel) == "A -> nobody"
    assert panel.step == len(panel.model.trace_)


def test_restore_says_that_the_results_of_a_long_check_were_not_kept():
    def sweep(panel):
        panel.first_step()
        panel.show("trust")
        control(panel, "Run the sweep").click()
        while control(panel, "Cancel"):
            act(panel, type="nudge", index=0)

    sweep(typed(RCDWidget(example("chain", 100)), "A -> B"))
    panel = RCDWidget(example("chain", 100))
    control(panel, "Restore").click()
    assert panel.model.knowledge and "Results of the sweep are not kept" in on_screen(panel)
    sweep(panel)
    assert "not kept" not in on_screen(panel)


def test_columns_that_were_adjusted_for_are_not_counted_as_left_out():
    panel = RCDWidget(example("repeat", 100), adjust_for=["D"], exclude=["C"])
    panel.first_step()
    assert "2 variables (1 adjusted for, 1 left out)" in on_screen(panel)
