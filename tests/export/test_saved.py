import io
import json
import math
import random
import zipfile
from dataclasses import astuple, replace
from pathlib import Path

import numpy as np
import pytest

from rcd_widget import RCD, DataError, Knowledge, __version__, example
from rcd_widget.data.cautions import Kind
from rcd_widget.data.preparation import Preparation
from rcd_widget.engine.evidence import SampleEvidence
from rcd_widget.engine.rules import RULES
from rcd_widget.engine.steps import Question, Stage, Status, Verdict
from rcd_widget.engine.trace import Trace
from rcd_widget.export import archive, saved
from rcd_widget.export.saved import SavedRun, dump_run, load_run, save_run
from rcd_widget.export.tables import edge_table, test_table

VERSION_1 = Path(__file__).parents[1] / "fixtures" / "version_1.rcd"
VERSION_2 = VERSION_1.with_name("version_2.rcd")
VERSION_3 = VERSION_1.with_name("version_3.rcd")


def test_everything_comes_back_and_no_test_is_run(
    awkward_run, awkward_world, tmp_path, monkeypatch
):
    table = replace(awkward_run.table, notes=("Few rows.",), dropped_rows=3)
    run = replace(awkward_run, table=table)
    before = SavedRun(run, 7, {"収入": (0.25, 1.0)}, "# half typed\nA ->", awkward_world, "<i>t")
    monkeypatch.delattr(SampleEvidence, "__init__")
    after = load_run(save_run(before, tmp_path / "run.rcd"))
    for name in ("cursor", "layout", "knowledge_text", "truth", "title"):
        assert getattr(after, name) == getattr(before, name)
    for name in ("settings", "coefficients", "final_state"):
        assert getattr(after.run, name) == getattr(run, name)
    assert after.run.knowledge.statements == run.knowledge.statements
    assert list(after.run.trace) == list(run.trace)
    assert after.run.table.to_frame().equals(table.to_frame())
    assert (after.run.table.notes, after.run.table.dropped_rows) == (("Few rows.",), 3)
    assert dump_run(after) == dump_run(before)


@pytest.mark.parametrize("rules", RULES)
@pytest.mark.parametrize(
    "options", [{}, {"independence": "fcorr"}, {"knowledge": "A -/-> B; C -> D"}]
)
def test_every_kind_of_search_comes_back(rules, options):
    run = RCD(rules=rules, **options).fit(example("repeat", 150).data).run_
    loaded = load_run(dump_run(SavedRun(run))).run
    # NumPy's comparison, because it lets NaN equal NaN.
    np.testing.assert_equal(list(map(astuple, loaded.trace)), list(map(astuple, run.trace)))


def test_an_undefined_test_stays_undefined(awkward_run):
    first, *rest = awkward_run.trace
    first = replace(first, tests=tuple(replace(t, p_value=math.nan) for t in first.tests))
    run = replace(awkward_run, trace=Trace(awkward_run.table.names, [first, *rest]))
    assert math.isnan(load_run(dump_run(SavedRun(run))).run.trace[0].tests[0].p_value)


def test_steps_still_share_their_tests(awkward_run):
    def distinct(run):
        return len({id(test) for step in run.trace for test in step.all_tests()})

    loaded = load_run(dump_run(SavedRun(awkward_run))).run
    assert distinct(loaded) == distinct(awkward_run) < len(test_table(awkward_run)) / 2


