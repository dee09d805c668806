"""The built site, as a student with nothing installed meets it.

Python takes long to start in a browser, so the tests share one visit, and run in order.
"""

import os
from pathlib import Path

import pandas as pd
import pytest
import rdata
from driving import PATIENCE
from needs import require
from playwright.sync_api import expect
from static_site import Site, static_host

from rcd_widget import example, simulate
from rcd_widget.cli.site import run_site

pytestmark = pytest.mark.xdist_group("hosts")

LESSONS = sorted((Path(__file__).resolve().parents[2] / "notebooks").glob("[0-9]*.ipynb"))
CHAIN = {("A", "B"), ("B", "C")}


@pytest.fixture(scope="module")
def _visit(browser, tmp_path_factory):
    runtime = os.environ.get("RCD_PYODIDE")
    require(runtime, "no Pyodide to build the site with; set RCD_PYODIDE to an unpacked release")
    public, mine = tmp_path_factory.mktemp("public"), tmp_path_factory.mktemp("mine")
    (mine / "our data").mkdir()
    example("chain").data.to_excel(mine / "our data" / "chain.xlsx", index=False)
    example("chain").data.to_stata(mine / "our data" / "chain.dta", write_index=False)
    rdata.write_rds(mine / "our data" / "chain.rds", example("chain").data)
    # Not at the host's root, as on GitHub Pages.
    run_site([str(public / "course"), "--pyodide", runtime, "--add", str(mine)])
    with static_host(public) as host:
        site = Site(browser, host, "course")
        yield site, site.run_starter()
        site.browser.close()


@pytest.fixture
def site(_visit):
    site, _ = _visit
    site.errors.clear()
    yield site
    assert site.errors == []
    assert site.host.refused == []
    assert [request for request in site.host.asked if not request.startswith("GET ")] == []


@pytest.fixture
def panel(site, _visit):
    return _visit[1]


def test_it_opens_on_the_starter_which_steps_and_takes_knowledge(site, panel):
    expect(site.page.locator(".lm-mod-current[role=tab]:visible").last).to_have_text("start.ipynb")
    panel.expect_step(1)
    panel.press("Next step")
    panel.expect_step(2)
    panel.press("Prior knowledge")
    panel.root.get_by_label("What you know").fill("D -> A")
    panel.press("Apply")
    expect(panel.root).to_contain_text("1 statement of knowledge")
    expect(panel.root.get_by_role("row", name="D -> A")).to_contain_text("supported")


def test_work_survives_a_reload_without_being_saved(site, panel):
    panel.press("Prior knowledge")
    panel.root.get_by_label("What you know").wait_for(state="hidden")
    site.page.locator(".jp-CodeCell .cm-content").nth(1).click()
    site.page.keyboard.type("  # my note")
    site.page.wait_for_function("!window.jupyterapp.shell.currentWidget.context.model.dirty")
    site.visit(site.address)
    expect(site.page.get_by_text("# my note")).to_be_attached()
    expect(site.page.locator(".rcd-record")).to_contain_text("D -> A")
    expect(site.page.locator(".rcd-record")).to_contain_text("run the cells down to this one")
    site.run_starter().press("Restore")
    expect(panel.root).to_contain_text("1 statement of knowledge")
    panel.expect_step(2)


def test_a_slider_searches_a_world_again(site, panel):
    panel.more("Build a world")
    board = panel.root.locator(".rcd-board")
    expect(board).to_contain_text("Every edge is right")
    panel.root.get_by_role("slider", name="How Gaussian").press("End")
    expect(board).to_contain_text("look Gaussian")
    panel.press("Steps")


def upload_and_run(panel, file, shape):
    panel.press("Data")
    panel.upload("Upload a table", file)
    expect(panel.root).to_contain_text(shape)
    panel.press("Run RCD on the ticked columns")


def test_a_long_search_shows_progress_and_can_be_cancelled(panel, tmp_path):
    simulate(60, 4, 120, 1000).data.to_csv(tmp_path / "wide.csv", index=False)
    upload_and_run(panel, tmp_path / "wide.csv", "1,000 rows, 60 columns")
    expect(panel.root).to_contain_text("Searching: pass")
    panel.press("Cancel")
    expect(panel.button("Run again")).to_be_visible()


def test_an_uploaded_table_is_run_and_its_report_downloaded(panel, tmp_path):
    example("chain").data.to_csv(tmp_path / "chain.csv", index=False)
    upload_and_run(panel, tmp_path / "chain.csv", "500 rows, 3 columns")
    expect(panel.root).to_contain_text("500 rows · 3 variables")
    panel.press("Last step")
    panel.expect_step("last")
    assert panel.edges("arrow") == CHAIN
    panel.press("Result")
    report = panel.download("Download the report").path().read_text(encoding="utf-8")
    assert "chain.csv" in report
    assert "supported" in report


def test_stability_runs_where_there_are_no_other_processes(site, panel):
    panel.root.get_by_label("Resamples").fill("4")
    site.page.keyboard.press("Tab")
    panel.press("Run stability")
    expect(panel.root).to_contain_text("the share of 4 subsamples")


def test_a_figure_is_drawn_with_nothing_to_install(site, panel):
    panel.more("Export")
    formats = panel.root.get_by_label("Format")
    formats.select_option(label=formats.get_by_text("PNG").text_content())
    assert panel.download("Download").path().read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("name", ["chain.xlsx", "chain.dta", "chain.rds"])
def test_the_teachers_data_is_read_with_nothing_to_install(site, name):
    site.python("from rcd_widget import read_table")
    read = pd.DataFrame(site.value(f"read_table('our data/{name}').to_dict('list')"))
    pd.testing.assert_frame_equal(read, example("chain").data)


def test_the_browser_multiplies_matrices_with_blas(site):
    site.python("from rcd_widget.stats import products")
    assert site.value("products.product is products.by_scipy")


@pytest.mark.parametrize("lesson", LESSONS, ids=lambda path: path.stem)
def test_a_lesson_runs(site, lesson):
    cells = site.run_lesson(lesson.name)
    outputs = [output for cell in cells for output in cell["outputs"]]
    assert [output["traceback"] for output in outputs if output["output_type"] == "error"] == []
    assert cells
    assert all(cell["execution_count"] for cell in cells)
    # Whatever was left to the event loop must come to an end too.
    expect(site.page.locator(".rcd-panel .rcd-step").first).to_be_attached()
    # A search under the curved rules is slow here, above all beside other tests.
    expect(site.page.get_by_text("Searching")).to_have_count(0, timeout=3 * PATIENCE)
