"""Measure rules="refined": accuracy, robustness, invariance and speed. Prints Markdown tables.

    python -m benchmarks refined DATA_FOLDER --peer-python PEERS/bin/python

DATA_FOLDER holds light_tunnel.csv. The rules are tuned on seeds below 100 and on rows 1,000 to
6,999 of that file, so neither is used here. A test watches rows 0 to 999.
"""

from __future__ import annotations

import argparse
import subprocess
import tempfile
import time
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from benchmarks.markdown import Row, show
from benchmarks.tables.outside_cases import COLOURS
from rcd_widget import RCD
from rcd_widget.analysis.scores import score
from rcd_widget.errors import DataWarning
from rcd_widget.worlds.world import NOISES, Simulation, World, simulate

FIRST_SEED = 1000
MAIN_NOISES = ("cubed normal", "exponential", "uniform")
SMALL = {"variables": 10, "latents": 2, "arrows": 15}
HARD_GRAPHS = {"(a)": "02 03 13 23 f1 f2", "(b)": "01 12 f0 f2"}
TIME_LINGAM = """
import sys, time, lingam, numpy, threadpoolctl
table = numpy.load(sys.argv[1])
with threadpoolctl.threadpool_limits(1):
    start = time.process_time()
    lingam.RCD().fit(table)
    print(time.process_time() - start)
"""

Draw = Callable[..., Simulation]


def refined(data: pd.DataFrame) -> RCD:
    return RCD(rules="refined").fit(data)


def cpu_seconds(data: pd.DataFrame) -> float:
    start = time.process_time()
    refined(data)
    return time.process_time() - start


def samples(draw: Draw, count: int) -> Iterator[Simulation]:
    return (draw(seed=seed) for seed in range(FIRST_SEED, FIRST_SEED + count))


def accuracy(model: RCD, draw: Draw, count: int) -> tuple[str, str, str]:
    """Median F, mean F (each for arrows / confounded pairs), and false ↔ in a run."""
    scores = [score(model.fit(data), truth) for data, truth in samples(draw, count)]
    f = [(s.arrows.f, s.confounded.f) for s in scores]
    false = np.mean([s.confounded.drawn - s.confounded.right for s in scores])
    median, mean = ("{:.2f} / {:.2f}".format(*of(f, axis=0)) for of in (np.median, np.mean))
    return median, mean, f"{false:.2f}"


def off_model(flaw: str, noise: str, seed: int) -> Simulation:
    """A small random world, sampled with one assumption broken."""
    truth = simulate(**SMALL, seed=seed).truth
    graph, generator = truth.to_networkx(), np.random.default_rng([seed, 1])
    values: dict[str, np.ndarray] = {}
    for name in nx.topological_sort(graph):
        kind = generator.choice([*MAIN_NOISES, "laplace"]) if noise == "mixed" else noise
        error = NOISES[kind](generator, (1, 300))[0]
        error /= error.std()
        signal = sum(truth.weights[c, name] * values[c] for c in graph.predecessors(name))
        if graph.in_degree(name):
            level = signal / np.std(signal)
            if flaw == "uneven noise":  # its size varies up to 2.7 times over with the signal
                error *= np.exp(0.5 * np.tanh(level))
            elif flaw == "mild curvature":  # the slope runs from 0.7 to 1.3 times its middle value
                signal += 0.3 * np.std(signal) * np.log(np.cosh(level))
        values[name] = signal + error
    return Simulation(pd.DataFrame({name: values[name] for name in truth.names}), truth)


def hard_graph(arrows: str, noise: str, seed: int) -> Simulation:
    names = sorted(set(arrows) - {" ", "f"})
    truth = World.with_random_weights(names, [(a, b) for a, b in arrows.split()], ["f"], seed)
    return Simulation(truth.sample(2000, noise, seed), truth)


def headline(options: argparse.Namespace) -> Iterator[Row]:
    yield "Noise", "Median F", "Mean F", "False ↔ a run"
    for noise in MAIN_NOISES:
        yield noise, *accuracy(RCD(rules="refined"), partial(simulate, noise=noise), options.seeds)


def light_tunnel(options: argparse.Namespace) -> Iterator[Row]:
    yield "Rows", "Sensors", "True arrows of 15", "Other arrows", "↔", "Poor fit"
    if options.data is None:
        yield ("skipped: no data folder was given",)
        return
    table = pd.read_csv(options.data / "light_tunnel.csv")
    choices = ("1", "2"), ("1", "3"), ("2", "3")
    for start, positions in product((0, 9000), choices):
        sensors = ["current", *(f"{kind}_{at}" for at in positions for kind in ("ir", "vis"))]
        model = refined(table.iloc[start : start + 1000][[*COLOURS, *sensors]])
        graph, true = model.graph_, set(product(COLOURS, sensors))
        yield (
            f"{start:,} to {start + 999:,}",
            " and ".join(positions),
            len(graph.directed & true),
            ", ".join(f"{a} → {b}" for a, b in sorted(graph.directed - true)),
            ", ".join(sorted(" ↔ ".join(sorted(pair)) for pair in graph.confounded)),
            len(model.run_.final_state.poor_fit),
        )