def test_the_version_1_fixture_opens():
    opened = load_run(VERSION_1)
    run = opened.run
    assert (opened.title, opened.cursor, opened.layout["収入"]) == ("Version 1", 3, (0.5, 1.0))
    assert opened.knowledge_text.startswith("# from the trial\n")
    assert opened.truth.hidden == ("F",)
    assert run.table.names == ("A", "B", "C", "収入")
    assert run.table.values.shape == (200, 4)
    assert (run.settings.ind_alpha, run.settings.rules) == (0.02, "paper")
    assert run.knowledge == Knowledge({"収入": "C"}, {"A": "B"}, [["A", "B"], ["収入"]])
    assert run.graph.directed == {("B", "C"), ("C", "収入")}
    assert run.graph.confounded == {frozenset("AB")}
    assert run.coefficients["B", "C"] == pytest.approx(0.79024384)
    assert len(run.trace) == 26
    step = run.trace[3]
    assert (step.stage, step.subset) == (Stage.ANCESTORS, ("B", "C"))
    assert (step.verdict, step.sink) == (Verdict.SINK_FOUND, "C")
    assert [candidate.status for candidate in step.candidates] == [Status.DEPENDENT, Status.SINK]
    (test,) = step.candidates[1].independence
    assert (test.question, test.variables, test.alpha) == (Question.INDEPENDENT, ("C", "B"), 0.02)
    assert test.p_value == pytest.approx(0.76376906)


def test_a_version_1_run_counts_as_unprepared():
    table = load_run(VERSION_1).run.table
    assert table.preparation == Preparation()
    assert table.source_rows.tolist() == list(range(1, 201))


@pytest.mark.parametrize("version", range(1, saved.VERSION + 1))
def test_every_version_saves_as_the_current_one_and_loses_nothing(version):
    fixture = VERSION_1.with_name(f"version_{version}.rcd")
    opened, before = load_run(fixture), json.loads(members(fixture)["run.json"])
    content = dump_run(opened)
    again, after = load_run(content), json.loads(members(io.BytesIO(content))["run.json"])
    assert before["version"] == version
    assert (after["version"], after["saved_by"]) == (saved.VERSION, __version__)
    # The other keys describe the file, or have gained entries that hold their defaults.
    grown = {"version", "saved_by", "vocabularies", "step_arrays", "truth", "cautions"}
    assert [key for key in before.keys() - grown if after[key] != before[key]] == []
    assert again.truth == opened.truth
    assert again.run.table.cautions == opened.run.table.cautions
    assert list(again.run.trace) == list(opened.run.trace)
    assert again.run.table.to_frame().equals(opened.run.table.to_frame())
    assert again.run.table.source_rows.tolist() == opened.run.table.source_rows.tolist()


def test_the_version_2_fixture_opens():
    opened = load_run(VERSION_2)
    table = opened.run.table
    assert (opened.title, opened.cursor) == ("Version 2", 3)
    assert table.preparation == Preparation(
        nrows=190,
        na_values={"A": [-99]},
        where={"site": ["north", "south"], "A": {"max": 20}},
        exclude_rows=[2],
        exclude=["remark"],
        transform={"収入": "log"},
        missing="drop",
        adjust_for=["site"],
    )
    assert table.read_options == {"sep": "|"}
    assert table.source_rows[:4].tolist() == [1, 4, 7, 8]
    assert table.source_columns == ("A", "B", "収入", "site", "remark")
    caution = table.cautions[0]
    assert (caution.kind, caution.columns, caution.rows) == (Kind.INFLUENTIAL_ROWS, ("B",), (17,))
    assert caution.remedies[0](table.preparation).exclude_rows == (2, 17)
    assert opened.run.knowledge == Knowledge(tiers=["A", ["B", "収入"]])


def test_the_version_3_fixture_opens():
    opened = load_run(VERSION_3)
    run, table = opened.run, opened.run.table
    assert (opened.title, opened.asked) == ("Version 3", (("treat", "収入"),))
    assert run.knowledge == Knowledge.parse("randomised: treat; * -/-> age; 収入 -/-> *")
    assert opened.declined == ("stability",)
    assert opened.knowledge_text.endswith("# don't know: age, B")
    assert run.trace.indices_of(Verdict.RANDOMISED_EFFECT)
    assert table.preparation == Preparation(time="week", unit="firm", season=4, lags=1)
    assert table.timeline.history.shape == (238, 2, 4)
    assert np.bincount(table.timeline.units).tolist() == [119, 119]
    assert opened.truth.lagged == {("B", "B", 1): 0.5}
    assert len(opened.stability._graphs) == opened.stability.fitted == 3
    assert opened.stability.frequency("treat", "B").forward == 1
    edges = edge_table(run).query("lag == 1")
    assert ("B", "B") in set(zip(edges.source, edges.target, strict=True))


