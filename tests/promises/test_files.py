"""Runs saved, and objects pickled, by the released commits open whole."""

import gc
import pickle
import subprocess
import sys
from contextlib import closing
from dataclasses import fields, is_dataclass

import pandas as pd
import pytest
from promises.results import FIXTURES, RELEASES, differences, plain, recorded, stored

from rcd_widget import RCDWidget, stability, total_effects

RELEASED = {release: recorded(release, "files") for release in RELEASES}
MODELS = ("paper", "lingam", "refined", "curved", "unfitted")


def files(suffix, among=None):
    cases = [
        (release, name.removesuffix(suffix))
        for release, contents in RELEASED.items()
        for name in contents
        if name.endswith(suffix) and (among is None or name.removesuffix(suffix) in among)
    ]
    return pytest.mark.parametrize(("release", "name"), cases)


def unpickled(release, name):
    return pickle.loads((RELEASES[release] / f"{name}.pickle").read_bytes())


def changes(release, name, value):
    return list(differences(RELEASED[release][name], plain(value), 1e-6))


def records_within(value):
    pending, seen = [value], set()
    while pending:
        value = pending.pop()
        ours = type(value).__module__.startswith("rcd_widget")
        if id(value) not in seen and (ours or isinstance(value, dict | list | tuple | frozenset)):
            seen.add(id(value))
            pending += gc.get_referents(value)
            if is_dataclass(value):
                yield value


@files(".rcd")
def test_a_saved_run_opens_whole_and_can_be_saved_again(release, name, tmp_path):
    file = f"{name}.rcd"
    with closing(RCDWidget.load(RELEASES[release] / file)) as panel:
        assert changes(release, file, panel) == []
        again = panel.save(tmp_path / file)
    with closing(RCDWidget.load(again)) as panel:
        assert changes(release, file, panel) == []
    extras = stored(again)
    assert extras["truth"] == plain(unpickled(release, "world"))
    assert extras["knowledge_text"].startswith("# from the design\n")
    if release != "a557ef4":  # which saved no analyses
        assert changes(release, f"{file} extras", extras) == []


@files(".pickle")
def test_a_pickle_opens_whole_and_can_be_pickled_again(release, name):
    value = unpickled(release, name)
    # Unpickling skips __init__, so a field added since needs a default on the class.
    assert not {
        f"{type(record).__name__}.{field.name}"
        for record in records_within(value)
        for field in fields(record)
        if not hasattr(record, field.name)
    }
    assert changes(release, f"{name}.pickle", value) == []
    assert changes(release, f"{name}.pickle", pickle.loads(pickle.dumps(value))) == []


def test_pickles_open_before_anything_is_imported():
    code = "import pickle, sys\nfor path in sys.argv[1:]: pickle.load(open(path, 'rb'))"
    subprocess.run([sys.executable, "-c", code, *FIXTURES.rglob("*.pickle")], check=True)


@files(".pickle", among=MODELS)
def test_a_pickled_model_can_be_fitted_again(release, name):
    model, released = unpickled(release, name), RELEASED[release]["paper.pickle"]
    data = pd.DataFrame(released["data"], columns=released["feature_names_in_"])
    assert repr(model).startswith("RCD(")
    refitted, fresh = model.fit(data), type(model)(**model.get_params()).fit(data)
    assert plain(refitted) == plain(fresh)


@pytest.mark.parametrize("release", RELEASES)
def test_pickled_results_still_work_together(release):
    model, sweep, resampled = (unpickled(release, name) for name in ("paper", "sweep", "stability"))
    assert sweep.model_at(sweep.best).graph_ == sweep.best.graph
    assert stability(model, resamples=4).pairs == resampled.pairs
    assert changes(release, "effects.pickle", total_effects(model, resampled)) == []
    assert "Stability" in model.report(resampled, sweep=sweep).html()
