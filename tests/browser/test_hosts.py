"""The panel among other widgets, and beside other notebooks."""

import shutil
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from playwright.sync_api import expect

ROOT = Path(__file__).resolve().parents[2]
BOXED = "import ipywidgets\npanel = RCDWidget()\nipywidgets.VBox([ipywidgets.HBox([panel])])"


def type_knowledge(panel, text):
    panel.press("Prior knowledge")
    panel.root.get_by_label("What you know").fill(text)
    panel.press("Apply")
    expect(panel.root).to_contain_text("1 statement of knowledge")


def test_the_panel_is_drawn_though_its_code_is_slow_to_load(lab):
    lab.page.evaluate(
        """() => {
            const linked = (globalThis[Symbol.for("rcd-widget modules")] ??= new Map());
            const later = new Promise((resolve) => setTimeout(resolve, 4000));
            linked.get = (key) => later.then(() => Map.prototype.get.call(linked, key));
        }"""
    )
    expect(lab.open().root).to_contain_text("4 variables")


def test_a_panel_in_a_box_leaves_one_record(lab):
    type_knowledge(lab.show(BOXED), "D -> A")
    lab.python("another = ipywidgets.VBox([panel])")
    record = lab.page.locator(".rcd-record")
    expect(record).to_contain_text("D -> A")
    expect(record).to_be_hidden()
    assert "D -> A" in lab.save().cells[0].outputs[-1].data["text/plain"]


def test_a_copy_shows_its_record_and_says_what_to_do_while_the_original_is_open(lab):
    type_knowledge(lab.open(), "D -> A")
    records = lab.page.locator(".rcd-record")
    expect(records).to_contain_text("D -> A")
    lab.save()
    shutil.copy(lab.folder / "test.ipynb", lab.folder / "copy.ipynb")
    lab.command("docmanager:open", path="copy.ipynb", options={"mode": "split-right"})
    try:
        expect(records).to_have_count(2)
        shown = lab.page.locator(".rcd-record:visible")
        expect(shown).to_have_count(1)
        expect(shown).to_contain_text("run the cells down to this one")

        lab.wait_for_kernel()
        panel = lab.show("from rcd_widget import *\nRCDWidget()")
        expect(lab.page.locator(".rcd-step")).to_have_count(2)
        expect(panel.root.page.get_by_role("button", name="Restore")).to_have_count(0)
        lab.save()
    finally:
        # The fixture fails the test if closing the tab, with its live panel, throws.
        lab.evaluate("notebook.context.model.dirty = false; notebook.close()")
        lab.page.wait_for_function(f"{lab._WIDGET}?.context?.path === 'test.ipynb'")
    expect(lab.page.locator(".rcd-panel")).to_have_count(1)


def test_a_download_is_a_click_that_reaches_the_body(lab):
    panel = lab.open()
    lab.page.evaluate(
        "document.body.addEventListener('click', ({target}) => window.clicked = target.download)"
    )
    panel.more("Export")
    panel.download("Download the code")
    assert lab.page.evaluate("window.clicked") == "rcd_run.py"
    expect(lab.page.locator("a[download='rcd_run.py']")).to_have_count(0)


def test_the_lab_extra_rules_out_the_ipywidgets_that_jupyterlab_cannot_draw():
    tomllib = pytest.importorskip("tomllib")
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    needs = map(Requirement, project["dependencies"] + project["optional-dependencies"]["lab"])
    assert any(need.name == "ipywidgets" and "7.8.5" not in need.specifier for need in needs)
