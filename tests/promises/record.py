"""Makes the fixtures of the latest release. docs/development.md gives the commands."""

import json
import lzma
import pickle
import sys
import warnings
from contextlib import closing
from pathlib import Path

import numpy as np
from interface import listing
from results import FIXTURES, RELEASES, plain, search, stored

import rcd_widget
from rcd_widget import RCD, Knowledge, RCDWidget, World, simulate
from rcd_widget.export.saved import SavedRun, save_run

RELEASE = list(RELEASES)[-1]
FOLDER = RELEASES[RELEASE]
RULES = ("paper", "lingam", "refined", "curved")
KNOWLEDGE = "# from the design\nx0 -> x1\nx3 -/-> x2\n"
WORLD = World(
    ("x0", "x1", "x2", "x3"),
    {("x0", "x1"): 0.9, ("x1", "x2"): 2.0, ("f", "x0"): 0.9, ("f", "x3"): 0.9},
    hidden=("f",),
    curves={("x1", "x2"): "square"},
)
PREPARATION = {
    "sep": "|",
    "nrows": 115,
    "na_values": {"x0": [-99]},
    "missing": "drop",
    "where": {"site": ["north", "south", "west"], "x1": {"max": 1000}},
    "exclude_rows": [2],
    "exclude": ["remark"],
    "transform": {"x3": "log"},
    "adjust_for": ["site"],
}


def write(name, value):
    (FOLDER / f"{name}.json.xz").write_bytes(lzma.compress(json.dumps(value).encode()))


def record_interface():
    lines = [f"  {json.dumps(name)}: {json.dumps(entry)}" for name, entry in listing().items()]
    (FOLDER / "interface.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


def record_searches():
    """What the first release's tables lack: other noises, and a search wide enough to batch."""
    tables = {
        "uniform": simulate(5, 1, 6, 400, noise="uniform", seed=5).data,
        "exponential": simulate(5, 1, 6, 700, noise="exponential", seed=6).data,
        "wide": simulate(10, 2, 14, 150, seed=7).data,
    }
    # Stored, since a later simulator or NumPy may draw other numbers. Half precision saves space.
    arrays = {name: np.asarray(table, np.float16) for name, table in tables.items()}
    np.savez_compressed(FOLDER / "tables.npz", **arrays)
    cases = [(name, {"rules": rules}) for name in tables for rules in RULES[:2]]
    write("searches", [[*case, search(RELEASE, *case)] for case in cases])


def untidy_file():
    """A file that needs each step of `PREPARATION`, and still gets a warning with a remedy."""
    data = WORLD.sample(120, "exponential", seed=1).round(3)
    data["x3"] = np.exp(data["x3"]).round(3)
    data["site"] = np.resize(["north", "south", "west"], len(data))
    data["remark"] = "none given"
    data.loc[[4, 40], "x0"] = -99
    data.loc[[16, 50, 70], "x0"] = 999  # a second code, which is not declared
    return data.to_csv(index=False, sep="|").encode()


def record_files():
    expected, values = {}, {}
    for rules in RULES:
        model = RCD(rules=rules, knowledge=KNOWLEDGE).fit(untidy_file(), **PREPARATION)
        resampled, sweep = rcd_widget.stability(model, resamples=4), rcd_widget.alpha_sweep(model)
        view = len(model.trace_) // 2, {"x0": (0.25, 1.0)}, KNOWLEDGE, WORLD, "Survey"
        path = save_run(
            SavedRun(model.run_, *view, resampled, sweep.points), FOLDER / f"{rules}.rcd"
        )
        with closing(RCDWidget.load(path)) as panel:
            expected[path.name], expected[f"{path.name} extras"] = plain(panel), stored(path)
        report = model.report(resampled, sweep=sweep)
        assert any(caution.remedies for caution in model.run_.cautions)
        fill_caches(model)
        values[rules] = model
        if rules == "paper":
            effects = rcd_widget.total_effects(model, resampled)
            values |= {"sweep": sweep, "stability": resampled, "effects": effects}
        if rules == "curved":
            assert model.curves_
            values |= {"curved_sweep": sweep, "curved_stability": resampled, "report": report}
            values |= {"curves": model.curves_, "curved_effects": rcd_widget.total_effects(model)}

    model, data = values["paper"], values["paper"].run_.table.to_frame()
    np.random.seed(0)  # noqa: NPY002 (bootstrap draws from the global generator)
    values |= {
        "unfitted": RCD(rules="curved", knowledge=Knowledge.parse(KNOWLEDGE)),
        "world": WORLD,
        "knowledge": Knowledge({"B": "A"}, {"A": "C"}, [["A"], ["B", "C"]]),
        "graph": model.graph_,
        "state": model.trace_.state_after(-1),
        "scores": rcd_widget.score(model, WORLD),
        "survey_score": rcd_widget.score_gss(type(model.graph_)((), frozenset(), frozenset())),
        "bootstrap": RCD().bootstrap(data, 2),
    }
    for name, value in values.items():
        expected[f"{name}.pickle"] = plain(value)
        (FOLDER / f"{name}.pickle").write_bytes(pickle.dumps(value, protocol=4))
    write("files", expected)


def fill_caches(model):
    """Use the model as a notebook would, since whatever it caches is pickled with it."""
    trace = model.trace_
    return model._repr_html_(), model.test_table(), trace.passes, trace.change_indices


if __name__ == "__main__":
    if FIXTURES.resolve().parents[2] in Path(rcd_widget.__file__).resolve().parents:
        sys.exit("This would record the working tree. Put the released commit on PYTHONPATH.")
    if not np.__version__.startswith("1."):
        sys.exit("Use NumPy 1, whose pickles load in every later version.")
    warnings.simplefilter("ignore", rcd_widget.DataWarning)
    FOLDER.mkdir(exist_ok=True)
    record_interface()
    record_searches()
    record_files()