def test_later_additions_to_the_current_version_are_ignored():
    contents = members(VERSION_3)
    manifest = json.loads(contents["run.json"]) | {"novelty": [1]}
    manifest["cautions"][0]["kind"] = "novel"
    later = zipped({**contents, "run.json": json.dumps(manifest), "novelty.npy": b""})
    assert load_run(later).run.table.cautions[0].kind is Kind.OTHER


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"preparation": {"novelty": 1}}, "keyword 'novelty'.*pip install"),
        ({"preparation": {"transform": {"A": 3}}}, "damaged"),
        ({"read_options": {"x); print(": 1}}, "keyword"),
        ({"cautions": [{"rows": ["1"]}]}, "damaged"),
        ({"left_out": [1]}, "damaged"),
    ],
)
def test_a_wrong_record_of_the_preparation_is_refused(changes, message):
    contents = members(VERSION_2)
    manifest = json.dumps(json.loads(contents["run.json"]) | changes)
    with pytest.raises(DataError, match=message):
        load_run(zipped({**contents, "run.json": manifest}))


def members(path=VERSION_1):
    with zipfile.ZipFile(path) as file:
        return {name: file.read(name) for name in file.namelist()}


def zipped(contents):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as file:
        for name, content in contents.items():
            file.writestr(name, content)
    return buffer.getvalue()


def with_manifest(**changes):
    contents = members()
    return zipped({**contents, "run.json": json.dumps(json.loads(contents["run.json"]) | changes)})


def with_array(key, edit):
    contents = members()
    np.save(buffer := io.BytesIO(), edit(np.load(io.BytesIO(contents[f"{key}.npy"]))))
    return zipped({**contents, f"{key}.npy": buffer.getvalue()})


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"version": saved.VERSION + 1, "names": None}, "newer release, in.*pip install"),
        ({"version": saved.VERSION + 1, "saved_by": "9.1"}, r"newer release \('9.1'\)"),
        ({"settings": {"novelty": 1}}, "setting 'novelty'.*pip install"),
        ({"vocabularies": {}}, "not there"),
        ({"format": "other"}, "not a saved run"),
        ({"version": "1"}, '"version"'),
        ({"cursor": 10_000}, "cursor"),
        ({"names": ["A", "A", "C", "D"]}, "names"),
        ({"names": [1, 2, 3, 4]}, "names"),
        ({"names": "ABCD"}, '"names" is missing, incomplete or of the wrong type'),
        ({"cursor": True}, '"cursor"'),
        ({"coefficients": [{"cause": "B", "effect": "C"}]}, '"coefficients"'),
        ({"layout": {"A": {"x": "0", "y": 0}}}, '"layout"'),
        ({"layout": {"A": {"x": 10**400, "y": 0}}}, '"layout"'),
        ({"knowledge": {"statements": [{"kind": "novel"}], "left_out": []}}, "'novel'.*pip"),
        ({"names": ["A", "B", "X", "Y"]}, "knowledge is invalid"),
        ({"settings": {"cor_alpha": 7}}, "cor_alpha is 7"),
        ({"layout": {"Z": {"x": 0, "y": 0}}}, "layout"),
        ({"layout": {"A": {"x": None, "y": 0}}}, "layout"),
        ({"coefficients": []}, "coefficients"),
        ({"truth": {"names": ["A", "A"], "hidden": [], "weights": []}}, "truth.*Two variables"),
    ],
)
def test_a_wrong_manifest_is_refused(changes, message):
    with pytest.raises(DataError, match=message):
        load_run(with_manifest(**changes))


