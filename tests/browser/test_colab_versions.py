"""The panel on Colab's versions of the Jupyter packages, with a kernel that drops updates."""

import json
import os
import re
import secrets
import socket
import subprocess
from pathlib import Path

import pytest
from driving import LAPTOP, PATIENCE, Panel, _await_port, write_notebook
from needs import require
from playwright.sync_api import expect

pytestmark = pytest.mark.xdist_group("hosts")

HERE = Path(__file__).resolve().parent
VERSIONS = {"ipywidgets": "7.7.", "anywidget": "0.9.", "ipykernel": "6.17.", "notebook": "6.5."}


class ClassicNotebook:
    """Notebook 6, with two cells: the first shows panels, and the second asks the kernel things."""

    def __init__(self, page):
        self.page, self.errors = page, []
        page.on("pageerror", lambda error: self.errors.append(error.stack or error.message))
        page.wait_for_function(
            "window.Jupyter?.notebook?.kernel?.is_connected()"
            " && Jupyter.notebook.kernel.widget_manager"
        )

    def run(self, code, index=1):
        """Returns what it prints."""
        cell = f"Jupyter.notebook.get_cell({index})"
        self.page.evaluate(f"code => {{ {cell}.set_text(code); {cell}.execute(); }}", code)
        request = f"{cell}.kernel.get_callbacks_for_msg({cell}.last_msg_id)"
        self.page.wait_for_function(f"{request}.shell_done && {request}.iopub_done")
        outputs = self.page.evaluate(f"{cell}.output_area.toJSON()")
        assert [output for output in outputs if output["output_type"] == "error"] == []
        return "".join(output.get("text", "") for output in outputs)

    def open(self, arguments=""):
        self.run(f"from rcd_widget import *\npanel = RCDWidget({arguments})\npanel", 0)
        return Panel(self.page.locator(".rcd-panel"))

    def cells(self):
        return self.page.evaluate(
            "Jupyter.notebook.get_cells()"
            ".map((cell) => [cell.cell_type, cell.get_text(), cell.input_prompt_number])"
        )


@pytest.fixture(scope="module")
def _classic(browser, tmp_path_factory):
    python = os.environ.get("RCD_COLAB_PYTHON")
    require(python, "no Python with Colab's versions; make one with scripts/colab-environment")
    folder, token = tmp_path_factory.mktemp("classic"), secrets.token_hex(16)
    write_notebook(folder / "test.ipynb", "", "")
    spec = folder / "data" / "kernels" / "python3" / "kernel.json"
    spec.parent.mkdir(parents=True)
    command = [python, str(HERE / "deaf_kernel.py"), "-f", "{connection_file}"]
    spec.write_text(json.dumps({"argv": command, "display_name": "Deaf", "language": "python"}))
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    options = ["--ip=127.0.0.1", f"--port={port}", f"--NotebookApp.token={token}", "--no-browser"]
    options += ["--allow-root"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    environment = {
        **os.environ,
        "PYTHONPATH": str(HERE.parents[1]),
        "JUPYTER_PATH": str(folder / "data"),
        "JUPYTER_DATA_DIR": str(folder / "data"),
        "JUPYTER_CONFIG_DIR": str(folder / "config"),
    }
    with (folder / "log").open("w") as log:
        command = [python, "-m", "notebook", *options]
        server = subprocess.Popen(command, cwd=folder, env=environment, stdout=log, stderr=log)
        try:
            _await_port(port, server, folder / "log")
            with browser.new_page(viewport=LAPTOP) as page:
                page.set_default_timeout(PATIENCE)
                page.goto(f"http://127.0.0.1:{port}/notebooks/test.ipynb?token={token}")
                yield ClassicNotebook(page)
        finally:
            server.terminate()
            server.wait(30)


@pytest.fixture
def classic(_classic):
    _classic.errors.clear()
    yield _classic
    assert _classic.errors == []


def test_these_are_colabs_versions(classic):
    for name, version in VERSIONS.items():
        assert classic.run(f"import {name}; print({name}.__version__)").startswith(version)


def test_a_search_ends_and_is_redone_although_updates_are_dropped(classic):
    panel = classic.open("simulate(12, 2, 20, 300)")
    panel.expect_step(1)
    panel.press("Next step")
    panel.expect_step(2)
    panel.press("Prior knowledge")
    panel.root.get_by_label("What you know").click()  # unlike typing, this waits until it shows
    classic.page.keyboard.type("x1 -/-> x2")
    classic.page.keyboard.press("Shift+Enter")
    expect(panel.root.get_by_role("row", name="x1 -/-> x2")).to_contain_text(
        re.compile("supported|contradicted|undecided")
    )
    expect(panel.root).not_to_contain_text("Searching")
    expect(panel.root).to_contain_text("1 statement of knowledge")
    assert int(classic.run("print(get_ipython().kernel.dropped)")) > 0

    panel.more("Export")
    assert "rcd-panel" in panel.download("Download a web page").path().read_text()
    expect(classic.page.locator(".rcd-record")).to_contain_text("x1 -/-> x2")
    expect(panel.root.get_by_text("no longer records")).to_be_hidden()


def test_a_long_search_shows_progress_and_can_be_cancelled(classic):
    panel = classic.open("simulate(60, 4, 120, 4000)")
    expect(panel.root).to_contain_text("Searching: pass")
    panel.press("Cancel")
    expect(panel.button("Run again")).to_be_visible()


def test_the_panel_fits_and_no_key_reruns_cuts_or_converts_its_cell(classic):
    panel = classic.open()
    panel.expect_step(1)
    panel.scroll_into_view()
    assert panel.root.bounding_box()["height"] <= 640
    assert panel.in_sight(panel.root.locator(".rcd-transport > *, .rcd-node"))
    panel.press("Prior knowledge")
    before, box = classic.cells(), panel.root.get_by_label("What you know")
    for where in (panel.button("Next step"), panel.sentence, box):
        where.click()
        for key in ("Escape", "x", "m", "d", "d", "Control+Enter", "Alt+Enter"):
            classic.page.keyboard.press(key)
    expect(box).to_have_value("xmdd")
    panel.expect_step(2)
    panel.sentence.click()
    classic.page.keyboard.press("Shift+Enter")
    classic.page.wait_for_function("Jupyter.notebook.get_selected_index() === 1")
    assert classic.cells() == before


def test_a_panel_that_outlived_its_cell_wakes_when_it_is_shown(classic):
    classic.run("from rcd_widget import *\nheld = []")
    for _ in range(2):
        classic.run("held.append(RCDWidget())")
    assert classic.run("print(held[0]._lifetime.suspended)") == "True\n"
    classic.run("held[0]", 0)
    panel = Panel(classic.page.locator(".rcd-panel"))
    panel.press("Next step")
    panel.expect_step(2)
