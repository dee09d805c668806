import json
import os

from playwright.sync_api import expect

from rcd_widget import example
from rcd_widget.limits import MAX_FILE_BYTES

AWKWARD = ["<b>x</b>", 'a"b', "$x_1$", "収入"]


def test_a_semicolon_file_is_uploaded_run_saved_and_reloaded(lab, tmp_path):
    file = tmp_path / "chain.csv"
    example("chain").data.assign(site="north").to_csv(file, sep=";", decimal=",", index=False)
    panel = lab.open()
    panel.press("Data")
    panel.upload("Upload a table", file)
    expect(panel.root).to_contain_text("500 rows, 4 columns, 3 ticked")
    panel.press("Run RCD on the ticked columns")
    expect(panel.root).to_contain_text("500 rows · 3 variables")
    panel.press("Last step")
    panel.expect_step("last")
    assert panel.edges("arrow") == {("A", "B"), ("B", "C")}

    panel.more("Export")
    panel.root.get_by_label("Run file").fill("mine.rcd")
    panel.press("Save")
    expect(panel.root).to_contain_text("Saved to")
    panel.download("Download the run").save_as(tmp_path / "copy.rcd")
    assert panel.download("Download").path().read_text().startswith("<?xml")

    panel = lab.show("panel = RCDWidget.load('mine.rcd')\npanel")
    panel.expect_step("last")
    assert panel.edges("arrow") == {("A", "B"), ("B", "C")}

    panel = lab.open()
    panel.more("Export")
    panel.upload("Upload a run", file)
    expect(panel.error).to_be_visible()
    expect(panel.root).to_contain_text("4 variables")
    panel.upload("Upload a run", tmp_path / "copy.rcd")
    expect(panel.root).to_contain_text("3 variables")
    panel.expect_step("last")


def test_a_file_past_jupyters_message_size_uploads_and_one_past_the_limit_is_refused(lab, tmp_path):
    file = tmp_path / "large.csv"
    file.write_text("a,b\n" + f"1.{'25' * 7},2.{'5' * 14}\n" * 350_000)
    panel = lab.open()
    panel.press("Data")
    panel.upload("Upload a table", file)
    expect(panel.root).to_contain_text("350,000 rows, 2 columns")
    os.truncate(file, MAX_FILE_BYTES + 1)
    panel.upload("Upload a table", file)
    expect(panel.error.first).to_contain_text("larger than the limit")
    panel.root.get_by_label("Data set").select_option(label="Example: Chain")
    panel.press("Steps")
    panel.press("Next step")
    panel.expect_step(2)


def test_awkward_names_stay_literal_text(lab):
    panel = lab.open(f"example().data.set_axis({json.dumps(AWKWARD)}, axis=1)")
    for section, part in (("Data", ".rcd-section:visible"), ("Prior knowledge", ".rcd-sets")):
        panel.press(section)
        for name in AWKWARD:
            expect(panel.root.locator(part)).to_contain_text(name)
    panel.node(AWKWARD[0]).click()
    panel.node(AWKWARD[1]).click()
    expect(panel.root).to_contain_text("1 statement of knowledge")
    expect(panel.sentence).to_contain_text('<b>x</b> and a"b')
    assert panel.graph.locator(".rcd-node text").all_text_contents() == AWKWARD
    expect(panel.root.get_by_text("x", exact=True)).to_have_count(0)
    expect(panel.root.locator("mjx-container")).to_have_count(0)
