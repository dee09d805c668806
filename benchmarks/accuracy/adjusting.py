"""How often the search is right after adjusting for two large factors that have no effect."""

import argparse
import warnings

import numpy as np
import pandas as pd

from rcd_widget import RCD, DataWarning

TABLES, ROWS, LEVELS = 40, 900, 300


def is_right(seed: int, slope: float, adjusted: bool) -> bool:
    """Whether the search finds A → B → C, or no edge if the slope is 0."""
    rng = np.random.default_rng(seed)
    table = pd.DataFrame(rng.exponential(size=(ROWS, 3)), columns=["A", "B", "C"])
    table["B"] += slope * table["A"]
    table["C"] += slope * table["B"]
    if adjusted:
        factors = {name: rng.permutation(np.arange(ROWS) % LEVELS).astype(str) for name in "fg"}
        graph = RCD().fit(table.assign(**factors), adjust_for=list(factors)).graph_
    else:
        graph = RCD().fit(table[: ROWS - 2 * LEVELS]).graph_  # the rows that adjusting leaves
    return not graph.confounded and graph.directed == ({("A", "B"), ("B", "C")} if slope else set())


def main() -> None:
    argparse.ArgumentParser(description=__doc__).parse_args()
    warnings.simplefilter("ignore", DataWarning)
    for truth, slope in (("no edge", 0.0), ("a chain", 0.8)):
        for adjusted in (True, False):
            right = sum(is_right(seed, slope, adjusted) for seed in range(TABLES))
            print(f"{truth}, {'adjusted' if adjusted else 'plain'}: {right} of {TABLES} right")
