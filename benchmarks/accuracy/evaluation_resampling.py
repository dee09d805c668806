"""What do repeated rows do to HSIC?

python -m benchmarks evaluation_resampling
"""

from __future__ import annotations

import argparse

import numpy as np

from rcd_widget import hsic_test
from rcd_widget.worlds.world import NOISES

ROWS = 300


def false_rejections(pairs: int) -> dict[str, int]:
    rng, rejected = np.random.default_rng(0), {"with replacement": 0, "80% without": 0}
    for _ in range(pairs):
        x, y = NOISES["cubed normal"](rng, (2, ROWS))
        draws = rng.choice(ROWS, ROWS), rng.choice(ROWS, round(0.8 * ROWS), replace=False)
        for name, rows in zip(rejected, draws, strict=True):
            rejected[name] += hsic_test(x[rows], y[rows])[1] < 0.01
    return rejected


def main() -> None:
    argparse.ArgumentParser(description=__doc__).parse_args()
    print("Independent pairs, of 1000, that HSIC rejects at 0.01:", false_rejections(1000))
