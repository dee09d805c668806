"""Answers recorded from lingam 1.13 by ``python -m benchmarks agreement --record``."""

import json
from pathlib import Path

import numpy as np
import pytest

from rcd_widget import RCD

TABLES = json.loads(Path(__file__).with_name("lingam_recorded.json").read_text())["tables"]
CASES = [
    pytest.param(np.array(table["data"]), fit, id=f"table {number}, {fit['options']}")
    for number, table in enumerate(TABLES)
    for fit in table["fits"]
]


@pytest.mark.parametrize(("data", "recorded"), CASES)
def test_ancestors_edges_and_coefficients_are_lingams(data, recorded):
    model = RCD(**recorded["options"], rules="lingam").fit(data)
    assert [sorted(found) for found in model.ancestors_list_] == recorded["ancestors"]
    np.testing.assert_allclose(model.adjacency_matrix_, recorded["adjacency"], rtol=1e-8)


def test_the_record_tells_lingams_rules_from_the_papers():
    assert any(
        not np.allclose(
            RCD(MLHSICR=False).fit(np.array(table["data"])).adjacency_matrix_,
            table["fits"][0]["adjacency"],
            equal_nan=True,
        )
        for table in TABLES
    )
