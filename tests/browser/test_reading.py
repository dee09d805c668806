"""What a student meets first, and whether real names and long notes can be read."""

import json
from itertools import combinations

import numpy as np
from playwright.sync_api import expect

from rcd_widget import RCDWidget, simulate

NAMES = [
    *("household income net", "years_of_education_x", "MaternalAgeAtBirthYr", "displacement"),
    *("systolicbloodpressur", "body mass index 2019", "body mass index 2020", "mpg"),
    *("neighbourhood safety", "WWWWMMMMWWWWMMMMWWWW", "alcohol units / week", "log(weight)"),
]
SERVICES = [
    f"lambda_step_price{which}Than55_AWS::Lambda{part}"
    for which in ("Less", "Greater")
    for part in ("", "::Function")
] + [f"{'a' * 30}{letter}{'a' * 30}" for letter in "bc"]


def controls(panel):
    found = panel.root.locator("button, select, input, textarea, summary, [role=slider]")
    return found.locator("visible=true")


def node_texts(panel):
    """Fails if two nodes overlap, or one is cut off."""
    panel.settle()
    script = "pills => pills.map(pill => pill.getBoundingClientRect().toJSON())"
    boxes = panel.graph.locator(".rcd-node .rcd-pill").evaluate_all(script)
    (frame,) = panel.graph.evaluate_all(script)
    for a, b in combinations(boxes, 2):
        across = max(a["left"] - b["right"], b["left"] - a["right"])
        assert max(across, a["top"] - b["bottom"], b["top"] - a["bottom"]) > 0
    assert all(frame["left"] <= box["left"] and box["right"] <= frame["right"] for box in boxes)
    assert all(frame["top"] <= box["top"] and box["bottom"] <= frame["bottom"] for box in boxes)
    return panel.graph.locator(".rcd-node text").all_text_contents()


def band_unevenness(card):
    """The tallest strip of a plot's band, over the shortest."""
    corners = card.locator(".rcd-spread").get_attribute("d")[1:-1].split("L")
    ys = np.array([float(corner.split()[1]) for corner in corners])
    heights = ys[::-1][: len(ys) // 2] - ys[: len(ys) // 2]
    return heights.max() / heights.min()


def is_whole(locator):
    return locator.evaluate("box => box.scrollHeight <= box.clientHeight + 1")


def test_first_sight_is_calm_and_the_plots_tell_pass_from_fail(lab):
    panel = lab.open("simple=True")
    expect(controls(panel)).to_have_count(3)
    opening = panel.root.get_by_text("RCD looks for causes")
    assert opening.bounding_box()["y"] < panel.root.locator(".rcd-subject").bounding_box()["y"]
    panel.root.get_by_text("HSIC", exact=True).focus()
    expect(panel.root.get_by_role("tooltip")).to_contain_text("a large p means none was found")
    panel.press("Next step")
    panel.expect_step(2)
    expect(opening).to_have_count(0)
    lab.python("panel.go_to(7)")
    panel.expect_step(7)
    fails, passes = (panel.root.locator(f".rcd-card.rcd-is-{tone}") for tone in ("no", "yes"))
    assert passes.locator(".rcd-points").bounding_box()["height"] > 250
    assert band_unevenness(fails) > 2 * band_unevenness(passes)

    panel.press("Full panel")
    expect(panel.root).to_contain_text("model fit")
    panel.press("First step")
    panel.expect_step(1)
    assert not lab.value("panel.simple") and controls(panel).count() <= 20

    panel.root.get_by_label("Data set").select_option(label="Example: The paper's Figure 2 (b)")
    expect(panel.root).to_contain_text("1,000 rows")
    lab.python("panel.go_to(8)")
    panel.expect_step(8)
    plots = panel.root.locator(".rcd-points")
    assert [plot.bounding_box()["height"] > 150 for plot in plots.all()] == [True] * 3

    panel.press("Display")
    panel.press("The algorithm")
    panel.press("Present")
    expect(panel.button("Present")).to_have_attribute("aria-pressed", "true")
    panel.settle()
    assert plots.first.bounding_box()["height"] > 120
    assert panel.in_sight(panel.root.locator(".rcd-algorithm li, .rcd-value"))
    lab.page.keyboard.press("Escape")

    lab.python("panel.simple = True; panel.show('settings')")
    assert not lab.value("panel.simple")


def test_twelve_long_names_are_whole_in_every_view_and_changes_are_in_sight(lab):
    world = "simulate(12, 3, 14, 100, noise='exponential')"
    data = f"{world}.data.set_axis({json.dumps(NAMES)}, axis=1)"
    panel = lab.open(f"{data}, max_explanatory_num=1")
    for scene in ("simple = True", "show('knowledge')", "arrange()", "show('trust')"):
        lab.python(f"panel.{scene}")
        assert node_texts(panel) == NAMES, scene

    expect(panel.graph.locator(".rcd-is-tentative[data-from]").first).to_be_attached()
    supported = panel.edges("supported")
    panel.root.get_by_label("Supported only").check()
    assert not panel.edges("tentative") and panel.edges("supported") == supported != set()

    lab.python("panel.last_step(); panel.show('settings'); panel.configure(ind_alpha=0.001)")
    change = panel.root.locator(".rcd-change .rcd-scroll")
    expect(change).to_contain_text("What changed")
    panel.settle()
    section = panel.root.locator(".rcd-section:visible").bounding_box()
    assert is_whole(change) and section["y"] + section["height"] < change.bounding_box()["y"]


def test_longer_names_still_differ_and_are_given_whole_on_focus(offline):
    data = simulate(6, 0, 5, 100).data.set_axis(SERVICES, axis=1)
    panel = offline(RCDWidget(data, max_explanatory_num=1))
    shown = node_texts(panel)
    assert len(set(shown)) == 6 and all("…" in text for text in shown)
    assert "Less" in shown[1] and "Function" in shown[1]
    expect(panel.root.locator(".rcd-subject")).to_contain_text(f"{shown[0]}, {shown[1]}")
    panel.node(SERVICES[1]).focus()
    expect(panel.root.get_by_role("tooltip")).to_have_text(SERVICES[1])
