"""Nothing that was entered is lost: to a key, a rerun, a restart, or a notebook handed in."""

import html
import re

import pytest
from driving import Notebook, Panel, eventually, server
from nbconvert import HTMLExporter
from playwright.sync_api import expect

WORLD = "P -> Q\nQ -> R\nP -> S\n"


def sources(lab):
    return [
        (cell["cell_type"], cell["source"], cell.get("execution_count")) for cell in lab.cells()
    ]


def test_no_key_reruns_cuts_or_converts_the_cell(lab):
    panel = lab.open()
    panel.press("Prior knowledge")
    before = sources(lab)
    for where in (
        panel.button("Next step"),
        panel.sentence,
        panel.root.locator(".rcd-status"),
        panel.root.get_by_label("What you know"),
    ):
        where.click()
        for key in ("Escape", "x", "m", "d", "d", "Control+Enter", "Alt+Enter", "Control+Shift+-"):
            lab.page.keyboard.press(key)
    expect(panel.root.get_by_label("What you know")).to_have_value("xmdd")
    panel.expect_step(2)
    assert sources(lab) == before


def test_shift_enter_applies_text_and_elsewhere_moves_on(lab):
    panel = lab.open()
    panel.press("Prior knowledge")
    before = sources(lab)
    panel.root.get_by_label("What you know").click()
    lab.page.keyboard.type("D -> A")
    lab.page.keyboard.press("Shift+Enter")
    expect(panel.root).to_contain_text("1 statement of knowledge")
    expect(panel.root.get_by_label("What you know")).to_have_value("D -> A")
    panel.press("Next step")
    lab.page.keyboard.press("Shift+Enter")
    expect(lab.page.locator(".jp-Cell").nth(1)).to_have_class(re.compile("jp-mod-active"))
    assert sources(lab) == before


def test_the_notebook_is_saved_from_inside_the_panel(lab):
    panel = lab.open("ind_alpha=0.0123")
    panel.press("Next step")
    with lab.page.expect_request(
        lambda request: request.method == "PUT" and "ipynb" in request.url
    ):
        lab.page.keyboard.press("Control+s")


def do_some_work(panel):
    panel.more("Build a world")
    panel.root.get_by_role("textbox", name="The true graph").fill(WORLD)
    panel.press("Simulate and run RCD")
    expect(panel.node("P")).to_be_visible()
    panel.press("Data")
    panel.root.get_by_label("S", exact=True).click()
    expect(panel.root).to_contain_text("3 ticked")
    panel.press("Run RCD on the ticked columns")
    panel.press("Settings")
    panel.root.get_by_label("Rules").select_option(label="lingam")
    expect(panel.root).to_contain_text("3 variables (1 left out) · lingam rules")
    panel.press("Prior knowledge")
    box = panel.root.get_by_label("What you know")
    box.fill("P -> Q  # <b>$sure$</b>")
    panel.press("Apply")
    expect(panel.root).to_contain_text("1 statement")
    box.fill("P -> Q  # <b>$sure$</b>\nQ -> ")
    panel.node("R").drag_to(panel.graph, target_position={"x": 150, "y": 120})
    panel.root.get_by_label("Predict").check()
    panel.press("No sink")
    panel.press("Next question")
    panel.expect_step(2)
    panel.root.page.wait_for_timeout(1500)
    return panel.root.locator(".rcd-score").inner_text(), panel.place_of("R")[0]


def restore_and_check(panel, score, place):
    expect(panel.root).to_contain_text("4 variables · paper rules")
    offer = panel.root.locator(".rcd-offer")
    for words in ("Your world", "knowledge", "settings", "1 predict answer", "step 2"):
        expect(offer).to_contain_text(words)
    panel.press("Restore")
    expect(panel.root).to_contain_text("3 variables (1 left out) · lingam rules · 1 statement")
    panel.expect_step(2)
    expect(panel.root.locator(".rcd-score")).to_have_text(score)
    assert eventually(lambda: panel.place_of("R")[0] == pytest.approx(place, abs=2))
    panel.press("Prior knowledge")
    expect(panel.root.get_by_label("What you know")).to_have_value(re.compile(r"\nQ -> $"))


