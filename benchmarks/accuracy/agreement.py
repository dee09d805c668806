"""Does RCD(rules="lingam") give lingam's answer? Both are fitted to the same varied simulations.

    python -m benchmarks agreement --peer-python .peers/bin/python

With --record it instead saves a few of lingam's answers for the tests.
"""

from __future__ import annotations

import argparse
import json
import warnings
from collections import Counter
from contextlib import closing
from pathlib import Path
from typing import Any

import numpy as np
from joblib import Memory

from benchmarks import ROOT
from benchmarks.peers.speed_worker import Result, Worker
from rcd_widget import RCD, DataWarning, simulate
from rcd_widget.worlds.world import NOISES

RECORDED = ROOT / "tests" / "engine" / "lingam_recorded.json"
GROUPS: dict[str, tuple[int, dict[str, Any]]] = {
    "default options": (120, {}),
    "bw_method=scott": (30, {"bw_method": "scott"}),
    "bw_method=silverman": (30, {"bw_method": "silverman"}),
    "independence=fcorr": (40, {"independence": "fcorr"}),
    "MLHSICR=True": (100, {"MLHSICR": True}),
}
COLUMNS = ("ancestors", "edges", "coefficients")


def draw(seed: int) -> tuple[np.ndarray, dict[str, Any]]:
    """A table and options, of random size, density, noise, units and strictness."""
    rng = np.random.default_rng(seed)
    large = rng.random() < 0.05  # lingam's F-correlation changes its constants above 1,000 rows
    variables = int(rng.integers(3, 5 if large else 10))
    data = simulate(
        variables,
        latents=int(rng.integers(0, 3)),
        arrows=int(min(rng.uniform(0.8, 2) * variables, variables * (variables - 1) / 2)),
        rows=1100 if large else int(rng.integers(60, 400)),
        noise=str(rng.choice([name for name in NOISES if name != "gaussian"])),
        seed=seed,
    ).data.to_numpy()
    data = (data + rng.normal(0, 5, variables)) * 10 ** rng.uniform(-1, 1, variables)
    if rng.random() < 0.15:  # measurements rounded enough to tie
        unit = data.std(axis=0) / 20
        data = (data / unit).round()
    return data, {
        "max_explanatory_num": int(rng.choice([1, 2, 2, 2, 3])),
        "cor_alpha": float(rng.choice([0.01, 0.01, 0.05])),
        "ind_alpha": float(rng.choice([0.01, 0.01, 0.05, 1e-4])),
        "shapiro_alpha": float(rng.choice([0.01, 0.05, 1.0])),
        "ind_corr": float(rng.choice([0.5, 0.3])),
    }


def agreement(data: np.ndarray, options: dict[str, Any], theirs: Result) -> dict[str, bool]:
    ours = RCD(**options, rules="lingam").fit(data)
    a, b = ours.adjacency_matrix_, np.array(theirs.adjacency)
    same = (
        [sorted(found) for found in ours.ancestors_list_] == theirs.ancestors,
        np.array_equal(a == 0, b == 0) and np.array_equal(np.isnan(a), np.isnan(b)),
        np.allclose(a, b, rtol=1e-8, atol=0, equal_nan=True),
    )
    return dict(zip(COLUMNS, same, strict=True))


def compare(lingam: Worker, first_seed: int, cache: Path | None) -> None:
    @Memory(cache, verbose=0).cache
    def answer(data: np.ndarray, options: dict[str, Any]) -> Result:
        return lingam.fit(data, **options)

    print(f"| Options | Simulations | With arrows | {' | '.join(f'Same {c}' for c in COLUMNS)} |")
    print("|---" * 6 + "|")
    differing = []
    for name, (count, fixed) in GROUPS.items():
        same: Counter[str] = Counter()
        with_arrows = 0
        for seed in range(first_seed, first_seed + count):
            data, options = draw(seed)
            theirs = answer(data, options | fixed)
            with_arrows += any(theirs.ancestors)
            checks = agreement(data, options | fixed, theirs)
            same.update(column for column in COLUMNS if checks[column])
            if not all(checks.values()):
                differing.append(seed)
        first_seed += count
        counts = " | ".join(str(same[column]) for column in COLUMNS)
        print(f"| `{name}` | {count} | {with_arrows} | {counts} |", flush=True)
    print(f"\nSeeds that differ: {differing or 'none'}")


def record(lingam: Worker) -> None:
    """The tables are saved too, so the record does not depend on any random number generator."""
    tables = []
    for seed, noise in enumerate(["cubed normal", "exponential", "cubed normal"]):
        data = simulate(6, 1, 8, 160, noise=noise, seed=seed).data.to_numpy()
        data = (data / data.std(axis=0) * 300).round().astype(int)
        fits = []
        for options in [fixed for _, fixed in GROUPS.values()] + [{"max_explanatory_num": 1}]:
            # As floats, because lingam truncates the residuals of an integer table.
            result = lingam.fit(data.astype(float), **options)
            fits.append(
                {"options": options, "ancestors": result.ancestors, "adjacency": result.adjacency}
            )
        tables.append({"data": data.tolist(), "fits": fits})
    saved = {"lingam": result.version, "tables": tables}
    RECORDED.write_text(json.dumps(saved, separators=(",", ":")) + "\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--peer-python", required=True, help="see requirements-peers.txt")
    parser.add_argument("--seed", type=int, default=0, help="the first simulation's seed")
    parser.add_argument("--cache", type=Path, help="a folder in which to keep lingam's answers")
    parser.add_argument("--record", action="store_true", help=f"rewrite {RECORDED.name}")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", DataWarning)
    with closing(Worker(arguments.peer_python, "lingam")) as lingam:
        if arguments.record:
            record(lingam)
        else:
            compare(lingam, arguments.seed, arguments.cache)
