"""Rows in time: accuracy beside VARLiNGAM and PCMCI+, cycles caught, and the cost of lags.

python -m benchmarks lags [--peers PYTHON] [--tables FOLDER] [--parts simulated,petshop,cycles,cost]

PYTHON has the packages of requirements-peers.txt. FOLDER has the PetShop series and an index.json.
"""

import argparse
import json
import resource
import subprocess
import time
import warnings
from dataclasses import replace
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks import PEER_SCRIPTS
from benchmarks.tables.dirt import measured
from rcd_widget import RCD, DataWarning, read_table, simulate
from rcd_widget.data.cautions import Kind
from rcd_widget.data.table import prepare

SEASONS = (4, 7, 12, 24)


def lagged_world(rng, variables=6, lags=1):
    """As many arrows and lagged arrows as variables, a hidden cause, and a memory in each."""
    while True:
        world = simulate(variables, 1, variables, 10, seed=int(rng.integers(2**31))).truth
        links = [(a, b) for a, b in product(world.names, repeat=2) if a != b]
        lagged = {(name, name, 1): rng.uniform(0.2, 0.6) for name in world.names}
        for i in rng.choice(len(links), variables, replace=False):
            lag = int(rng.integers(1, lags + 1))
            lagged[(*links[i], lag)] = rng.uniform(0.2, 0.5) * rng.choice([-1, 1])
        world = replace(world, lagged=lagged)
        if _spectral_radius(world) < 0.95:
            return world


def _spectral_radius(world):
    size, place = len(world.names), world.names.index
    slopes = np.zeros((world.lags + 1, size, size))
    within = {(*arrow, 0): w for arrow, w in world.weights.items() if arrow[0] in world.names}
    for (cause, effect, lag), weight in {**within, **world.lagged}.items():
        slopes[lag, place(effect), place(cause)] = weight
    companion = np.eye(size * world.lags, k=-size)
    companion[:size] = np.linalg.solve(np.eye(size) - slopes[0], np.hstack(slopes[1:]))
    return np.abs(np.linalg.eigvals(companion)).max()


def f_score(found, true):
    return 2 * len(found & true) / (len(found) + len(true)) if found or true else 1.0


def links_of(model, standing=None):
    """Every arrow as (cause, effect, lag)."""
    edges = model.edge_table().query("kind in ('directed', 'lagged')")
    edges = edges if standing is None else edges[edges.standing == standing]
    return set(zip(edges.source, edges.target, edges.get("lag", [0] * len(edges)), strict=True))


def peer_links(python, tables, lags):
    """For each table, each peer's arrows."""
    if python is None:
        return [{} for _ in tables]
    cases = json.dumps([{"values": data.to_numpy().tolist(), "lags": lags} for data in tables])
    script = PEER_SCRIPTS / "lags_peers.py"
    done = subprocess.run(
        [python, script], input=cases, stdout=subprocess.PIPE, text=True, check=True
    )
    return [
        {
            peer: {(data.columns[a], data.columns[b], lag) for a, b, lag in links}
            for peer, links in found.items()
        }
        for data, found in zip(tables, json.loads(done.stdout), strict=True)
    ]


def simulated(options, rng):
    worlds = [lagged_world(rng) for _ in range(options.samples)]
    tables = [world.sample(1000, "exponential", rng) for world in worlds]
    rows, supported = [], []
    for world, data, peers in zip(
        worlds, tables, peer_links(options.peers, tables, 1), strict=True
    ):
        models = {
            "Refined rules, lags=1": RCD(rules="refined").fit(data, lags=1),
            "Paper's rules, lags=1": RCD().fit(data, lags=1),
            "Refined rules, no lags": RCD(rules="refined").fit(data),
        }
        true = {link for link in world.lagged if link[0] != link[1]}
        found = {name: links_of(model) for name, model in models.items()}
        for name, links in (found | peers).items():
            lagged = {link for link in links if link[2]}
            pairs = models[name].graph_.confounded if name in models else set()
            scores = (
                f_score({link[:2] for link in links - lagged}, world.directed),
                f_score({link for link in lagged if link[0] != link[1]}, true),
                f_score(lagged, set(world.lagged)),
                f_score(pairs, world.confounded),
            )
            rows.append((name, *scores))
        firm = links_of(models["Refined rules, lags=1"], "supported")
        supported += [link in true for link in firm if link[2] and link[0] != link[1]]
    _print(rows, ["Mean F", "Same step", "Lagged", "With each one's own past", "↔"])
    print(f"\nSupported lagged arrows: {sum(supported)} right of {len(supported)}.")


