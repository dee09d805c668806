"""The panel fits a laptop, the page fits a phone, and both are accessible."""

from pathlib import Path

import pytest
from driving import LAPTOP, eventually
from needs import require
from playwright.sync_api import expect

from rcd_widget import RCDWidget

AXE = Path(__file__).resolve().parents[2] / "tools/js/node_modules/axe-core/axe.min.js"
LONG_NAMES = "example('figure 2a', 300).data.add_prefix('household income, wave ')"
BUSIEST = (
    "panel.go_to(1 + max(range(len(t := panel.model.trace_)), "
    "key=lambda i: len(set(t[i].all_tests()))))"
)
STATES = (None, "knowledge", "settings", "world", "export", "kept", "data", "trust")


def fits(panel):
    box = panel.root.bounding_box()
    spills = panel.root.evaluate(
        "p => Math.max(p.scrollHeight - p.offsetHeight, p.scrollWidth - p.offsetWidth)"
    )
    return 920 <= box["width"] <= 940 and box["height"] <= 640 and spills <= 1


@pytest.mark.parametrize("data", [LONG_NAMES, "simulate(14, 2, 20, 150)"])
def test_every_state_fits_with_the_step_in_sight(lab, data):
    panel = lab.open(data)
    lab.python(BUSIEST)
    for large in (False, True):
        for state in STATES:
            lab.python(f"panel.large_type = {large}; panel.view = 'steps'; panel.show({state!r})")
            panel.settle()
            assert eventually(lambda: fits(panel)), (large, state)
        lab.python("panel.view = 'steps'")
        panel.expect_step(lab.value("panel.step"))
        expect(panel.root.locator(".rcd-section:visible")).to_have_count(0)
        expect(panel.position).to_be_visible()
        panel.settle()
        panel.scroll_into_view()
        for part in (
            ".rcd-subject",
            ".rcd-stage .rcd-value",
            ".rcd-stage .rcd-graph",
            ".rcd-set:first-child dt",
        ):
            assert panel.in_sight(panel.root.locator(part)), (large, part)


def test_a_larger_window_is_used(lab):
    panel = lab.open()
    lab.page.set_viewport_size({"width": 1920, "height": 1080})
    try:
        lab.page.wait_for_function("document.querySelector('.rcd-panel').offsetHeight > 850")
        assert panel.root.bounding_box()["height"] < 1080 - 120
    finally:
        lab.page.set_viewport_size(LAPTOP)


def test_answers_and_errors_appear_beside_the_graph(lab):
    panel = lab.open()
    panel.press("Prior knowledge")
    expect(panel.button("Add an ancestor of A")).to_be_visible()
    box, graph = panel.root.get_by_label("What you know"), panel.graph.bounding_box()
    box.fill("A -> nobody")
    panel.press("Apply")
    expect(panel.error).to_contain_text("nobody")
    panel.scroll_into_view()
    assert all(map(panel.in_sight, (box, panel.error, panel.graph)))
    assert panel.graph.bounding_box()["height"] == graph["height"]
    panel.press("Settings")
    expect(panel.root).to_contain_text("Click two variables to ask why")
    panel.node("A").click()
    panel.node("C").click()
    title = panel.root.get_by_text("Why no edge between A and C?")
    expect(title).to_be_visible()
    panel.scroll_into_view()
    assert panel.in_sight(title)


@pytest.mark.parametrize("refused", [False, True])
def test_present_fills_the_screen(lab, refused):
    panel = lab.open()
    if refused:
        panel.root.evaluate("p => { p.requestFullscreen = () => Promise.reject(new Error()) }")
    size = ".rcd-sentence", "sentence => parseFloat(getComputedStyle(sentence).fontSize)"
    (usual,) = panel.measure(*size)
    panel.press("Present")
    expect(panel.button("Present")).to_have_attribute("aria-pressed", "true")
    assert eventually(lambda: panel.root.bounding_box() == {"x": 0, "y": 0, **LAPTOP})
    assert panel.measure(*size)[0] > 1.2 * usual
    panel.press("Next step")
    panel.expect_step(2)
    lab.page.keyboard.press("Escape")
    expect(panel.button("Present")).to_have_attribute("aria-pressed", "false")
    assert eventually(lambda: fits(panel))


