"""How fast a fit is beside lingam and andrey-core, and how it grows with rows and variables.

    python -m benchmarks fit --peer-python .peers/bin/python [SECTION ...]

Every time is process CPU time on one thread, and every fit records its whole trace.
"""

from __future__ import annotations

import argparse
import sys
import time
import warnings
from collections.abc import Callable, Iterable
from contextlib import ExitStack, closing
from functools import partial
from itertools import product
from statistics import median
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.peers.speed_worker import Result, Worker
from rcd_widget import RCD, DataWarning, hsic_test, simulate
from rcd_widget.engine.evidence import Kernel, SampleEvidence

PACKAGES = ("lingam", "andrey-core")
# variables, rows, MLHSICR, the number of tables, the peers, and our rules
RACES = (
    (20, 300, False, 5, PACKAGES, ("paper", "lingam", "refined")),
    (20, 300, True, 2, ("lingam",), ("paper", "lingam")),
    (10, 2000, False, 2, ("andrey-core",), ("paper", "lingam")),
)
NOISES: dict[str, Callable[[np.random.Generator, tuple[int, int]], np.ndarray]] = {
    "uniform": lambda rng, shape: rng.random(shape),
    "cubed normal": lambda rng, shape: rng.normal(size=shape) ** 3,
    "Cauchy": lambda rng, shape: rng.standard_cauchy(shape),
    "counts (ties)": lambda rng, shape: rng.poisson(2, shape).astype(float),
    "outliers at 1e6": lambda rng, shape: rng.normal(size=shape) + 1e6 * (rng.random(shape) < 1e-3),
}