def robustness(options: argparse.Namespace) -> Iterator[Row]:
    yield "Case", "Noise", "Paper's rules, mean F", "False ↔", "Refined, mean F", "False ↔"
    cases: dict[str, Draw] = {
        "uneven noise": partial(off_model, "uneven noise"),
        "mild curvature": partial(off_model, "mild curvature"),
        "100 rows": partial(simulate, **SMALL, rows=100),
        "three children": partial(simulate, **SMALL, children=3),
        "no flaw": partial(off_model, ""),
    }
    for case, draw in cases.items():
        for noise in ("laplace", "mixed") if case == "no flaw" else MAIN_NOISES:
            both = (
                accuracy(RCD(rules=rules), partial(draw, noise=noise), options.seeds // 5)[1:]
                for rules in ("paper", "refined")
            )
            yield case, noise, *(figure for figures in both for figure in figures)


def no_hidden_cause(options: argparse.Namespace) -> Iterator[Row]:
    yield "Noise", "Runs with no ↔", "Runs with no poor fit"
    count = options.seeds * 2 // 5
    for noise in (*MAIN_NOISES, "laplace"):
        draws = samples(partial(simulate, latents=0, noise=noise), count)
        states = [refined(data).run_.final_state for data, _ in draws]
        clean = sum(not s.confounded for s in states), sum(not s.poor_fit for s in states)
        yield noise, *(f"{runs} of {count}" for runs in clean)


def gaussian_warning(options: argparse.Namespace) -> Iterator[Row]:
    yield "Noise", "Runs warned that directions cannot be identified"
    count = options.seeds // 5
    for noise in ("gaussian", *MAIN_NOISES):
        draws = samples(partial(simulate, **SMALL, noise=noise), count)
        notes = [" ".join(refined(data).run_.notes) for data, _ in draws]
        yield noise, f"{sum('cannot be identified' in text for text in notes)} of {count}"


def hard_graphs(options: argparse.Namespace) -> Iterator[Row]:
    yield "Exactly right", *MAIN_NOISES
    count = options.seeds // 5
    for label, arrows in HARD_GRAPHS.items():
        right = []
        for noise in MAIN_NOISES:
            draws = samples(partial(hard_graph, arrows, noise), count)
            scores = [score(refined(data), truth) for data, truth in draws]
            right.append(sum(s.arrows.f == s.confounded.f == 1 for s in scores))
        yield label, *(f"{runs} of {count}" for runs in right)


def invariance(options: argparse.Namespace) -> Iterator[Row]:
    yield "Noise", "Same graph with rows and columns shuffled, and units and signs changed"
    count, generator = max(options.seeds // 20, 1), np.random.default_rng(FIRST_SEED)
    for noise in MAIN_NOISES:
        same = 0
        for data, _ in samples(partial(simulate, noise=noise), count):
            units = generator.choice([-1, 1], 20) * 10 ** generator.uniform(-4, 4, 20)
            other = (data + generator.normal(0, 100, 20)) * units
            other = other.iloc[generator.permutation(300), generator.permutation(20)]
            same += str(refined(data).graph_) == str(refined(other).graph_)
        yield noise, f"{same} of {count}"


def speed(options: argparse.Namespace) -> Iterator[Row]:
    yield "Noise", "Tables", "lingam.RCD, CPU s", "Refined, CPU s", "Ratio"
    if options.peer_python is None:
        yield ("skipped: no --peer-python was given",)
        return
    for noise, count in zip(MAIN_NOISES, (3, 1, 1), strict=True):
        theirs = ours = 0.0
        for data, _ in samples(partial(simulate, noise=noise), count):
            with tempfile.TemporaryDirectory() as folder:
                np.save(path := Path(folder, "table.npy"), data.to_numpy())
                command = [options.peer_python, "-W", "ignore", "-c", TIME_LINGAM, path]
                theirs += float(subprocess.check_output(command))
            ours += cpu_seconds(data)
        yield noise, count, f"{theirs / count:.1f}", f"{ours / count:.1f}", f"{theirs / ours:.1f}×"


def rows(options: argparse.Namespace) -> Iterator[Row]:
    yield "Rows", "CPU s", "CPU ms a row"
    for count in (1000, 4000, 16_000, 64_000):
        seconds = cpu_seconds(simulate(**SMALL, rows=count, seed=FIRST_SEED).data)
        yield f"{count:,}", f"{seconds:.1f}", f"{1000 * seconds / count:.2f}"


SECTIONS = {
    section.__name__: section
    for section in (
        light_tunnel,
        speed,
        hard_graphs,
        headline,
        no_hidden_cause,
        robustness,
        gaussian_warning,
        invariance,
        rows,
    )
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", nargs="?", type=Path, help="the folder with light_tunnel.csv")
    parser.add_argument("--peer-python", type=Path, help="a Python that has lingam")
    parser.add_argument("--seeds", type=int, default=20, help="other tables use a share of them")
    parser.add_argument("--only", nargs="+", choices=SECTIONS, default=list(SECTIONS))
    options = parser.parse_args()
    if options.seeds < 5:
        parser.error("--seeds must be 5 or more")
    if options.data and not (options.data / "light_tunnel.csv").is_file():
        parser.error(f"{options.data} holds no light_tunnel.csv")
    warnings.simplefilter("ignore", DataWarning)
    with threadpool_limits(1):
        for name in options.only:
            show(name.replace("_", " ").capitalize(), SECTIONS[name](options))
