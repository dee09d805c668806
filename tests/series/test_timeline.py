"""Rows in time: their order, gaps, units and seasons, and the checks that suggest them."""

import numpy as np
import pandas as pd
import pytest

from rcd_widget import RCD, DataError, World
from rcd_widget.data.cautions import Kind
from rcd_widget.data.table import prepare, prepared

CHAIN = {("A", "B"), ("B", "C")}


def noise(rows=400, seed=0):
    return pd.DataFrame(np.random.default_rng(seed).laplace(size=(rows, 3)), columns=[*"ABC"])


def chain(rows=400, seed=2):
    return World(("A", "B", "C"), dict.fromkeys(CHAIN, 0.8)).sample(rows, "exponential", seed)


def walks(units=20, length=25):
    firm = np.repeat(np.arange(units), length)
    levels = 30 * noise(units, 1).to_numpy()[firm]
    frame = chain(units * length).groupby(firm).cumsum() + levels
    return frame.assign(firm=firm, time=np.tile(np.arange(length), units))


def kinds(table):
    return [caution.kind for caution in table.cautions if caution.kind is not Kind.GAUSSIAN]


def graph_of(table):
    graph = RCD().fit(table).graph_
    return graph.directed, graph.confounded


CLOCKS = {
    "numbers": np.arange(60) * 0.1,
    "decimal years": (2000 + np.arange(60) / 12).round(2),
    "month ends": pd.date_range("2020-02-01", periods=60, freq="MS") - pd.Timedelta(days=1),
    "quarters as text": pd.period_range("2000Q1", periods=60, freq="Q").astype(str),
    "periods": pd.period_range("2000", periods=60, freq="M"),
    "packed months": pd.date_range("2020", periods=60, freq="MS").strftime("%Y%m").astype(int),
    "day first": pd.date_range("2020-01-20", periods=60).strftime("%d/%m/%Y"),
    "working days": pd.bdate_range("2024-01-03", periods=60),
    "four weeks": pd.date_range("2024-01-03", periods=60, freq="28D"),
    "summer time": pd.date_range("2024-03-01", periods=60, tz="Europe/Paris"),
    "durations": pd.to_timedelta(np.arange(60), unit="s"),
    "a drifting logger": 300 * np.arange(60) + np.random.default_rng(0).uniform(-9, 9, 60),
}


@pytest.mark.parametrize("clock", CLOCKS)
def test_time_orders_the_rows_and_finds_the_gap(clock):
    whole = noise(60).assign(when=CLOCKS[clock])
    shuffled = whole.drop(index=30).sample(frac=1, random_state=0)
    table = prepare(shuffled, time="when", transform="difference")
    assert np.allclose(table.values, whole[[*"ABC"]].diff().drop(index=[0, 30, 31]))
    assert table.timeline.steps.tolist() == [*range(1, 30), *range(32, 60)]
    (gap,) = (caution for caution in table.cautions if caution.kind is Kind.TIME_GAPS)
    assert f"1 gap, before row {shuffled.index.get_loc(31) + 1}." in gap.text


def test_no_difference_crosses_a_removed_row():
    frame = noise(40).assign(ok=np.arange(40) != 20)
    table = prepare(frame, where={"ok": [True]}, exclude="ok", transform="difference")
    assert np.allclose(table.values, noise(40).diff().drop(index=[0, 20, 21]))


def test_a_condition_can_pick_one_of_several_interleaved_series():
    frame = noise(60).assign(site=["north", "south"] * 30)
    table = prepare(frame, where={"site": ["north"]}, exclude="site", transform="difference")
    assert np.allclose(table.values, noise(60)[::2].diff()[1:])


def test_no_lag_crosses_a_unit_a_missing_value_or_an_excluded_row():
    frame = noise(80).assign(firm=["a", "b"] * 40)
    frame.loc[20, "B"] = np.nan
    table = prepare(frame, unit="firm", lags=2, exclude_rows=[42], missing="drop")
    lost = {1, 2, 3, 4} | {21, 23, 25} | {42, 44, 46}
    assert set(table.source_rows) == set(range(1, 81)) - lost


def test_everything_is_regressed_out_in_one_least_squares_fit():
    frame = walks(4, 60).assign(z=noise(240, 5).A)
    table = prepare(frame, time="time", unit="firm", season=4, lags=2, adjust_for="z")
    values = frame[[*"ABC"]]
    past = [values.groupby(frame.firm).shift(lag) for lag in (1, 2)]
    dummies = [pd.get_dummies(groups, dtype=float) for groups in (frame.firm, frame.time % 4)]
    design = pd.concat([*past, *dummies, frame.z], axis=1).dropna()
    present = values.loc[design.index].to_numpy()
    residuals = present - design.to_numpy() @ np.linalg.lstsq(design, present, rcond=None)[0]
    assert np.allclose(table.values - table.values.mean(axis=0), residuals)


def test_automatic_lags_reach_the_longest_delay_and_no_further():
    frame = noise(600)
    assert prepare(frame, lags="auto").lags == 0
    frame["B"] += 0.7 * frame.A.shift(3, fill_value=0)
    table = prepare(frame, lags="auto")
    assert (table.lags, len(table.values)) == (3, 597)
    assert "with 3 lags" in " ".join(table.describe())


