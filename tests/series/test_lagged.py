"""Lagged arrows, from the worlds that have them to every place that shows them."""

import io
import json
import pickle
import zipfile

import numpy as np
import pandas as pd
import pytest
from controls import act, control, on_screen, press, view

from rcd_widget import RCD, DataError, RCDWidget, stability
from rcd_widget.analysis.findings import findings_of
from rcd_widget.analysis.lagged import lagged_arrows, lagged_shares
from rcd_widget.analysis.stability import plan_resamples
from rcd_widget.cli import main
from rcd_widget.export.saved import SavedRun, dump_run, load_run
from rcd_widget.worlds.text import parse_world
from rcd_widget.worlds.writing import without_arrow

pytestmark = pytest.mark.usefixtures("no_event_loop")

TEXT = "A -> B: 0.8; C <-> D: 1; A -> C: 0.5 lag 1; D -> A: -0.4 lag 2; B -> B: 0.5 lag 1"
WORLD = parse_world(TEXT)
KEYWORDS = {"time": "day", "unit": "firm", "season": 7, "lags": 2}


def firms(count=3, rows=250):
    """Shuffled series, each with a level of its own and a weekly cycle."""
    days, week = pd.date_range("2024", periods=rows), 2 * np.sin(2 * np.pi * np.arange(rows) / 7)
    parts = [
        WORLD.sample(rows, "exponential", i)
        .add(5 * i + week, axis=0)
        .assign(firm=f"f{i}", day=days)
        for i in range(count)
    ]
    return pd.concat(parts).sample(frac=1, random_state=0).reset_index(drop=True)


@pytest.fixture(scope="module")
def model():
    return RCD().fit(firms(), **KEYWORDS)


def links(run):
    return {arrow.link: arrow for arrow in lagged_arrows(run)}


def test_the_grounds_count_the_lagged_arrows_between_variables(model):
    assert "support 2 of 2 lagged arrows" in " ".join(findings_of(model.run_).grounds)


def test_the_graph_keeps_to_one_step_and_the_table_has_the_lagged_arrows(model):
    assert (model.graph_.directed, model.graph_.confounded) == (WORLD.directed, WORLD.confounded)
    assert np.count_nonzero(np.nan_to_num(model.adjacency_matrix_)) == 1
    edges = model.edge_table()
    assert edges.query("kind != 'lagged'").lag.tolist() == [0, 0]
    rows = {(r.source, r.target, r.lag): r for r in edges.query("kind == 'lagged'").itertuples()}
    assert rows.keys() == WORLD.lagged.keys()
    for link, weight in WORLD.lagged.items():
        assert rows[link].coefficient == pytest.approx(weight, abs=0.08)
        assert rows[link].low < rows[link].coefficient < rows[link].high < rows[link].low + 0.3
        assert rows[link].standing == "supported"


def test_lagged_arrows_do_not_depend_on_the_units_of_measurement(model):
    data = firms()
    data["A"], data["C"] = data.A * 1e120, data.C * 1e-100
    scaled = links(RCD().fit(data, **KEYWORDS).run_)
    assert scaled.keys() == WORLD.lagged.keys()
    usual = links(model.run_)["A", "C", 1].coefficient
    assert scaled["A", "C", 1].coefficient == pytest.approx(usual * 1e-220, rel=1e-6, abs=0)


def test_a_hidden_cause_above_a_parent_gives_no_false_lagged_arrow():
    world = parse_world("A -> B: 1; B -> C: 1; A <-> C: 1.5; A -> A: 0.6 lag 1")
    model = RCD(rules="refined").fit(world.sample(1500, "exponential"), lags=1)
    assert (model.graph_.directed, model.graph_.confounded) == (world.directed, world.confounded)
    assert links(model.run_).keys() == world.lagged.keys()


def test_an_arrow_that_makes_up_for_a_wrong_parent_is_tentative():
    data = parse_world("A -> B: 0.8; A -> A: 0.6 lag 1").sample(600, "exponential")
    found = links(RCD(knowledge="B -> A").fit(data, lags=1).run_)
    assert found["A", "B", 1].account == "rests on other edges"