@pytest.mark.parametrize(
    ("key", "edit", "message"),
    [
        ("data", lambda a: a * np.nan, "missing values"),
        ("data", lambda a: a[:, :3], "names do not fit"),
        ("data", lambda a: a.astype(object), "not an array of numbers"),
        ("steps/str-list.items", lambda a: a + 4, "not there"),
        ("steps/str-list.items", lambda a: a * 0, "repeats a name"),
        ("steps/str-list.lengths", lambda a: a + 1, "does not fit"),
        ("steps/step.verdict", lambda a: a[1:], "differ in length"),
        ("steps/step.verdict", lambda a: a * 0, "step 1 is inconsistent"),
        ("steps/step.verdict", np.flip, "step 1 is inconsistent"),
        ("steps/step.verdict", lambda a: a * 0 + 3, "step 1 is inconsistent"),
        ("steps/step.subset", lambda a: a - 1.0, "wrong kind"),
        ("steps/step.pass_number", lambda a: a[::-1], "inconsistent"),
        ("steps/test.p_value", lambda a: a + 2, "impossible"),
    ],
)
def test_a_wrong_array_is_refused(key, edit, message):
    with pytest.raises(DataError, match=message):
        load_run(with_array(key, edit))


@pytest.mark.parametrize("name", ["run.json", "data.npy", "steps/step.changes.npy"])
def test_a_missing_or_garbled_member_is_refused(name):
    contents = members()
    for broken in ({**contents, name: b"[{"}, {k: v for k, v in contents.items() if k != name}):
        with pytest.raises(DataError):
            load_run(zipped(broken))


def test_an_unknown_word_matters_only_if_a_step_uses_it():
    words = json.loads(members()["run.json"])["vocabularies"]
    assert load_run(with_manifest(vocabularies=words | {"stage": [*words["stage"], "novel"]}))
    with pytest.raises(DataError, match=r"stage 'novel'.*pip install"):
        load_run(with_manifest(vocabularies=words | {"stage": ["novel", *words["stage"][1:]]}))


def test_fields_that_an_older_file_lacks_take_their_defaults():
    keys = json.loads(members()["run.json"])["step_arrays"]
    older = with_manifest(step_arrays=[key for key in keys if "option" not in key])
    assert list(load_run(older).run.trace) == list(load_run(VERSION_1).run.trace)


def test_other_files_are_refused(tmp_path):
    for content in (b"", b"a,b\n1,2\n", zipped({"sheet.xml": ""})):
        with pytest.raises(DataError, match="not a saved run"):
            load_run(content)
    with pytest.raises(DataError, match="cut short"):
        load_run(VERSION_1.read_bytes()[:5000])
    with pytest.raises(DataError, match="Check the path"):
        load_run(tmp_path / "absent.rcd")


@pytest.mark.parametrize(
    ("module", "limit"),
    [(archive, "MAX_UNPACKED_BYTES"), (saved, "MAX_OBJECTS"), (saved.limits, "MAX_FILE_BYTES")],
)
def test_a_run_past_a_limit_is_neither_saved_nor_loaded(module, limit, monkeypatch):
    opened = load_run(VERSION_1)
    monkeypatch.setattr(module, limit, 100)
    if limit != "MAX_OBJECTS":
        monkeypatch.delattr(zipfile.ZipExtFile, "_read1")  # nothing may be inflated first
    for action in (lambda: load_run(VERSION_1), lambda: dump_run(opened)):
        with pytest.raises(DataError, match="limit"):
            action()


def test_a_flipped_bit_is_refused_or_harmless():
    content, rng = VERSION_1.read_bytes(), random.Random(0)
    intact = dump_run(load_run(content))
    refused = 0
    for _ in range(80):
        flipped = bytearray(content)
        flipped[rng.randrange(len(content))] ^= 1 << rng.randrange(8)
        try:
            assert dump_run(load_run(flipped)) == intact
        except DataError:
            refused += 1
    assert refused > 40


def test_an_edited_trace_is_refused_or_still_usable():
    rng = np.random.default_rng(0)
    keys = [name.removesuffix(".npy") for name in members() if name.startswith("steps/")]
    for key in keys:
        try:
            run = load_run(with_array(key, rng.permutation)).run
        except DataError:
            continue
        assert len(edge_table(run)) >= len(run.graph.directed)
        assert test_table(run).step.max() <= len(run.trace)
