"""How often the checks on a table catch a fault, how often they cry wolf, and what they cost.

python -m benchmarks checks [--samples 100] [--seed 1] [--tables FOLDER] [--parts catch,cost]
"""

import argparse
import time
import warnings
from collections import Counter
from pathlib import Path

import numpy as np

from benchmarks.tables.dirt import FAULTS, NOISES, measured
from rcd_widget import RCD, DataError, DataWarning, read_table, simulate
from rcd_widget.data.cautions import Kind
from rcd_widget.data.table import prepare

# The others state a plain fact, such as that a column is binary, and cannot be false alarms.
JUDGEMENTS = {*FAULTS.values(), Kind.SEASON}


def kinds(data, **keywords):
    try:
        return {caution.kind for caution in prepare(data, **keywords).cautions}
    except DataError as error:
        if error.caution:
            return {error.caution.kind}
        return {Kind.MATRIX} if "covariance matrix" in str(error) else set()


def catch(samples, rng):
    print("| Fault | Caught |\n|---|---|")
    for make, kind in FAULTS.items():
        caught = sum(kind in kinds(make(rng)) for _ in range(samples))
        print(f"| {make.__name__.replace('_', ' ')} | {caught / samples:.1%} |")


def clean(samples, rng):
    def world(*size, noise):
        return lambda: simulate(*size, noise=noise, seed=int(rng.integers(2**31))).data

    cases = {}
    for noise in (*NOISES, "gaussian"):
        cases[f"{noise}, 20 × 300"] = world(20, 4, 40, 300, noise=noise)
        cases[f"{noise}, 3 × 300"] = world(3, 0, 2, 300, noise=noise)
        cases[f"{noise}, 6 × 100"] = world(6, 1, 6, 100, noise=noise)
        cases[f"{noise}, 6 × 3,000"] = world(6, 1, 6, 3000, noise=noise)
        cases[f"{noise}, positive and rounded"] = lambda noise=noise: measured(rng, noise=noise)
    print("| Clean table | Warned | Of |\n|---|---|---|")
    for name, make in cases.items():
        found = [kinds(make()) & JUDGEMENTS for _ in range(samples)]
        print(f"| {name} | {np.mean([*map(bool, found)]):.1%} | {_tally(found)} |")


def slips(samples, rng):
    """A slip in a value near 0 stays within the column's tail, and may still change the graph."""
    print("| Mean, in standard deviations | Graph changed | Of those, caught |\n|---|---|---|")
    for mean in (0, 2, 5):
        caught = []
        for _ in range(samples):
            data = measured(rng, variables=3, rows=300)
            data += mean - data.mean()
            before = RCD().fit(data).graph_
            data.iloc[rng.integers(300), rng.integers(3)] *= 10
            if RCD().fit(data).graph_ != before:
                caught.append(Kind.INFLUENTIAL_ROWS in kinds(data))
        print(f"| {mean} | {len(caught)} | {sum(caught)} |")


def outside(folder):
    found = {
        path.stem: kinds(read_table(path)) & JUDGEMENTS for path in sorted(folder.glob("*.csv"))
    }
    print("| Family | Tables | Warned | Of |\n|---|---|---|---|")
    for family in (*dict.fromkeys(name.partition("-")[0] for name in found), "all"):
        its = [its for name, its in found.items() if family in ("all", name.partition("-")[0])]
        print(f"| {family} | {len(its)} | {sum(map(bool, its))} | {_tally(its)} |")


def _tally(found):
    counts = Counter(kind.value for kinds in found for kind in kinds)
    return ", ".join(f"{kind} {count}" for kind, count in counts.most_common())


def _seconds(work, *arguments, repeats=3):
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work(*arguments)
        times.append(time.process_time() - start)
    return min(times)


def cost():
    print("| 20 × 300 | All checks | Fit | Share |\n|---|---|---|---|")
    for noise in ("cubed normal", "uniform"):
        for positive in (False, True):
            tables = [simulate(noise=noise, seed=seed).data for seed in range(5)]
            tables = [(data - data.min() + 1).round(3) if positive else data for data in tables]
            checks = np.mean([_seconds(prepare, data) for data in tables])
            fit = np.mean([_seconds(lambda data: RCD().fit(data), data) for data in tables])
            name = noise + ", positive and rounded" * positive
            print(f"| {name} | {1000 * checks:.1f} ms | {1000 * fit:.0f} ms | {checks / fit:.1%} |")
    print("\n| Rows of 20 variables | All checks | For each row |\n|---|---|---|")
    for rows in (3000, 30_000, 300_000):
        seconds = _seconds(prepare, simulate(rows=rows).data)
        print(f"| {rows:,} | {1000 * seconds:.0f} ms | {1e6 * seconds / rows:.1f} µs |")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=100)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--tables", type=Path, help="a folder of FAMILY-NAME.csv files")
    parser.add_argument("--parts", default="catch,clean,slips,cost")
    options = parser.parse_args()
    warnings.simplefilter("ignore", DataWarning)
    for part in (catch, clean, slips):
        if part.__name__ in options.parts:
            part(options.samples, np.random.default_rng(options.seed))
            print()
    if options.tables:
        outside(options.tables)
        print()
    if "cost" in options.parts:
        cost()