def petshop(options, _rng):
    if options.tables is None:
        print("The PetShop series need --tables.")
        return
    index = json.loads((options.tables / "index.json").read_text())
    cases = [case for case in index if case["family"] == "petshop"]
    tables = [read_table(options.tables / case["file"]) for case in cases]
    true = {(i, *arrow) for i, case in enumerate(cases) for arrow in case["directed"]}
    found = {}

    def add(name, i, links):
        found.setdefault(name, set()).update((i, a, b) for a, b, _ in links if a != b)

    for lags in (None, 1, 2, "auto"):
        peers = peer_links(options.peers if lags in (1, 2) else None, tables, lags)
        for i, data in enumerate(tables):
            model = RCD(rules="refined").fit(data, lags=lags)
            for name, links in {"Refined rules": links_of(model), **peers[i]}.items():
                add(f"{name}, lags={lags}", i, links)
            if lags == 1:
                add("Of those, lagged", i, {link for link in links_of(model) if link[2]})
                firm = {link for link in links_of(model, "supported") if link[2]}
                add("Of those, lagged and supported", i, firm)
    print(f"| Arrows at any lag, of {len(true)} | Drawn | Right | F |\n|---|---|---|---|")
    for name, links in found.items():
        print(f"| {name} | {len(links)} | {len(links & true)} | {f_score(links, true):.2f} |")


def seasonal(rng, season, smooth):
    """A clean table, plus a cycle whose spread is 0.5 to 1.5 times each variable's own."""
    data = measured(rng)
    angles = 2 * np.pi * np.arange(season)[:, np.newaxis] / season
    shape = (season, data.shape[1])
    cycle = np.sin(angles + rng.uniform(0, 7, shape[1])) if smooth else rng.normal(size=shape)
    cycle *= rng.uniform(0.5, 1.5, shape[1]) / cycle.std(axis=0)
    return data + cycle[np.arange(len(data)) % season]


def named_season(data):
    found = (c for c in prepare(data).cautions if c.kind is Kind.SEASON)
    return next((remedy.change.season for c in found for remedy in c.remedies), None)


def cycles(options, rng):
    samples = 2 * options.samples
    print(f"| Cycle named rightly, of {samples} | Sine wave | Any pattern |\n|---|---|---|")
    for season in SEASONS:
        caught = (
            sum(named_season(seasonal(rng, season, smooth)) == season for _ in range(samples))
            for smooth in (True, False)
        )
        print(f"| {season} | {' | '.join(map(str, caught))} |")
    print(f"\n| No cycle, {5 * samples} tables | Cycle named |\n|---|---|")
    for name, make in {
        "Independent rows": lambda: measured(rng),
        "Random walks": lambda: measured(rng).pipe(lambda data: data - data.mean()).cumsum(),
        "Lagged worlds": lambda: lagged_world(rng).sample(500, "exponential", rng),
    }.items():
        print(f"| {name} | {sum(bool(named_season(make())) for _ in range(5 * samples))} |")


def cost(_options, rng):
    """Run this part alone, since the peak of memory is the whole process's."""
    data = lagged_world(rng, 10, 2).sample(10_000, "exponential", rng)
    residuals = prepare(data, lags=2).to_frame()

    def seconds(work):
        start = time.process_time()
        work()
        return time.process_time() - start

    print("| 10 × 10,000 | Residuals | lags=2 | Ratio | With edge_table |\n|---|---|---|---|---|")
    for rules in ("paper", "refined"):
        times = []
        for table, lags in ((residuals, None), (data, 2)) * 2:
            model = RCD(rules=rules)
            times.append((seconds(partial(model.fit, table, lags=lags)), seconds(model.edge_table)))
        plain, lagged = np.reshape(times, (2, 2, 2)).min(axis=0)
        ratios = f"{lagged[0] / plain[0]:.2f} | {lagged.sum() / plain.sum():.2f}"
        print(f"| {rules} | {plain[0]:.2f} s | {lagged[0]:.2f} s | {ratios} |")
    print(f"\nPeak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB")


def _print(rows, header):
    print(f"| {' | '.join(header)} |\n{'|---' * len(header)}|")
    for name, scores in pd.DataFrame(rows).groupby(0, sort=False).mean().iterrows():
        print(f"| {name} | {' | '.join(f'{score:.2f}' for score in scores)} |")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peers", help="the Python of the peers' environment")
    parser.add_argument("--tables", type=Path)
    parser.add_argument("--samples", type=int, default=50)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--parts", default="simulated,petshop,cycles")
    options = parser.parse_args()
    warnings.simplefilter("ignore", DataWarning)
    for part in (simulated, petshop, cycles, cost):
        if part.__name__ in options.parts:
            part(options, np.random.default_rng(options.seed))
            print()