def test_an_arrow_that_a_confounded_pair_may_hide_is_not_taken_for_lagged_ones():
    hidden = "A <-> B: 1.2; A -> B: 0.6; A -> A: 0.6 lag 1; C -> A: 1.5 lag 1"
    world = parse_world(f"{hidden}; B -> B: 0.4 lag 1; D -> B: 0.5 lag 1")
    model = RCD().fit(world.sample(1000, "exponential"), lags=1)
    assert model.graph_.confounded == world.confounded
    assert links(model.run_).keys() == world.lagged.keys()
    # Where the two ends have the same lagged causes, the hidden arrow could point either way.
    alike = links(RCD().fit(parse_world(hidden).sample(1000, "exponential"), lags=1).run_)
    assert alike["C", "A", 1].account == alike["C", "B", 1].account == "may pass through a ↔"


def test_arrows_from_a_wandering_series_or_a_short_one_are_tentative():
    walk = parse_world("A -> A: 1 lag 1; A -> B: 0.5 lag 1").sample(400, "exponential")
    assert links(RCD().fit(walk, lags=1).run_)["A", "B", 1].account == "a wandering series"
    short = RCD().fit(firms(60, 8), time="day", unit="firm", lags=1)
    assert {arrow.account for arrow in lagged_arrows(short.run_)} == {"short series"}


def test_resamples_hold_whole_blocks_or_whole_units(model):
    plan = plan_resamples(model.run_, 3, None, False, 0)
    units = model.run_.table.timeline.units
    blocks = np.split(np.arange(plan.rows), plan.blocks[1:])
    assert all(len(block) > 20 and np.ptp(units[block]) == 0 for block in blocks)
    for rows in plan:
        assert {np.isin(block, rows).mean() for block in blocks} == {0, 1}

    data = firms(12, 20)
    many = RCD().fit(data, time="day", unit="firm")
    units = many.run_.table.timeline.units
    for rows in plan_resamples(many.run_, 3, None, False, 0):
        assert sorted(np.bincount(units[rows], minlength=12)) == [0] * 2 + [20] * 10
    for rows in many.bootstrap(data, 2).resampled_indices_:
        assert not (np.bincount(units[rows]) % 20).any()