@pytest.mark.parametrize(
    ("frame", "keywords", "words"),
    [
        (walks(), {"time": "time"}, r'same time to rows 1 and 26.*unit="firm"'),
        (noise().assign(t=[0, *range(399)]), {"time": "t"}, r"exclude_rows=\[2\]"),
        (noise().assign(t=[None, *range(399)]), {"time": "t"}, 'no value in row 1.*missing="drop"'),
        (noise().assign(t=[*range(399), "late"]), {"time": "t"}, '"late" in row 400'),
        (noise().assign(t=noise(seed=1).A), {"time": "t", "lags": 1}, "unevenly spaced at rows"),
        (noise(), {"time": "a"}, 'Did you mean "A"'),
        (noise(), {"time": "A", "unit": "A"}, "both the time and the unit"),
        (noise(), {"unit": ["A"]}, "name of one column"),
        (noise(), {"season": 1}, "2 or more"),
        (noise(), {"season": 365}, "at least 1,095 rows"),
        (noise(), {"lags": 1.5}, "number of time steps"),
        (noise(40), {"lags": 9}, "Use 4 lags with lags=4"),
        (noise(), {"lags": 10**9}, "Use fewer lags"),
        (noise().assign(id=range(400)), {"unit": "id", "lags": "auto"}, "and 0 do"),
        (noise().assign(id=range(400)), {"unit": "id", "transform": "difference"}, "Only 0 rows"),
        (noise().assign(n=range(400)), {"lags": 1}, '"n" has nothing left once the past'),
    ],
)
def test_a_mistake_is_named(frame, keywords, words):
    with pytest.raises(DataError, match=words):
        prepare(frame, **keywords)


def test_stacked_walks_are_differenced_within_each_unit():
    frame = walks()
    remedy = prepare(frame).cautions[0].remedies[0]
    assert remedy.arguments == {"transform": "difference", "time": "time", "unit": "firm"}
    assert remedy.question == 'Are the rows of each "firm" in time order?'
    table = prepare(frame, **remedy.arguments)
    assert (kinds(table), graph_of(table)) == ([], (CHAIN, set()))


@pytest.mark.parametrize("season", [4, 7, 12, 24])
def test_a_cycle_is_named_and_removed(season):
    wave = np.sin(2 * np.pi * np.arange(480) / season)
    frame = noise(480).add(2 * wave, axis=0)
    table = prepare(frame)
    assert kinds(table) == [Kind.SEASON]
    assert table.cautions[0].remedies[0].arguments == {"season": season}
    assert graph_of(table)[1]
    mended = prepare(frame, season=season)
    assert (kinds(mended), graph_of(mended)) == ([], (set(), set()))


def test_a_calendar_column_goes_with_its_cycle_and_an_experiments_setting_is_no_season():
    month = np.arange(480) % 12 + 1
    frame = noise(480).add(2 * np.sin(month * np.pi / 6), axis=0).assign(month=month)
    (season,) = (caution for caution in prepare(frame).cautions if caution.kind is Kind.SEASON)
    assert season.remedies[0].arguments == {"exclude": ["month"], "season": 12}
    dose = 0.25 * month
    assert Kind.SEASON not in kinds(prepare(noise(480).add(2 * dose, axis=0).assign(dose=dose)))


def test_a_steady_series_is_offered_lags_and_dates_answer_the_question():
    frame = chain().ewm(alpha=0.4, adjust=False).mean()
    (caution,) = (c for c in prepare(frame).cautions if c.remedies)
    assert caution.advice().endswith('time order? If so, regress out the past with lags="auto".')
    dated = frame.assign(day=pd.date_range("2024", periods=400))
    table = prepare(dated, exclude="day")
    (remedy,) = table.cautions[0].remedies
    assert (remedy.question, remedy.arguments) == ("", {"time": "day", "lags": "auto"})
    mended = prepared(dated, remedy(table.preparation))
    assert (kinds(mended), graph_of(mended)) == ([], (CHAIN, set()))


def test_rows_that_are_merely_sorted_get_no_remedy():
    year = np.sort(np.random.default_rng(0).integers(70, 83, 400))
    frame = chain().assign(year=year).sort_values(["year", "A"])
    (caution,) = (c for c in prepare(frame).cautions if "resembles" in c.text)
    assert (caution.kind, caution.remedies) == (Kind.SERIAL, ())


def test_groups_that_are_sorted_by_a_date_of_the_year_are_not_taken_for_series():
    rng = np.random.default_rng(0)
    year, maker = np.sort(rng.integers(1970, 1983, 400)), rng.integers(3, size=400)
    frame = chain().assign(made=[f"{y}-01-01" for y in year], maker=np.array([*"xyz"])[maker])
    frame = frame.sort_values(["made", "A"])
    frame[["A", "B"]] += maker[frame.index, None] * frame[["A", "B"]].std().to_numpy()
    grouped, serial = prepare(frame, columns=["A", "B", "C"]).cautions[:2]
    assert [remedy.label for remedy in grouped.remedies] == ['Adjust for "maker"']
    assert 'sorted by "made"' in serial.text and not serial.remedies


def test_lags_warn_of_what_they_leave():
    frame = noise()
    frame["B"] += frame.A.shift(3, fill_value=0)
    (caution,) = prepare(frame, lags=1).cautions
    assert (caution.columns, caution.remedies[0].arguments) == (("B",), {"lags": 3})
    (caution,) = prepare(noise().assign(C=noise().C.cumsum()), lags=1).cautions
    assert caution.kind is Kind.WANDERING
    assert caution.remedies[0].arguments == {"transform": {"C": "difference"}}
    assert Kind.SHORT_SERIES in kinds(prepare(walks(50, 8), time="time", unit="firm", lags=1))


def test_logs_spare_years_and_codes_and_name_what_they_touch():
    frame = np.exp(chain())
    frame["year"] = (1990 + 3 * np.log(frame.A)).round() + np.arange(400) % 5
    frame["origin"] = 1 + np.digitize(frame.C, [1, 3])
    (skew,) = (caution for caution in prepare(frame).cautions if caution.kind is Kind.SKEW)
    assert set(skew.remedies[0].change.transform) == {*"ABC"}
    assert all(f'"{name}"' in skew.text for name in "ABC")
