"""What a student meets first, and whether real names and long notes can be read."""

import json
from itertools import combinations

import numpy as np
from driving import Panel, eventually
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
    frame, *boxes = panel.boxes(".rcd-stage :is(.rcd-graph, .rcd-graph .rcd-pill)")
    for a, b in combinations(boxes, 2):
        across = max(a["left"] - b["right"], b["left"] - a["right"])
        assert max(across, a["top"] - b["bottom"], b["top"] - a["bottom"]) > 0
    assert all(frame["left"] <= box["left"] and box["right"] <= frame["right"] for box in boxes)
    assert all(frame["top"] <= box["top"] and box["bottom"] <= frame["bottom"] for box in boxes)
    return panel.measure(".rcd-stage .rcd-graph .rcd-node text", "text => text.textContent")


def band_unevenness(card):
    """The tallest strip of a plot's band, over the shortest."""
    corners = card.locator(".rcd-spread").get_attribute("d")[1:-1].split("L")
    ys = np.array([float(corner.split()[1]) for corner in corners])
    heights = ys[::-1][: len(ys) // 2] - ys[: len(ys) // 2]
    return heights.max() / heights.min()


def is_whole(panel, selector):
    """Whether nothing of it needs scrolling to, in either direction."""
    spare = "b => Math.max(b.scrollHeight - b.clientHeight, b.scrollWidth - b.clientWidth)"
    return eventually(lambda: max(panel.measure(selector, spare), default=2) <= 1)


def plot_heights(panel):
    return [box["height"] for box in panel.boxes(".rcd-stage .rcd-points")]


def test_first_sight_is_calm_and_the_plots_tell_pass_from_fail(lab):
    panel = lab.open("simple=True")
    expect(controls(panel)).to_have_count(3)
    opening = panel.root.get_by_text("RCD looks for causes")
    assert panel.boxes(".rcd-opening")[0]["y"] < panel.boxes(".rcd-subject")[0]["y"]
    panel.root.get_by_text("HSIC", exact=True).focus()
    expect(panel.root.get_by_role("tooltip")).to_contain_text("a large p means none was found")
    panel.press("Next step")
    panel.expect_step(2)
    expect(opening).to_have_count(0)
    lab.python("panel.go_to(7)")
    panel.expect_step(7)
    fails, passes = (panel.root.locator(f".rcd-card.rcd-is-{tone}") for tone in ("no", "yes"))
    assert min(plot_heights(panel)) > 250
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
    assert [height > 150 for height in plot_heights(panel)] == [True] * 3

    panel.press("Display")
    panel.press("The algorithm")
    panel.press("Present")
    expect(panel.button("Present")).to_have_attribute("aria-pressed", "true")
    panel.settle()
    assert eventually(lambda: min(plot_heights(panel)) > 120)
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

    lab.python("panel.configure(cor_alpha=1e-9)")
    change = panel.root.locator(".rcd-change")
    expect(change).to_contain_text("What changed")
    panel.scroll_into_view()
    assert is_whole(panel, ".rcd-change .rcd-scroll")
    assert panel.in_sight(panel.root.locator(".rcd-is-view tbody tr").first)
    panel.root.get_by_text("Which edges").click()
    assert panel.in_sight(change.get_by_role("button").first)


def test_very_long_names_leave_room_for_the_rest_of_each_table(lab):
    lab.python(f"data = simulate(6, 0, 5, 100).data.set_axis({SERVICES}, axis=1)")
    text = "assign(**{'note' * 15: 'W' * 40})"
    panel = lab.open(f"data.{text}, max_explanatory_num=1, view='data'")
    expect(panel.root.get_by_label("How to use")).to_have_count(7)
    assert is_whole(panel, ".rcd-data .rcd-table")
    panel.press("Result")
    first = panel.root.locator(".rcd-edge-name").first
    expect(first).to_contain_text("…")
    assert is_whole(panel, ".rcd-is-view:not(.rcd-data) .rcd-table")
    assert sum(name in first.get_attribute("title") for name in SERVICES) >= 2


def test_names_stay_inside_their_nodes_in_the_report(browser, tmp_path):
    data = simulate(12, 3, 14, 100, noise="exponential").data.set_axis(NAMES, axis=1)
    report = RCDWidget(data, max_explanatory_num=1).export(tmp_path / "report.html", "report")
    with browser.new_page() as page:
        page.goto(report.as_uri())
        figure = Panel(page.locator("figure svg").first)
        nodes, texts = figure.boxes("rect[rx]"), figure.boxes("text[text-anchor=middle]")
        words = figure.measure("text[text-anchor=middle]", "text => text.textContent")
    assert set(NAMES) <= set(words)
    for text in (text for text, said in zip(texts, words, strict=True) if said in NAMES):
        assert any(
            node["left"] < text["left"] < text["right"] < node["right"]
            and node["top"] < text["top"] < node["bottom"]
            for node in nodes
        )


def test_longer_names_still_differ_and_are_given_whole_on_focus(offline):
    data = simulate(6, 0, 5, 100).data.set_axis(SERVICES, axis=1)
    panel = offline(RCDWidget(data, max_explanatory_num=1))
    shown = node_texts(panel)
    assert len(set(shown)) == 6 and all("…" in text for text in shown)
    assert "Less" in shown[1] and "Function" in shown[1]
    subject = panel.root.locator(".rcd-subject").inner_text().replace("\N{WORD JOINER}", "")
    assert f"{shown[0]}, {shown[1]}" in subject
    panel.node(SERVICES[1]).focus()
    expect(panel.root.get_by_role("tooltip")).to_have_text(SERVICES[1])
