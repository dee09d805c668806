"""A randomised variable in the three published stages."""

import json
import warnings
from itertools import combinations

import numpy as np
import pandas as pd
import pytest

from rcd_widget import RCD, DataWarning, Knowledge
from rcd_widget.analysis.knowledge_check import Standing, standings_of
from rcd_widget.cli import main
from rcd_widget.engine.sieve import Sieve
from rcd_widget.engine.steps import Edit, Stage, Verdict
from rcd_widget.export.saved import SavedRun, load_run, save_run
from rcd_widget.view.frames import Frames

pytestmark = pytest.mark.filterwarnings("ignore::rcd_widget.DataWarning")
TRIAL = "randomised: treat\ntiers: age < treat < score, mood"


def trial(selection=0.0, rows=300):
    """The score's noise is Gaussian and the mood is binary, so no test could direct an arrow."""
    rng = np.random.default_rng(0)
    age = rng.exponential(size=rows)
    treat = (selection * (age - 1) + rng.normal(size=rows) > 0).astype(int)
    score = treat + rng.normal(size=rows)
    mood = (rng.random(rows) < 0.25 + 0.5 * treat).astype(int)
    return pd.DataFrame({"score": score, "treat": treat, "age": age, "mood": mood})


def published_graph(run):
    return run.trace.state_before(
        next(p.stop for p in run.trace.passes if p.stage is Stage.CONFOUNDERS)
    ).graph


@pytest.mark.parametrize("rules", ["paper", "lingam", "refined", "curved"])
def test_a_dependence_on_a_binary_treatment_is_its_effect(rules):
    graph = published_graph(RCD(rules=rules, knowledge=TRIAL).fit(trial()).run_)
    assert graph.directed == {("treat", "score"), ("treat", "mood")}
    assert not graph.confounded


def test_a_root_may_still_share_a_hidden_cause():
    assert {"treat", "mood"} in RCD(knowledge="* -/-> treat").fit(trial()).graph_.confounded


@pytest.mark.parametrize("rules", ["paper", "lingam"])
def test_an_effect_that_shows_only_beside_another_cause_is_an_arrow(rules):
    data = trial()[["treat", "age"]]
    data = data.assign(score=30 * data.age + data.treat + np.random.default_rng(1).random(300))
    model = RCD(rules=rules, knowledge=Knowledge({"score": "age"}, randomised="treat")).fit(data)
    (step,) = (s for s in model.trace_ if s.verdict is Verdict.RANDOMISED_EFFECT)
    assert step.stage is Stage.CONFOUNDERS
    assert [change.edit for change in step.changes] == [Edit.ANCESTOR, Edit.ARROW]
    assert model.graph_.directed == {("age", "score"), ("treat", "score")}
    assert model.adjacency_matrix_[2, 0] == pytest.approx(1, abs=0.1)


@pytest.mark.parametrize("rules", ["paper", "curved"])
def test_a_treatment_related_to_the_baseline_is_warned_of_and_contradicted(rules):
    with pytest.warns(DataWarning, match='"treat" is given as randomised, but is related to "age"'):
        run = RCD(rules=rules, knowledge=TRIAL).fit(trial(selection=1)).run_
    graph = published_graph(run)
    assert not any("treat" in pair for pair in graph.confounded)
    assert not {("treat", "age"), ("age", "treat")} & graph.directed
    assert standings_of(run)[0].standing is Standing.CONTRADICTED


def test_a_sound_trial_has_no_warning_about_its_treatment():
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        RCD(knowledge=TRIAL).fit(trial())
    said = " ".join(str(warning.message) for warning in caught)
    assert '"mood" is binary' in said
    assert "treat" not in said


def test_arms_of_one_trial_are_told_from_a_faulty_assignment():
    data = trial()[["score", "treat"]]
    data = data.assign(other=(1 - data.treat) * (np.arange(300) % 2))
    notes = RCD(knowledge="randomised: treat, other").fit(data).run_.notes
    assert sum("Arms of one trial" in note for note in notes) == 1


def test_the_sieve_changes_no_step(monkeypatch):
    sifted = list(RCD(knowledge=TRIAL).fit(trial(1)).trace_)
    monkeypatch.setattr(Sieve, "subsets", lambda s, _, n: combinations(s._ancestry.order, n + 1))
    assert sifted == list(RCD(knowledge=TRIAL).fit(trial(1)).trace_)


@pytest.mark.parametrize("rules", ["paper", "lingam", "curved"])
def test_the_steps_are_explained_and_saved(rules, tmp_path):
    model = RCD(rules=rules, knowledge=TRIAL + "\n* -/-> age; mood -/-> *").fit(trial(1))
    save_run(SavedRun(model.run_), tmp_path / "trial.rcd")
    run = load_run(tmp_path / "trial.rcd").run
    assert run.knowledge == model.run_.knowledge
    assert [s for s in run.trace if not s.options] == [s for s in model.trace_ if not s.options]
    frames, said = Frames(run), []
    for index, step in enumerate(run.trace):
        frame = json.loads(json.dumps(frames.frame(index, predict=True), allow_nan=False))
        line = frames.outline["lines"][frame["stage"]][frame["line"]]
        if step.verdict in (Verdict.RANDOMISED_EFFECT, Verdict.IMBALANCE):
            assert line.startswith("Randomised")
            assert len(frame["gates"]) == 1
            said.append(frame["sentence"])
    assert any("treat was randomised, so neither score" in sentence for sentence in said)
    assert any("get no edge" in sentence for sentence in said)


def test_the_command_warns_of_an_imbalance_and_not_of_a_binary_treatment(tmp_path, capsys):
    trial(selection=1).to_csv(tmp_path / "trial.csv", index=False)
    (tmp_path / "known.txt").write_text(TRIAL)
    assert (
        main(["fit", str(tmp_path / "trial.csv"), "--knowledge", str(tmp_path / "known.txt")]) == 0
    )
    out, err = capsys.readouterr()
    assert "treat → score" in out
    assert err.count("is given as randomised") == err.count("binary (only") == 1
    assert 'Column "mood" is binary' in err
