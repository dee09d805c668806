"""Does the fast HSIC change anything? It is held to the dense float64 formula in the tests.

python -m benchmarks agreement_dense
"""

from __future__ import annotations

import argparse
import sys
import warnings
from itertools import product

import numpy as np

from benchmarks import ROOT
from rcd_widget import DataWarning, Knowledge, simulate
from rcd_widget.data.table import prepare as prepare_table
from rcd_widget.engine.evidence import Kernel, SampleEvidence, SinkFit
from rcd_widget.engine.run import run_search
from rcd_widget.engine.settings import Settings
from rcd_widget.engine.steps import Names
from rcd_widget.stats.kernel.grid_gram import GridGram
from rcd_widget.stats.kernel.hsic import moments, prepare

sys.path.insert(0, str(ROOT / "tests"))
from stats import dense
from stats.shapes import SHAPES

NOISES = ("cubed normal", "uniform", "laplace", "exponential")


class DenseEvidence(SampleEvidence):
    """The same regressions, with every independence test done by the dense formula."""

    def __init__(self, names: Names, values: np.ndarray) -> None:
        super().__init__(names, values)
        self._fast_fit, self.sink_fit = self.sink_fit, self._dense_fit

    def _dense_fit(
        self, sink: str, others: Names, removed: Names, kernel: Kernel, mlhsicr: bool
    ) -> SinkFit:
        slopes = self._fast_fit(sink, others, removed, kernel, mlhsicr).coefficients
        regressors = np.array([self.residual(other, removed) for other in others])
        residual = self.residual(sink, removed) - slopes @ regressors
        return SinkFit(slopes, tuple(dense.hsic(residual, other)[1] for other in regressors))


def errors(seed: int) -> None:
    """The largest relative error over independent and dependent pairs of every shape."""
    print("| Rows | Pairs | Statistic | Null variance |\n|---|---|---|---|")
    rng = np.random.default_rng(seed)
    for rows, repeats in ((30, 10), (300, 10), (3100, 1)):
        found = []
        for draw, slope, _ in product(SHAPES.values(), (0, 1), range(repeats)):
            x = draw(rng, rows)
            y = draw(rng, rows) + slope * x
            exact = dense.moments(x, y)
            in_search = prepare(x), prepare(y)
            in_hsic_test = (GridGram((v - np.median(v)) / dense.width(v)) for v in (x, y))
            both = [moments(*in_search), moments(*in_hsic_test)]
            found.append(np.abs(np.divide(both, exact) - 1).max(axis=0))
        statistic, _, variance = np.max(found, axis=0)
        print(f"| {rows:,} | {len(found)} | {statistic:.1e} | {variance:.1e} |", flush=True)


def graphs(first_seed: int, count: int) -> None:
    differing = []
    for seed in range(first_seed, first_seed + count):
        table = prepare_table(simulate(10, 2, 20, noise=NOISES[seed % len(NOISES)], seed=seed).data)
        fast, slow = (
            run_search(table, Settings(), Knowledge(), kind(table.names, table.values))
            for kind in (SampleEvidence, DenseEvidence)
        )
        if fast.final_state != slow.final_state:
            differing.append(seed)
    print(f"\nSame ancestors and graph on {count - len(differing)} of {count} tables of 10 × 300.")
    print(f"Seeds that differ: {differing or 'none'}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--simulations", type=int, default=100)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", DataWarning)
    errors(arguments.seed)
    graphs(arguments.seed, arguments.simulations)