def test_a_large_graph_can_be_searched_narrowed_and_zoomed(lab):
    panel = lab.open("simulate(seed=1), MLHSICR=False")
    lab.python("panel.go_to(900)")
    panel.expect_step(900)
    panel.scroll_into_view()
    sets = panel.root.locator(".rcd-set dd")
    assert sets.count() == 3 and panel.in_sight(sets)
    lab.python("panel.last_step()")
    panel.expect_step("last")
    panel.press("Show all sets")
    panel.scroll_into_view()
    assert sets.count() == 20 and panel.in_sight(sets)
    panel.press("Show fewer sets")
    arrows = panel.edges("arrow")
    name = max(arrows)[0]
    assert panel.edges("confounded")
    panel.root.get_by_label("Hide ↔").check()
    assert not panel.edges("confounded")

    def spread():
        return abs(panel.place_of("x0")[1] - panel.place_of("x10")[1])

    before = spread()
    panel.press("Zoom in")
    expect(panel.button("Show the whole graph")).to_be_visible()
    assert eventually(lambda: spread() > 1.4 * before)
    box, left = panel.graph.bounding_box(), panel.graph.evaluate("g => g.scrollLeft")
    lab.page.mouse.move(box["x"] + 200, box["y"] + 150)
    lab.page.mouse.down()
    lab.page.mouse.move(box["x"] + 150, box["y"] + 150, steps=3)
    lab.page.mouse.up()
    assert panel.graph.evaluate("g => g.scrollLeft") == pytest.approx(left + 50, abs=3)
    panel.press("Show the whole graph")

    panel.root.get_by_label("Find a variable").fill(name)
    panel.root.get_by_label("Only its neighbours").check()
    assert panel.edges("arrow") == {arrow for arrow in arrows if name in arrow}
    panel.root.get_by_label("Only its steps").check()
    panel.press("First step")
    steps = lab.value(f"[i + 1 for i, s in enumerate(panel.model.trace_) if {name!r} in s.subset]")
    for number in [step for step in steps if step > 1][:3]:
        panel.press("Next step")
        panel.expect_step(number)

    panel.root.get_by_label("Find a variable").fill("")
    panel.press("Result")
    expect(panel.position).to_be_hidden()
    assert eventually(lambda: all(panel.place_of(a)[1] < panel.place_of(b)[1] for a, b in arrows))

    panel.node(name).hover()
    expect(panel.graph.locator(".rcd-above .rcd-edge")).to_have_count(
        sum(name in a for a in arrows)
    )
    expect(panel.graph.locator(".rcd-is-dim")).to_be_attached()
    panel.button("Result").hover()
    expect(panel.graph.locator(".rcd-is-dim")).to_have_count(0)


def test_on_a_phone_the_page_shows_question_evidence_and_feedback_and_keeps_the_score(offline):
    widget = RCDWidget()
    widget.predict = True
    panel = offline(widget, size={"width": 375, "height": 667})
    page, values = panel.root.page, panel.root.locator(".rcd-value")
    assert panel.in_sight(panel.button("No sink")) and panel.in_sight(values)
    panel.press("A")
    assert panel.in_sight(panel.sentence) and panel.in_sight(panel.button("Next question"))
    assert panel.measure(".rcd-sentence", "s => s.scrollHeight <= s.clientHeight") == [True]
    assert page.evaluate("document.documentElement.scrollWidth") == 375
    panel.press("Next question")
    page.reload()
    panel.expect_step(2)
    expect(panel.root).to_contain_text("Score: 0 of 1")
    panel.press("Clear the score")
    expect(panel.root).to_contain_text("Score: 0 of 0")


def serious_faults(panel):
    require(AXE.is_file(), "axe-core is absent; run npm install --prefix tools/js")
    page = panel.root.page
    if not page.evaluate("'axe' in window"):
        page.evaluate(AXE.read_text())
    found = panel.root.evaluate("async (panel) => (await axe.run(panel)).violations")
    return [
        (fault["id"], [(node["target"], node["failureSummary"]) for node in fault["nodes"][:3]])
        for fault in found
        if fault["impact"] in ("serious", "critical")
    ]


@pytest.mark.parametrize("theme", ["JupyterLab Dark", "JupyterLab Light"])
def test_axe_finds_nothing_serious_in_the_panel(lab, theme):
    lab.command("apputils:change-theme", theme=theme)
    expect(lab.page.locator("body")).to_have_attribute("data-jp-theme-name", theme)
    expect(lab.page.locator("#jupyterlab-splash")).to_have_count(0)
    lab.python("data = example('hidden cause').data.assign(site='north'); data.loc[7, 'C'] = 900")
    panel = lab.open("data, truth='B -> C; A <-> B'")
    lab.python("panel.knowledge = 'A -> C'; panel.next_change()")
    scenes = [f"panel.show({state!r})" for state in STATES]
    scenes += ["panel.last_step(); panel.why('A', 'B')", "panel.predict = True; panel.go_to(2)"]
    scenes += ["panel.simple = True"]
    for scene in scenes:
        lab.python(scene)
        lab.page.wait_for_timeout(300)
        assert serious_faults(panel) == [], scene


def test_axe_finds_nothing_serious_in_the_page(offline):
    panel = offline(RCDWidget(knowledge="D -> A"))
    assert serious_faults(panel) == []
    panel.root.get_by_label("Predict").check()
    for button in ("A", "Last step", "Display"):
        panel.press(button)
    expect(panel.root).to_contain_text("Review: 0 of 1")
    assert serious_faults(panel) == []
