"""Codes, conditions, covariates and scales that could give a wrong result with no warning."""

import numpy as np
import pandas as pd
import pytest

from rcd_widget import RCD, DataError, World, read_table, stability, total_effects
from rcd_widget.data.columns import Column
from rcd_widget.data.covariates import adjust
from rcd_widget.data.table import prepare
from rcd_widget.export.code import python_code
from rcd_widget.export.saved import SavedRun, dump_run, load_run

pytestmark = pytest.mark.filterwarnings("ignore::rcd_widget.DataWarning")

CHAIN = World(("A", "B", "C"), {("A", "B"): 0.8, ("B", "C"): 0.8}).sample(240, "exponential", 0)
CODED = CHAIN.assign(B=CHAIN.B.mask(CHAIN.index < 20, -99))


@pytest.mark.parametrize("codes", [[-99], {"B": -99}])
def test_codes_given_to_the_reader_hold_for_later_calls_and_saved_code(codes, tmp_path):
    CODED.to_csv(path := tmp_path / "codes.csv", index=False)
    model = RCD(missing="drop").fit(read_table(path, na_values=codes))
    effect = model.estimate_total_effect(CHAIN[20:], 1, 2)
    p_values = model.get_error_independence_p_values(CHAIN[20:])
    for data in (path, CODED, CODED.to_numpy()):
        assert model.estimate_total_effect(data, 1, 2) == pytest.approx(effect)
        assert np.allclose(model.get_error_independence_p_values(data), p_values)
    assert len(model.bootstrap(CODED, 1).adjacency_matrices_) == 1
    exec(python_code(load_run(dump_run(SavedRun(model.run_))).run), scope := {"data": CODED})
    assert np.allclose(scope["model"].adjacency_matrix_, model.adjacency_matrix_)
    assert "-99 counts as missing" in model.report().html()


def test_codes_for_all_columns_hold_where_only_later_data_have_them():
    model = RCD(missing="drop").fit(CODED, na_values=[-99])
    later = CHAIN.assign(C=CHAIN.C.mask(CHAIN.index < 20, -99))
    assert model.estimate_total_effect(later, 1, 2) == pytest.approx(
        model.estimate_total_effect(CODED, 1, 2)
    )


def test_a_code_that_was_a_real_value_in_the_fit_stays_one():
    frame = read_table(CODED.to_csv(index=False).encode(), na_values=[-99]).dropna()
    frame.loc[30, "C"] = -99
    assert RCD().fit(frame).bootstrap(frame, 1).adjacency_matrices_.shape == (1, 3, 3)


def test_saved_code_says_how_the_file_was_read():
    run = RCD().fit(CHAIN.to_csv(index=False, sep=";").encode(), sep=";").run_
    assert 'read_table(path, sep=";")' in python_code(run)


HOURS = pd.Series(pd.date_range("2024-01-02 03:00", periods=240, freq="6h"))
IN_JANUARY = 120
SPELLINGS = {
    "typed": HOURS,
    "zoned": HOURS.dt.tz_localize("Asia/Tokyo"),
    "iso": HOURS.astype(str),
    "offsets": HOURS.astype(str) + np.tile(["+01:00", "-05:00"], 120),
    "day first": HOURS.dt.strftime("%d/%m/%Y %H:%M"),
    "month first": HOURS.dt.strftime("%m/%d/%Y"),
    "mixed": HOURS.astype(str).where(HOURS.index % 3 > 0, HOURS.dt.strftime("%d %b %Y")),
}


def rows_kept(cells, condition, **more):
    return len(prepare(CHAIN.assign(x=cells), exclude="x", where={"x": condition}, **more).values)


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_a_date_stands_for_its_whole_day_in_any_spelling(spelling):
    cells = SPELLINGS[spelling]
    for last in ("2024-01-31", "2024-01", "31/01/2024", "Jan 31, 2024"):
        assert rows_kept(cells, {"max": last}) == IN_JANUARY
    assert rows_kept(cells, {"min": "2024-02-01"}) == 240 - IN_JANUARY
    assert rows_kept(cells, ["2024-01-03", "2024-01-04", "2024-02-01"]) == 12


def test_a_time_of_day_is_exact():
    assert rows_kept(HOURS, {"max": "2024-01-31 09:00"}) == IN_JANUARY - 2
    assert rows_kept(SPELLINGS["zoned"], {"max": "2024-01-31 00:00Z"}) == IN_JANUARY - 2


@pytest.mark.parametrize(
    ("cells", "condition", "message"),
    [
        (
            HOURS.astype(str).mask(HOURS.index == 7, "soon"),
            {"min": "2024-01-05"},
            '"soon" in row 8',
        ),
        (CHAIN.A.astype(object).mask(CHAIN.index == 7, "1O"), {"max": 0}, '"1O" in row 8'),
        (["2024-03-04", "03/04/2024"] * 120, {"min": "2024-01-01"}, "day or its month first"),
        (HOURS, {"max": "2024-02-31"}, '"2024-02-31" is not a date'),
        (["north", "south", "west"] * 80, ["north", "suoth"], 'Did you mean "south"'),
    ],
    ids=["word among dates", "word among numbers", "ambiguous", "no such day", "misspelt"],
)
def test_a_condition_drops_no_row_that_it_cannot_judge(cells, condition, message):
    with pytest.raises(DataError, match=message):
        rows_kept(cells, condition)