def paper_simulation(variables: int, rows: int, seed: int) -> Any:
    """The paper's proportions: a hidden cause for every five variables, and two arrows for each."""
    return simulate(variables, variables // 5, 2 * variables, rows, seed=seed)


def cpu_seconds(job: Callable[[], object]) -> float:
    start = time.process_time()
    job()
    return time.process_time() - start


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def header(*cells: str) -> None:
    print()
    row(*cells)
    print("|---" * len(cells) + "|")


def with_range(pooled: float, ratios: Iterable[float], digits: int = 0) -> str:
    ordered = sorted(ratios)
    return f"{pooled:.{digits}f}× ({ordered[0]:.{digits}f} to {ordered[-1]:.{digits}f})"


def peers(seed: int, peer_python: str) -> None:
    """Mean time over the tables, and the ratio of the totals with its range over the tables."""
    header("Table", "MLHSICR", "Peer", "Its time", "Our rules", "Our time", "Ratio")
    with ExitStack() as stack:
        ours = stack.enter_context(closing(Worker(sys.executable, "rcd-widget")))
        workers = {p: stack.enter_context(closing(Worker(peer_python, p))) for p in PACKAGES}
        for variables, rows, mlhsicr, tables, rivals, rulesets in RACES:
            timed = [
                _race(
                    paper_simulation(variables, rows, seed + k).data.to_numpy(),
                    mlhsicr,
                    rulesets,
                    ours,
                    {peer: workers[peer] for peer in rivals},
                )
                for k in range(tables)
            ]
            times = {name: np.array([one[name] for one in timed]) for name in timed[0]}
            for peer, rules in product(rivals, rulesets):
                theirs, own = times[peer], times[f"rules={rules}"]
                ratio = with_range(theirs.sum() / own.sum(), theirs / own)
                cells = peer, f"{theirs.mean():.1f} s", rules, f"{own.mean():.2f} s", ratio
                row(f"{variables} × {rows:,}", mlhsicr, *cells)


def _race(
    data: np.ndarray,
    mlhsicr: bool,
    rulesets: tuple[str, ...],
    ours: Worker,
    rivals: dict[str, Worker],
) -> dict[str, float]:
    """Our short fits run before and after each peer's long one, to meet the same machine load."""
    own: dict[str, list[float]] = {rules: [] for rules in rulesets}

    def time_ours() -> None:
        for rules in rulesets * 2:
            own[rules].append(ours.fit(data, MLHSICR=mlhsicr, rules=rules).cpu_seconds)

    times = {}
    time_ours()
    for name, worker in rivals.items():
        times[name] = worker.fit(data, **({"MLHSICR": True} if mlhsicr else {})).cpu_seconds
        time_ours()
    return times | {f"rules={rules}": median(seconds) for rules, seconds in own.items()}


def rows(seed: int) -> None:
    header("Noise", "One test", "10,000 rows", "100,000 rows", "Ratio")
    rng = np.random.default_rng(seed)
    for name, noise in NOISES.items():
        for label, test in (("HSIC", _hsic), ("MLHSICR and its HSIC", _mlhsicr)):
            seconds = [
                [
                    cpu_seconds(partial(test, noise(rng, (n, 3)).cumsum(axis=1)))
                    for n in (10**4, 10**5)
                ]
                for _ in range(3)
            ]
            small, large = np.median(seconds, axis=0)
            row(
                name,
                label,
                f"{small * 1e3:.0f} ms",
                f"{large * 1e3:.0f} ms",
                f"{large / small:.1f}×",
            )


def _hsic(table: np.ndarray) -> None:
    hsic_test(table[:, 0], table[:, 1])


def _mlhsicr(table: np.ndarray) -> None:
    SampleEvidence("abc", table).sink_fit("c", ("a", "b"), (), Kernel(), True)


def wide(seed: int) -> None:
    header("Table", "Time", "Steps", "Peak memory")
    row("100 × 1,000", *_costs(_alone(100, 1000, seed)))


def tall(seed: int) -> None:
    header("Table", "Time", "Steps", "Peak memory")
    row("10 × 100,000", *_costs(_alone(10, 100_000, seed)))


def _alone(variables: int, length: int, seed: int) -> Result:
    """A default fit in a new process, whose peak memory includes Python and the libraries."""
    with closing(Worker(sys.executable, "rcd-widget")) as worker:
        return worker.fit(paper_simulation(variables, length, seed).data.to_numpy())


def _costs(fit: Result) -> tuple[str, str, str]:
    return f"{fit.cpu_seconds:.1f} s", f"{fit.steps:,}", f"{fit.peak_bytes / 1e6:.0f} MB"


def refit(seed: int) -> None:
    """Default settings on 20 × 300. A change that sends the search elsewhere needs new tests."""
    header("Change", "Cold fit", "Refit", "Ratio", "New independence tests")
    simulations = [paper_simulation(20, 300, seed + k) for k in range(8)]
    changes = {
        "one true arrow as knowledge": lambda truth: {
            "knowledge": " -> ".join(min(truth.directed))
        },
        "`shapiro_alpha=0.05`": lambda _: {"shapiro_alpha": 0.05},
        "`ind_alpha=0.005`": lambda _: {"ind_alpha": 0.005},
        "`ind_alpha=0.001`": lambda _: {"ind_alpha": 0.001},
        "`ind_alpha=0.02`": lambda _: {"ind_alpha": 0.02},
        "`ind_alpha=0.05`": lambda _: {"ind_alpha": 0.05},
        "`cor_alpha=0.05`": lambda _: {"cor_alpha": 0.05},
    }
    for name, change in changes.items():
        cold, warm, new = np.transpose([_refit(data, change(truth)) for data, truth in simulations])
        ratio = with_range(median(cold / warm), cold / warm, 1)
        row(name, f"{median(cold):.2f} s", f"{median(warm):.2f} s", ratio, f"{median(new):.0%}")


def _refit(data: Any, change: dict[str, Any]) -> tuple[float, float, float]:
    model = RCD()
    cold = cpu_seconds(lambda: model.fit(data))
    before = _tested(model)
    warm = cpu_seconds(lambda: model.set_params(**change).fit(data))
    return cold, warm, len(_tested(model) - before) / len(before)


def _tested(model: RCD) -> set[object]:
    return {
        (candidate.variable, step.subset, step.common_ancestors)
        for step in model.trace_
        for candidate in step.candidates
        if candidate.independence
    }


def _set_up() -> None:
    warnings.simplefilter("ignore", DataWarning)
    RCD().fit(simulate(5, 1, 6).data)  # loads the libraries, so that they can be limited
    threadpool_limits(1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument(
        "sections", nargs="*", help="any of wide, peers, refit, rows, tall (default: all)"
    )
    parser.add_argument("--peer-python", help="see requirements-peers.txt")
    parser.add_argument("--seed", type=int, default=0, help="the first table's seed")
    arguments = parser.parse_args()
    sections = {
        "wide": wide,
        "peers": partial(peers, peer_python=arguments.peer_python),
        "refit": refit,
        "rows": rows,
        "tall": tall,
    }
    chosen = arguments.sections or list(sections)
    if unknown := set(chosen) - set(sections):
        parser.error(f"no section is called {min(unknown)}. Choose from {', '.join(sections)}.")
    if "peers" in chosen and not arguments.peer_python:
        parser.error("the peers section needs --peer-python. See requirements-peers.txt.")
    _set_up()
    for name in chosen:
        sections[name](arguments.seed)
