"""The search's speed-ups must not change what it decides."""

import gc
import weakref
from itertools import combinations

import pytest

from rcd_widget import RCD, simulate
from rcd_widget.engine.examiner import Examiner
from rcd_widget.engine.sieve import Sieve
from rcd_widget.engine.steps import Status, Verdict


def changes(trace):
    return [step.changes for step in trace]


def every_subset(self, pass_number, level):
    return combinations(self._ancestry.order, level + 1)


def try_every_ancestor(self, candidates, members):
    return [
        self._try_as_sink(index, members) if one.status is Status.IS_ANCESTOR else one
        for index, one in enumerate(candidates)
    ]


def test_putting_off_known_ancestors_changes_no_decision(monkeypatch):
    # So lenient an alpha lets wrong sinks pass, which is when a known ancestor's test matters.
    tables = [simulate(6, 1, 9, 60, seed=seed).data for seed in range(12)]
    quick = [list(RCD(ind_alpha=1e-6, MLHSICR=False).fit(table).trace_) for table in tables]
    monkeypatch.setattr(Examiner, "_with_known_ancestors", try_every_ancestor)
    monkeypatch.setattr(Sieve, "subsets", every_subset)
    literal = [RCD(ind_alpha=1e-6, MLHSICR=False).fit(table).trace_ for table in tables]
    assert list(map(changes, quick)) == list(map(changes, literal))
    triples = [step for trace in quick for step in trace if step.level == 2]
    assert any(step.verdict is Verdict.SEVERAL_SINKS for step in triples)
    assert any(c.status is Status.IS_ANCESTOR for step in triples for c in step.candidates)


@pytest.mark.parametrize(
    ("rows", "noise", "settings"),
    [
        (150, "cubed normal", {}),
        (60, "cubed normal", {"ind_alpha": 1e-6, "max_explanatory_num": 3, "MLHSICR": False}),
        (150, "cubed normal", {"knowledge": "x0 -> x1\nx2 -> x5\nx3 -/-> x4"}),
        (200, "laplace", {"rules": "refined"}),
        (10, "cubed normal", {"shapiro_alpha": 0.5, "cor_alpha": 0.5}),
    ],
)
def test_the_sieve_gives_the_very_steps_of_one_subset_at_a_time(rows, noise, settings, monkeypatch):
    tables = [simulate(9, 1, 16, rows, noise=noise, seed=seed).data for seed in range(2)]
    sifted = [repr(list(RCD(**settings).fit(table).trace_)) for table in tables]
    monkeypatch.setattr(Sieve, "subsets", every_subset)
    assert sifted == [repr(list(RCD(**settings).fit(table).trace_)) for table in tables]


@pytest.mark.parametrize(
    "change",
    [
        {"ind_alpha": 0.2},
        {"cor_alpha": 0.2},
        {"shapiro_alpha": 1e-12},
        {"rules": "lingam"},
        {"MLHSICR": False},
        {"bw_method": "scott"},
        {"knowledge": "x0 -> x1"},
    ],
    ids=str,
)
def test_a_refit_gives_the_trace_of_a_cold_fit(change):
    data = simulate(7, 1, 10).data
    refitted = RCD().fit(data).set_params(**change).fit(data)
    assert list(refitted.trace_) == list(RCD(**change).fit(data).trace_)


def test_a_dropped_model_leaves_no_evidence_behind():
    gc.disable()
    try:
        evidence = weakref.ref(RCD().fit(simulate(4, 0, 4).data)._evidence)
        assert evidence() is None
    finally:
        gc.enable()
