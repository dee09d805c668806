import numpy as np
from playwright.sync_api import expect

from rcd_widget import RCD, World


def dirty_chain():
    """A → B → C, with a slipped decimal, a code for missing, and two sites that differ in level."""
    world = World(("A", "B", "C"), {("A", "B"): 0.8, ("B", "C"): 0.9})
    data = (world.sample(800, "exponential", seed=11) + 6).round(3)
    data["site"] = np.random.default_rng(1).choice(["north", "south"], len(data))
    data.loc[data.site == "south", ["A", "C"]] += 3
    data.loc[40, "B"] *= 100
    data.loc[::50, "C"] = -99
    return data, world


def test_a_dirty_file_reaches_the_true_graph_by_the_offered_remedies(lab, tmp_path):
    data, world = dirty_chain()
    assert RCD().fit(data, exclude=["site"]).graph_.directed != world.directed
    data.to_csv(tmp_path / "dirty.csv", index=False)
    panel = lab.open()
    panel.press("Data")
    panel.upload("Upload a table", tmp_path / "dirty.csv")
    expect(panel.root).to_contain_text("800 rows, 4 columns")
    expect(panel.root.locator(".rcd-histogram")).to_have_count(3)
    expect(panel.root.locator(".rcd-pair-plot")).to_contain_text("suspect: row")

    for remedy in ("Treat -99 as missing", "Leave out row 41", 'Adjust for "site"'):
        panel.press(remedy)
        expect(panel.button(remedy)).to_have_count(0)
    panel.press("Undo")
    panel.press('Adjust for "site"')
    expect(panel.root.get_by_label("How to use site")).to_contain_text("adjust for it")
    expect(panel.button('Adjust for "site"')).to_have_count(0)
    panel.press("Steps")
    lab.python("panel.last_step()")
    panel.expect_step("last")
    assert panel.edges("arrow") == world.directed
    assert not panel.edges("confounded")


def test_rows_are_filtered_and_a_transformed_column_is_labelled(lab):
    lab.python("data = (example('chain').data + 9).assign(site=['north', 'south'] * 250)")
    panel = lab.open("data")
    panel.root.get_by_label("Keep rows where").select_option(label="site")
    values = panel.root.get_by_label("is", exact=True)
    values.fill("east")
    values.press("Enter")
    expect(panel.error).to_contain_text('It holds "north" and "south"')
    values.fill("north")
    values.press("Enter")
    expect(panel.error).to_have_count(0)
    panel.root.get_by_label("How to use B").select_option("log")
    expect(panel.root).to_contain_text("Transformed to log(B)")
    panel.press("Steps")
    expect(panel.root).to_contain_text("250 rows · 3 variables")
    expect(panel.node("B")).to_contain_text("log(B)")


def test_lags_are_set_in_the_data_view_and_their_arrows_are_drawn(lab):
    lab.python("""
from rcd_widget import World
lagged = {("A", "B", 2): 0.7, ("B", "B", 1): 0.5}
data = World(("A", "B", "C"), {("B", "C"): 0.8}, lagged=lagged).sample(400, "exponential")""")
    panel = lab.open("data, view='data'")
    panel.root.get_by_label("Lags").select_option(label="2")
    expect(panel.root).to_contain_text("The past was regressed out, with 2 lags.")
    panel.press("Result")
    panel.press("Why A → B (lag 2)?")
    expect(panel.root).to_contain_text("A clearly predicts B 2 time steps later")
    assert (panel.edges("lagged"), panel.edges("arrow")) == ({("A", "B")}, {("B", "C")})
