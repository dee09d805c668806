import re
from itertools import product

import pytest
from driving import Panel, eventually
from playwright.sync_api import expect

from rcd_widget import RCD, example, read_table


@pytest.fixture(scope="module")
def trace():
    return RCD().fit(example("repeat").data).trace_


def test_every_displayed_p_value_is_the_engines(lab, trace):
    panel = lab.open()
    heights = set()
    for number, step in enumerate(trace, start=1):
        panel.expect_step(number)
        texts = panel.measure(".rcd-value", "value => value.innerText")
        shown = sorted(float(text[4:]) for text in texts if text.startswith("p "))
        tested = sorted(max(test.p_value, 1e-300) for test in set(step.all_tests()))
        assert shown == pytest.approx(tested, rel=0.051, abs=0)
        heights.add(panel.root.bounding_box()["height"])
        panel.press("Next step")
    assert len(heights) == 1
    assert panel.edges("arrow") == example("repeat").truth.directed


def test_buttons_move_by_pass_and_by_change(lab, trace):
    panel = lab.open()
    changes, starts = trace.change_indices, [one_pass.start for one_pass in trace.passes]
    for button, index in [
        ("Next change", changes[0]),
        ("Next change", changes[1]),
        ("Previous change", changes[0]),
        ("Next pass", starts[1]),
        ("Next pass", starts[2]),
        ("Previous step", starts[2] - 1),
        ("Previous pass", starts[1]),
        ("Last step", len(trace) - 1),
        ("First step", 0),
    ]:
        (panel.more if button in ("Previous change", "Previous pass") else panel.press)(button)
        panel.expect_step(index + 1)
    panel.press("Next pass")
    expect(panel.root.locator(".rcd-summary")).to_contain_text("l resets to 1")


def test_keys_work_in_the_panel_and_leave_the_notebook_alone(lab):
    panel = lab.open()
    panel.press("Next step")
    lab.page.keyboard.press("ArrowRight")
    panel.expect_step(3)
    lab.page.keyboard.press("End")
    panel.expect_step("last")
    lab.page.keyboard.press("Home")
    expect(panel.root.locator("[aria-live]")).to_contain_text("Step 1 of")
    lab.page.locator(".jp-Cell .cm-content").last.click()
    lab.page.keyboard.press("ArrowRight")
    assert lab.value("panel.step") == 1


def test_timeline_scrubs_and_play_runs_to_the_end(lab):
    panel = lab.open()
    timeline = panel.root.get_by_role("slider", name="Timeline")
    box = timeline.bounding_box()
    lab.page.mouse.move(box["x"] + 5, box["y"] + 10)
    lab.page.mouse.down()
    lab.page.mouse.move(box["x"] + box["width"] * 0.9, box["y"] + 10, steps=8)
    lab.page.mouse.up()
    expect(panel.root.locator(".rcd-position")).to_contain_text("Confounders")
    panel.press("More")
    panel.root.get_by_label("Speed").select_option(label="Fastest")
    panel.press("Play")
    panel.expect_step("last")
    expect(panel.button("Play")).to_be_visible()


def test_an_edge_leads_to_its_step_and_a_pair_to_its_reasons(lab, trace):
    panel = lab.open()
    panel.press("Last step")
    panel.expect_step("last")
    (box,) = panel.boxes('.rcd-stage [data-from="D"][data-to="B"] .rcd-line')
    lab.page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    expect(panel.sentence).to_contain_text("D is a parent of B")
    panel.node("A").click()
    panel.node("C").press("Enter")
    why = panel.root.locator(".rcd-why")
    expect(why).to_contain_text("Why no edge between A and C?")
    why.get_by_role("button", name=re.compile("step")).first.click()
    panel.expect_step(2)


def test_a_dragged_node_stays_put_across_steps_and_reruns(lab):
    panel = lab.open()
    panel.node("A").drag_to(panel.graph, target_position={"x": 150, "y": 120})

    def is_in_place():
        return panel.place_of("A")[0] == pytest.approx(150, abs=2)

    assert eventually(is_in_place)
    panel.press("Next pass")
    panel.press("Settings")
    panel.root.get_by_label("Rules").select_option(label="lingam")
    expect(panel.root).to_contain_text("What changed with rules = lingam (was paper)?")
    assert is_in_place()


def test_two_panels_are_independent(lab):
    lab.show("panel, other = RCDWidget(), RCDWidget()\ndisplay(panel, other)")
    first, second = (Panel(lab.page.locator(".rcd-panel").nth(i)) for i in (0, 1))
    second.root.get_by_label("Data set").select_option(label="Example: Collider")
    expect(second.root).to_contain_text("3 variables")
    second.press("Last step")
    second.expect_step("last")
    lab.page.keyboard.press("ArrowLeft")
    first.press("Next step")
    first.expect_step(2)
    assert second.edges("arrow") == {("A", "C"), ("B", "C")}
    assert lab.value("len(other.model.trace_) - other.step") == 1


def test_a_long_search_shows_progress_and_can_be_cancelled(lab):
    panel = lab.show("panel = RCDWidget(simulate(60, 4, 120, 4000))\npanel")
    expect(panel.root).to_contain_text("Searching: pass")
    panel.press("Cancel")
    expect(panel.button("Run again")).to_be_visible()


def test_light_tunnel_case_from_its_file_to_the_final_graph(lab, shared_data):
    colours, sensors = ["red", "green", "blue"], ["current", "ir_1", "vis_1", "ir_2", "vis_2"]
    path = shared_data / "light_tunnel.csv"
    panel = lab.open()
    panel.press("Data")
    panel.root.get_by_label("or a path").fill(str(path))
    panel.press("Open")
    expect(panel.root).to_contain_text("10,000 rows, 46 columns")
    flag = panel.root.get_by_role("row").filter(has=lab.page.get_by_label("flag", exact=True))
    expect(flag).to_contain_text("is constant")
    expect(flag.get_by_role("checkbox")).not_to_be_checked()
    panel.press("Tick none")
    for count, name in enumerate(colours + sensors):
        expect(panel.root).to_contain_text(f", {count} ticked")
        panel.root.get_by_label(name, exact=True).click()
    panel.root.get_by_label("Use the first").fill("1000")
    lab.page.keyboard.press("Tab")
    panel.press("Run RCD on the ticked columns")
    expect(panel.root).to_contain_text("1,000 rows · 8 variables")
    panel.press("Last step")
    panel.expect_step("last")
    drawn = panel.edges("arrow")
    assert drawn == RCD().fit(read_table(path)[colours + sensors].head(1000)).graph_.directed
    assert len(drawn & set(product(colours, sensors))) >= 12