def test_intervals_allow_for_rows_that_are_alike_within_a_unit():
    rng = np.random.default_rng(0)
    slopes = np.repeat(rng.normal(1, 0.5, 20), 40)
    data = pd.DataFrame({"A": rng.uniform(-2, 2, 800), "firm": np.arange(800) // 40})
    data["B"] = slopes * data.A + rng.uniform(-1, 1, 800)
    fits = (RCD(knowledge="randomised: A").fit(data, **{k: "firm"}) for k in ("exclude", "unit"))
    by_row, by_unit = (fit.effect("A", "B") for fit in fits)
    assert by_unit.high - by_unit.low > 3 * (by_row.high - by_row.low)


def test_the_effect_is_followed_over_the_next_steps(model):
    effect = model.effect("A", "B")
    assert [later.steps for later in effect.response] == [1, 2, 3, 4, 5, 6]
    assert effect.estimate == pytest.approx(0.8, abs=0.1)
    for later in effect.response[:3]:
        assert later.estimate == pytest.approx(0.8 * 0.5**later.steps, abs=0.15)
        assert later.low < 0.8 * 0.5**later.steps < later.high
    assert "most after 1 step" in effect.sentence and "After 6 steps" in str(effect)
    assert "assumes that no ↔ hides an effect of C on D" in model.effect("C", "A").caution


def test_a_saved_run_a_pickle_and_the_code_keep_everything(tmp_path):
    firms().to_csv(tmp_path / "firms.csv", index=False)
    panel = RCDWidget(tmp_path / "firms.csv", **KEYWORDS | {"lags": "auto"})
    scope, edges = {}, panel.model.edge_table()
    exec(panel.to_code(), scope)
    loaded = RCDWidget.load(panel.save(tmp_path / "run.rcd"))
    for other in (scope["model"], loaded.model, pickle.loads(pickle.dumps(panel.model))):
        assert other.run_.table.preparation.lags == "auto"
        pd.testing.assert_frame_equal(other.edge_table(), edges)
    loaded.show("data")
    assert "regressed out, with 2 lags" in on_screen(loaded)


def test_stability_is_saved_with_its_blocks_and_counts_lagged_arrows(model):
    shares = stability(model, resamples=3)
    loaded = load_run(dump_run(SavedRun(model.run_, truth=WORLD, stability=shares)))
    assert loaded.truth == WORLD
    assert lagged_shares(loaded.stability) == lagged_shares(shares)
    assert all(lagged_shares(shares)[link] == 1 for link in WORLD.lagged)


@pytest.mark.parametrize("member", ["timeline.npy", "history.npy"])
def test_a_saved_timeline_must_fit_its_data(model, member):
    damaged, array = io.BytesIO(), io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(dump_run(SavedRun(model.run_)))) as whole:
        np.save(array, np.load(io.BytesIO(whole.read(member)))[1:])
        with zipfile.ZipFile(damaged, "w") as copy:
            for name in whole.namelist():
                copy.writestr(name, array.getvalue() if name == member else whole.read(name))
    with pytest.raises(DataError, match="not fit its data"):
        load_run(damaged.getvalue())


def test_the_command_prints_lagged_arrows(tmp_path, capsys):
    firms().to_csv(tmp_path / "firms.csv", index=False)
    command = ["fit", str(tmp_path / "firms.csv"), *(f"--{k}={v}" for k, v in KEYWORDS.items())]
    assert main(command) == 0
    assert "D → A (lag 2)" in capsys.readouterr().out.splitlines()
    main([*command, "--json"])
    assert set(map(tuple, json.loads(capsys.readouterr().out)["lagged"])) == set(WORLD.lagged)


def test_the_panel_the_report_and_the_exports_show_them(tmp_path):
    panel = RCDWidget(firms(), **KEYWORDS)
    report = panel.model.report()  # which waits for the search
    assert "past regressed out" in json.dumps(view(panel)["frame"]["subject"])
    panel.last_step()
    act(panel, type="why", pair=["A", "D"])
    assert "D clearly predicts A 2 time steps later" in json.dumps(view(panel)["why"])
    panel.view = "result"
    for page in (on_screen(panel), report.html(), repr(report)):
        assert "D → A (lag 2)" in page and "B → B (lag 1)" in page
    for suffix in ("svg", "dot"):
        drawn = panel.export(tmp_path / f"graph.{suffix}").read_text(encoding="utf-8")
        assert (drawn.count("lag 1"), drawn.count("lag 2")) == (1, 1)


def test_the_data_view_sets_all_four_keywords():
    panel = RCDWidget(firms(), view="data")
    act_on = {"day": "as the time", "firm": "as the unit"}
    for name, use in act_on.items():
        press(panel, f"How to use {name}", value=use)
    control(panel, "Season").value, control(panel, "Lags").value = 7, 2
    control(panel, "against").value = "(time)"
    assert "the first 42 of 750 rows" in on_screen(panel)
    assert "2024-01-01" in on_screen(panel)
    control(panel, "Run RCD on the ticked columns").click()
    assert panel.model.run_.table.preparation.keywords() == KEYWORDS


def test_the_data_view_has_nothing_against_a_binary_column_that_was_randomised():
    data = WORLD.sample(200, "exponential").assign(
        treat=np.random.default_rng(0).integers(2, size=200)
    )
    panel = RCDWidget(data, view="data")
    assert panel.model and "is binary" in on_screen(panel)
    panel.knowledge = "randomised: treat"
    assert panel.model and "is binary" not in on_screen(panel)


def test_a_world_follows_its_lagged_arrows():
    data = parse_world("A -> B: 2 lag 3; B -> C: 1").sample(200, "uniform")
    assert (data.B - 2 * data.A.shift(3)).abs().max() <= 1 < data.B.abs().max()
    assert (data.C - data.B).abs().max() <= 1
    assert parse_world(without_arrow(TEXT, "A", "C", 1)).lagged.keys() == {
        ("D", "A", 2),
        ("B", "B", 1),
    }
    assert parse_world(without_arrow(TEXT, "A", "B")).lagged == WORLD.lagged
    panel = RCDWidget()
    panel.show("world")
    control(panel, "The true graph").value = TEXT
    control(panel, "Simulate and run RCD").click()
    scope = {}
    exec(panel.to_code(), scope)
    assert links(scope["model"].run_) == links(panel.model.run_) != {}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("A -> B: lag soon", "a lag is a whole number"),
        ("A <-> B: lag 1", "only a straight arrow"),
        ("A -> B: wave; B -> A: lag 1", "curves or lagged arrows"),
        ("hidden: F; A -> F: lag 1; A -> B", "can only be a cause"),
        ("A -> A: 1.5 lag 1; A -> B", "grow without limit"),
    ],
)
def test_a_mistake_in_a_lagged_world_is_named(text, words):
    with pytest.raises(DataError, match=words):
        parse_world(text).sample()
