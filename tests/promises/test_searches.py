"""Under the paper's and lingam's rules, a table keeps giving the released graph and steps."""

import pytest
from promises.results import RELEASES, differences, recorded, search

# Decisions must be equal. Numbers come through single precision and an optimiser, so they vary a
# little with the processor and the libraries.
TOLERANCE = 0.01


@pytest.mark.parametrize(
    ("release", "table", "settings", "released"),
    [
        pytest.param(release, *case, id=f"{release} {case[0]} {case[1]}")
        for release in RELEASES
        for case in recorded(release, "searches")
    ],
)
def test_the_graph_and_steps_are_those_released(release, table, settings, released):
    assert list(differences(released, search(release, table, settings), TOLERANCE)) == []
