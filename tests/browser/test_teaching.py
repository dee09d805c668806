import re

import nbformat
from driving import Notebook, Panel, server, write_notebook
from nbclient import NotebookClient
from nbconvert import HTMLExporter
from playwright.sync_api import expect

from rcd_widget import RCDWidget, example


def play_a_round(panel):
    """On the default example, step 1 has no sink, and in step 3 the sink is A."""
    panel.root.get_by_label("Predict").check()
    expect(panel.sentence).to_contain_text("Which variable is the sink")
    panel.press("No sink")
    expect(panel.root.locator(".rcd-badge")).to_contain_text("Right")
    panel.press("Next question")
    panel.expect_step(2)
    panel.press("Next step")
    panel.expect_step(3)

    stage = panel.root.locator(".rcd-stage")
    giveaways = ".rcd-ticks, .rcd-is-fresh, .rcd-is-yes, .rcd-is-no, [aria-current], [data-from]"
    expect(stage.locator(giveaways)).to_have_count(0)
    expect(stage.locator(".rcd-span")).to_have_count(1)
    expect(stage).not_to_contain_text("is an ancestor of")
    expect(stage.locator(".rcd-points")).to_have_count(2)

    panel.button("D").press("Enter")
    expect(panel.sentence).to_contain_text("the answer is “A”. D is an ancestor of A")
    expect(stage).to_contain_text("Score: 1 of 2")
    expect(panel.button("Next question")).to_be_focused()
    assert panel.edges("ancestor") == {("D", "A")}

    panel.press("Last step")
    review = stage.locator(".rcd-review")
    expect(review).to_contain_text("Review: 1 of 2 right")
    expect(review).to_contain_text("on A and D: you chose “D”, and the answer is “A”")
    panel.press("Back to step 3")
    panel.expect_step(3)
    panel.press("Back to the review")
    expect(review).to_be_visible()


def test_a_round_of_predict_mode(lab):
    panel = lab.open()
    play_a_round(panel)
    expect(panel.button("Result")).to_be_disabled()
    panel.press("More")
    expect(panel.button("Truth")).to_be_disabled()


def test_a_world_is_drawn_played_with_and_scored(lab):
    panel = lab.open("example('chain', noise='uniform')")
    panel.more("Truth")
    box = panel.root.get_by_role("textbox", name="The true graph")
    board = panel.root.locator(".rcd-board")
    expect(board).to_contain_text("Every edge is right. Found 2 of 2 arrows")
    expect(box).to_have_value(re.compile("B -> C: 0.9"))
    panel.scroll_into_view()
    assert panel.in_sight(board.locator(".rcd-graph, .rcd-value"))

    for slider in ("Strength", "Sample size"):
        points = panel.measure(".rcd-board .rcd-cloud", "cloud => cloud.getAttribute('d')")[0]
        panel.root.get_by_role("slider", name=slider).press("ArrowLeft")
        expect(board.locator(".rcd-cloud").first).not_to_have_attribute("d", points)

    box.fill("A -> B")
    panel.press("Add a variable")
    board.get_by_role("button", name="Variable C").click()
    board.get_by_role("button", name="Variable B").click()
    expect(box).to_have_value("A -> B\nC\nC -> B\n")

    # A hundred moves arrive at once. All but the first and the last are dropped.
    watched = "panel._session.watch(lambda: moves.append(1), Event.ENTRY)"
    lab.python(f"from rcd_widget.panel.session import Event; moves = []; {watched}")
    panel.root.get_by_role("slider", name="How Gaussian").evaluate(
        """handle => { for (let i = 0; i < 100; i += 1)
            handle.dispatchEvent(new KeyboardEvent("keydown", { key: "ArrowRight" })) }"""
    )
    expect(board.locator(".rcd-card.rcd-is-yes")).to_have_count(2)
    assert lab.value("len(moves)") <= 4
    mistake = board.get_by_role("row").filter(has_text="C → B")
    expect(mistake).to_contain_text("wrong kind")
    mistake.get_by_role("button").click()
    expect(board).to_be_hidden()
    expect(panel.sentence).to_contain_text("B and C look Gaussian")


def test_the_sweep_loads_a_run_and_stability_is_drawn(lab):
    panel = lab.open("example('chain', 200)")
    panel.more("Trust")
    panel.press("Run the sweep")
    panel.root.get_by_role("button", name="Load k = 5:").click()
    expect(panel.root).to_contain_text("What changed with independence α = 1e-5 (was 0.01)?")
    expect(panel.root.locator(".rcd-column.rcd-is-current")).to_have_attribute(
        "aria-label", re.compile("k = 5:")
    )
    panel.press("Run stability")
    expect(panel.root).to_contain_text("the share of 50 subsamples")
    expect(panel.button("Cancel")).to_have_count(0)
    panel.press("Total effects")
    expect(panel.root.get_by_role("cell", name=re.compile(r"^[\d.]+ to [\d.]+$"))).to_have_count(3)