def test_work_survives_a_rerun_a_restart_a_reload_and_a_new_server(browser, tmp_path):
    code = "from rcd_widget import *\npanel = RCDWidget()\npanel"
    with server(tmp_path) as url:
        lab = Notebook(browser, tmp_path, url)
        work = do_some_work(lab.show(code))
        restore_and_check(panel := lab.show(code), *work)

        lab.evaluate("await notebook.sessionContext.restartKernel()")
        expect(panel.root.get_by_text("The kernel has stopped or restarted")).to_be_visible()
        icons = "all => all.filter(e => getComputedStyle(e, '::before').display !== 'none').length"
        assert lab.page.locator(".jupyter-widgets-disconnected").evaluate_all(icons) == 0
        restore_and_check(lab.show(code), *work)

        lab.save()
        lab.visit(url("lab/tree/test.ipynb"))
        panel = Panel(lab.page.locator(".rcd-panel"))
        panel.expect_step(2)  # the kernel lives on, and so does the panel
        panel.press("Next step")
        expect(panel.root.get_by_text("no longer records this panel")).to_be_visible()
        panel.press("Previous step")
        panel.expect_step(2)
        lab.page.wait_for_timeout(1500)
        lab.page.close()
    with server(tmp_path) as url:
        lab = Notebook(browser, tmp_path, url, fresh=False)
        record = lab.page.locator(".rcd-record")
        expect(record).to_be_visible()
        expect(record).to_contain_text("P -> Q  # <b>$sure$</b>")
        assert record.locator("img").evaluate("picture => picture.naturalWidth") > 100
        restore_and_check(panel := lab.show(code), *work)
        panel.root.get_by_label("Predict").uncheck()
        panel.more("Build a world")
        expect(panel.root.get_by_role("textbox", name="The true graph")).to_have_value(WORLD)
        lab.page.close()


def test_the_status_line_says_what_was_adjusted_for_and_what_restore_lost(lab):
    arguments = "example('chain', 100).data.assign(wave=[0, 1] * 50), adjust_for='wave'"
    panel = lab.open(f"{arguments}, view='result'")
    expect(panel.root).to_contain_text("3 variables (1 adjusted for)")
    lab.python("panel.knowledge = 'A -> B'; panel.model")
    panel.press("Run stability")
    expect(panel.root).to_contain_text("the share of 50 subsamples")
    expect(panel.button("Cancel")).to_have_count(0)
    lab.open(f"{arguments}, view='result'").press("Restore")
    panel.scroll_into_view()
    assert panel.in_sight(panel.button("Results of stability are not kept: run again"))


def test_a_saved_notebook_shows_the_work_but_no_answers(lab):
    panel = lab.open("example('chain'), cor_alpha=0.02")
    panel.press("Prior knowledge")
    panel.root.get_by_label("What you know").fill("A -> C")
    panel.press("Apply")
    panel.root.get_by_label("Predict").check()
    panel.press("No sink")
    record = lab.page.locator(".rcd-record")
    expect(record).to_contain_text("0 of 1")
    expect(record).to_be_hidden()

    def handed_in():
        page = HTMLExporter().from_notebook_node(lab.save())[0]
        return html.unescape(page[page.index("The RCD panel, as last left") :])

    page = handed_in()
    assert all(words in page for words in ("A -> C", "cor_alpha=0.02", "0 of 1", "<img"))
    assert "B → C" not in page and "B ⇢ C" not in page
    panel.root.get_by_label("Predict").uncheck()
    expect(record).to_contain_text("The final graph")
    assert "B → C" in handed_in()


def test_reruns_leave_one_search_and_few_widgets_and_a_held_panel_still_works(lab):
    lab.python("import gc, ipywidgets; from rcd_widget.panel.lifetime import _ALIVE")
    every = "(o for o in gc.get_objects() if issubclass(type(o), ipywidgets.Widget))"
    count = f"sum(widget.comm is not None for widget in {every})"
    big = "simulate(60, 4, 120, 4000)"
    lab.show("held = RCDWidget(knowledge='D -> A')\nheld").press("Next step")
    widgets = lab.value(count)
    for _ in range(4):
        panel = lab.show(f"panel = RCDWidget({big})\npanel")
    expect(panel.root).to_contain_text("Searching: pass")
    assert lab.value("sum(life._session.worker._next._timer is not None for life in _ALIVE)") == 1
    assert lab.value(count) <= widgets + 5
    again = lab.show("held")
    again.expect_step(2)
    again.press("Next step")
    again.expect_step(3)
    expect(again.root).to_contain_text("1 statement of knowledge")
    lab.python("held.close()")
