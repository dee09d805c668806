import importlib
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from rcd_widget import RCD, score, simulate


def small(seed):
    return simulate(5, 1, 5, 100, seed=seed)


@pytest.fixture
def evaluation(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[2])
    module = importlib.import_module("benchmarks.accuracy.evaluation")
    monkeypatch.setattr(module, "simulate", small)
    return module


def test_an_interrupted_study_resumes_and_reports(evaluation, monkeypatch, tmp_path, capsys):
    options = [
        "--methods",
        "RCD paper",
        "--simulations",
        "3",
        "--work",
        tmp_path,
        "--out",
        tmp_path,
    ]
    monkeypatch.setattr(sys, "argv", ["evaluation.py", *map(str, options)])
    monkeypatch.setattr(evaluation, "BATCH", 1)
    asked, run_batch = [], evaluation.run_batch

    def interrupted_once(method, seeds, *peer):
        asked.extend(seeds)
        if len(asked) == 2:
            raise KeyboardInterrupt
        return run_batch(method, seeds, *peer)

    monkeypatch.setattr(evaluation, "run_batch", interrupted_once)
    with pytest.raises(KeyboardInterrupt):
        evaluation.main()
    evaluation.main()

    assert asked == [0, 1, 1, 2]
    arrows = pd.read_csv(tmp_path / "evaluation.csv").query("kind == 'arrows'")
    expected = [score(RCD().fit(data), truth).arrows.f for data, truth in map(small, range(3))]
    assert arrows["f"].tolist() == pytest.approx(expected, abs=1e-3)
    assert "| RCD paper |" in capsys.readouterr().out
    assert (tmp_path / "evaluation.png").read_bytes().startswith(b"\x89PNG")


def test_only_arrows_and_double_heads_are_read_from_a_baseline(evaluation):
    tail, head, circle = -1, 1, 2
    marks = np.zeros((4, 4), int)
    edges = {
        (1, 0): (tail, head),
        (1, 2): (head, head),
        (2, 3): (circle, head),
        (0, 3): (tail, tail),
    }
    for (a, b), ends in edges.items():
        marks[a, b], marks[b, a] = ends
    assert evaluation.evaluation_peers.from_marks(marks) == ([[1, 0]], [[1, 2]])


def test_a_baseline_read_the_wrong_way_round_is_refused(evaluation):
    with pytest.raises(SystemExit, match="known graph"):
        evaluation.evaluation_peers.check_orientation("PC", lambda x: ([[3, 2]], []))