def test_the_exported_page_steps_as_the_panel_does(offline):
    widget = RCDWidget(example("hidden cause"), rules="refined")
    panel = offline(widget)
    moves = [
        "Next change",
        "Next pass",
        "Next step",
        "Last step",
        "Previous change",
        "Previous pass",
    ]
    for button in [*moves, "Previous step", "First step"]:
        getattr(widget, button.lower().replace(" ", "_"))()
        panel.press(button)
        panel.expect_step(widget.step)
    expect(panel.root.locator(".rcd-points")).to_have_count(2)
    for number in range(2, len(widget.model.trace_) + 1):
        panel.root.page.keyboard.press("ArrowRight")
        panel.expect_step(number)
    assert panel.edges("arrow") == {("B", "C")}
    assert set(map(frozenset, panel.edges("confounded"))) == widget.model.graph_.confounded
    panel.node("B").click()
    panel.node("A").click()
    expect(panel.root.locator(".rcd-why")).to_contain_text("Why A ↔ B?")
    expect(panel.root).to_contain_text("This page contains data points")


def test_the_exported_page_has_predict_mode(offline):
    play_a_round(offline(RCDWidget()))


def test_the_exported_page_keeps_names_literal_and_can_omit_the_points(offline):
    names = ["</script><b>x</b>", "$", "__proto__", "収入"]
    panel = offline(RCDWidget(example().data.set_axis(names, axis=1)), points=False)
    expect(panel.sentence).to_contain_text("</script><b>x</b> and $")
    expect(panel.node("__proto__")).to_be_visible()
    expect(panel.root.locator(".rcd-points")).to_have_count(0)
    expect(panel.root).to_contain_text("no data points")


def test_the_panel_works_in_notebook_7(browser, tmp_path):
    with server(tmp_path, "notebook") as url:
        notebook = Notebook(browser, tmp_path, url, route="notebooks")
        play_a_round(notebook.open())
        notebook.page.close()


def test_the_panel_works_in_voila_and_knows_a_visitor_who_returns(browser, tmp_path):
    write_notebook(tmp_path / "app.ipynb", "from rcd_widget import RCDWidget\nRCDWidget()")
    with server(tmp_path, "voila", "app.ipynb") as url, browser.new_page() as page:
        page.goto(url(""), timeout=90_000)
        panel = Panel(page.locator(".rcd-panel"))
        panel.position.wait_for(timeout=90_000)
        play_a_round(panel)
        with browser.new_page() as other:
            other.goto(url(""), timeout=90_000)
            stranger = Panel(other.locator(".rcd-panel"))
            stranger.more("Kept work")
            expect(stranger.root).to_contain_text("another visitor")
            expect(stranger.button("Restore")).to_have_count(0)
        page.reload(timeout=90_000)
        expect(panel.button("Restore")).to_be_visible()


def test_an_embedded_page_steps_in_a_converted_notebook(browser, tmp_path):
    code = "from rcd_widget import RCDWidget\nRCDWidget(knowledge='D -> A').embed()"
    write_notebook(tmp_path / "notes.ipynb", code)
    notebook = NotebookClient(nbformat.read(tmp_path / "notes.ipynb", 4)).execute()
    converted = HTMLExporter(template_name="basic").from_notebook_node(notebook)[0]
    (tmp_path / "notes.html").write_text(f"<meta charset=utf-8>{converted}", encoding="utf-8")
    with browser.new_context(offline=True) as context:
        page = context.new_page()
        page.goto((tmp_path / "notes.html").as_uri())
        panel = Panel(page.frame_locator("iframe").locator(".rcd-panel"))
        panel.press("Last step")
        panel.expect_step("last")
        assert panel.edges("arrow") == example().truth.directed


def test_the_verdict_leads_to_the_result_its_reasons_and_its_report(lab):
    panel = lab.open("example('repeat', seed=18)")
    panel.root.get_by_role("button", name=re.compile("^model fit: ")).click()
    expect(panel.root.locator(".rcd-badge")).to_contain_text("Model fit")
    rows = lab.value("panel.model.edge_table()[['source', 'target', 'standing']].values.tolist()")
    doubted = {frozenset((a, b)) for a, b, standing in rows if standing == "tentative"}
    assert set(map(frozenset, panel.edges("tentative"))) == doubted != set()
    panel.root.get_by_role("button", name=re.compile("^Why . ↔")).first.click()
    expect(panel.root.locator(".rcd-why")).to_contain_text("tentative")
    assert "tentative" in panel.download("Download the report").path().read_text(encoding="utf-8")
    panel.root.get_by_label("Effect of").select_option(label="B")
    panel.root.get_by_label("on", exact=True).select_option(label="C")
    sentence = lab.value("panel.model.effect('B', 'C').sentence")
    expect(panel.root.locator(".rcd-effect-answer")).to_have_text(sentence)
    expect(panel.graph.locator(".rcd-node.rcd-is-cause text")).to_have_text("B")
    expect(panel.root.locator(".rcd-effect .rcd-interval")).to_have_attribute("d", re.compile("^M"))