def test_a_value_that_matches_nothing_or_only_nearly_is_warned_of():
    frame = CHAIN.assign(site=["north", "North ", "west", "wave 1"] * 60)
    notes = prepare(frame, exclude="site", where={"site": ["north", "wave 2"]}).notes
    assert 'no row where "site" is "wave 2"' in notes[0] and '"North " in 60 rows' in notes[1]


def test_an_accent_matches_however_it_is_stored():
    assert rows_kept(["Zu\u0308rich", "Z\xfcrich", "Bern"] * 80, ["Z\xfcrich"]) == 160


def test_later_data_may_lack_a_value_of_the_condition():
    frame = CHAIN.assign(site=["north", "south", "sooth"] * 80)
    model = RCD().fit(frame, exclude="site", where={"site": ["north", "south"]})
    assert np.isfinite(model.estimate_total_effect(frame[frame.site != "south"], 0, 1))


def by_age(slope=0.1):
    rng = np.random.default_rng(2)
    age = rng.uniform(20, 70, 600).round(1)
    return pd.DataFrame(rng.uniform(size=(600, 3)) + slope * age[:, None]).assign(age=age)


@pytest.mark.parametrize("slip", [565, 5650, -999])
def test_a_slipped_decimal_in_a_covariate_is_named_and_costs_one_row(slip):
    frame = by_age()
    frame.loc[7, "age"] = slip
    model = RCD().fit(frame, adjust_for="age")
    notes = " ".join(model.run_.notes)
    assert f"{slip} in row 8" in notes and "as a straight line" in notes
    assert len(model.run_.table.values) == 599 and str(model.graph_) == str(
        RCD().fit(by_age(), adjust_for="age").graph_
    )


def test_a_slip_within_the_covariates_range_makes_no_groups():
    frame = by_age(slope=1)
    frame.loc[7] = [65.5, 65.4, 65.6, 21.05]
    table = prepare(frame, adjust_for="age")
    assert len(table.values) == 600 and "row 8" in table.notes[0]


def test_a_large_covariate_that_lies_on_the_line_is_kept():
    frame = by_age()
    frame.loc[7] = [56.9, 57.1, 57.0, 565]
    assert len(prepare(frame, adjust_for="age").values) == 600


@pytest.mark.parametrize("dated", [False, True])
def test_a_word_in_a_covariate_is_named_and_its_remedy_works(dated):
    frame = by_age()
    days = pd.Timestamp("2020-01-01") + pd.to_timedelta((10 * frame.age).round(), unit="D")
    frame["age"] = (days.astype(str) if dated else frame.age).astype(object)
    frame.loc[7, "age"] = "unknown"
    with pytest.raises(DataError, match='"unknown" in row 8') as refusal:
        prepare(frame, adjust_for="age")
    remedy = refusal.value.caution.remedies[0].arguments
    assert len(prepare(frame, adjust_for="age", **remedy).values) == 599


def test_ids_with_one_word_among_them_stay_groups():
    table = prepare(CHAIN.assign(id=[*range(23), "7b"] * 10), adjust_for="id")
    assert len(table.values) == 240 and '"7b" in row 24' in table.notes[0]


def test_two_large_factors_leave_rows_that_are_uncorrelated_and_alike_in_variance():
    rng = np.random.default_rng(0)
    factors = [rng.permutation(np.arange(90) % 30).astype(float) for _ in "ab"]
    covariates = [(Column(name, codes), True) for name, codes in zip("ab", factors, strict=True)]
    # Adjusting is linear, so adjusting the identity shows the map itself.
    weights = adjust(np.eye(90), covariates).values - 1 / 90
    dummies = np.hstack([np.eye(30)[codes.astype(int)] for codes in factors])
    assert np.allclose(weights.T @ weights, np.eye(90 - np.linalg.matrix_rank(dummies)))
    assert np.allclose(weights.T @ dummies, 0)


@pytest.mark.parametrize(
    ("scales", "more", "message"),
    [
        ([1, 1e-314, 1], {}, '"B" holds only numbers too small'),
        ([1, 1e307, 1], {"transform": "difference"}, '"B" holds a number too large'),
        ([1e-160, 1e160, 1], {}, '"B" and "A" differ in scale'),
    ],
)
def test_numbers_that_would_give_an_infinite_slope_are_refused(scales, more, message):
    with pytest.raises(DataError, match=message):
        RCD().fit(CHAIN * scales, **more)


def test_intervals_are_finite_at_any_scale_that_is_accepted():
    model = RCD().fit(CHAIN * [1e-140, 1e140, 1])
    effects = total_effects(model, stability(model, resamples=3)).to_frame()
    assert len(effects) and np.isfinite(effects[["estimate", "low", "high"]]).all(axis=None)
