"""Is `model.effect` right on real trials, do its intervals cover, and does it agree with DoWhy?

python -m benchmarks effects trials dowhy --peer build/dowhy/bin/python
python -m benchmarks effects coverage
python -m benchmarks effects tunnel --data FOLDER

DoWhy pins an older SciPy, so the peer is a Python of its own: pip install dowhy causaldata.
"""

from __future__ import annotations

import argparse
import json
import subprocess
import warnings
from itertools import permutations
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd
from joblib import Parallel, delayed

from benchmarks import PEER_SCRIPTS
from rcd_widget import RCD, DataWarning, Knowledge, score, simulate
from rcd_widget.engine.effects.diagram import Diagram
from rcd_widget.engine.effects.estimator import Estimator
from rcd_widget.engine.graph import Graph
from rcd_widget.worlds.text import parse_world

ROWS = 300
# The treatment, the outcome, and the columns that were measured before the treatment.
TRIALS = {
    "nsw_mixtape": ("treat", "re78", "age educ black hisp marr nodegree re74 re75"),
    "thornton_hiv": ("any", "got", "age distvct hiv2004"),
}
WORLDS = {
    "common cause": "Z -> X: 0.8; Z -> Y: 0.7; X -> Y: 0.5",
    "mediator": "Z -> X: 0.8; Z -> M: 0.7; X -> M: 0.9; M -> Y: 0.6; W -> Y: 0.8",
    "collider": "X -> Y: 0.5; X -> C: 0.8; Y -> C: 0.7",
    "instrument": "hidden: f; Z -> X: 0.9; X -> Y: 0.5; f -> X: 1; f -> Y: 1",
    "front door": "hidden: f; X -> M: 0.8; M -> Y: 0.5; f -> X: 1; f -> Y: 1",
}
DOWHY_METHODS = {
    "adjustment": "backdoor.linear_regression",
    "instrument": "iv.instrumental_variable",
    "front door": "frontdoor.two_stage_regression",
}


def ask_peer(python: str, job: str, items: list[Any]) -> list[Any]:
    command = python, PEER_SCRIPTS / "effects_peer.py", job
    done = subprocess.run(
        command, input=json.dumps(items), stdout=subprocess.PIPE, text=True, check=True
    )
    return json.loads(done.stdout.splitlines()[-1])


def trials(options: argparse.Namespace) -> pd.DataFrame:
    rows = []
    for name, columns in zip(TRIALS, ask_peer(options.peer, "trials", [*TRIALS]), strict=True):
        treatment, outcome, before = TRIALS[name]
        baseline, whole = before.split(), pd.DataFrame(columns)
        groups = whole.groupby(treatment)[outcome]
        difference, error = groups.mean().diff().iloc[1], np.hypot(*groups.sem())
        orders = {"randomised": [], "and the time order": [baseline, [treatment], [outcome]]}
        for told, tiers in orders.items():
            for rules in options.rules:
                knowledge = Knowledge(tiers=tiers, randomised=[treatment])
                model = RCD(rules=rules, knowledge=knowledge, missing="drop")
                effect = model.fit(whole[[*baseline, treatment, outcome]]).effect(
                    treatment, outcome
                )
                rows.append(
                    {"trial": name, "told": told, "rules": rules, "difference": difference}
                    | {"error": error, "estimate": effect.estimate}
                    | {"low": effect.low, "high": effect.high}
                    | {"errors away": abs(effect.estimate - difference) / error}
                )
    return pd.DataFrame(rows)


def dowhy(options: argparse.Namespace) -> pd.DataFrame:
    """Both get the true graph. DoWhy also tries our choice of the variables to hold fixed."""
    questions, rows = [], []
    for name, text in WORLDS.items():
        world = parse_world(text)
        data = world.sample(1000, "exponential")
        graph = Graph(world.names, world.directed, world.confounded)
        diagram = Diagram(graph, (), Knowledge().resolve(world.names))
        estimand, estimate = Estimator(world.names, data.to_numpy()).total(diagram, "X", "Y")
        model = RCD(rules="refined").fit(data)
        searched = model.effect("X", "Y").estimate if model.graph_ == graph else np.nan
        rows.append(
            {"world": name, "method": estimand.method, "estimate": float(estimate.value)}
            | {"where the search finds it": searched}
        )
        questions.append(
            {
                "data": data.to_dict("list"),
                "edges": list(world.weights),
                "cause": "X",
                "outcome": "Y",
            }
            | {"method": DOWHY_METHODS[estimand.method]}
            | {"held": estimand.held, "through": estimand.through}
        )
    found = pd.DataFrame(ask_peer(options.peer, "dowhy", questions))
    table = pd.DataFrame(rows).assign(dowhy=found.own, with_our_set=found.same)
    return table.assign(gap=(table.estimate - table.with_our_set).abs().map("{:.0e}".format))


def asked(model: RCD, truths: pd.Series) -> pd.DataFrame:
    """One row for each (cause, outcome) in the index of ``truths``."""
    effects = [model.effect(*pair) for pair in truths.index]
    low, high, doubt = (
        np.array([getattr(effect, name) for effect in effects], dtype=float)
        for name in ("low", "high", "graph_doubt")
    )
    centre, width = np.array([e.estimate for e in effects], dtype=float), high - low
    answered, truth = ~np.isnan(low), truths.to_numpy()
    own = abs(centre - truth) <= width * (1 - doubt) / 2
    return pd.DataFrame(
        {"answered": answered, "width": width, "effect": abs(truth) > 1e-9}
        | {"covered": np.where(answered, (low <= truth) & (truth <= high), np.nan)}
        | {"one_graph": np.where(answered, own, np.nan), "one_graph_width": width * (1 - doubt)}
    )


def simulated(rules: str, variables: int, seed: int) -> pd.DataFrame:
    warnings.simplefilter("ignore", DataWarning)
    data, truth = simulate(variables, 1, variables, ROWS, noise="exponential", seed=seed)
    weights = nx.to_pandas_adjacency(truth.to_networkx())
    totals = np.linalg.inv(np.eye(len(weights)) - weights.to_numpy())
    truths = pd.DataFrame(totals, weights.index, weights.index).stack()
    model = RCD(rules=rules).fit(data)
    scores = score(model, truth)
    found = asked(model, truths.loc[list(permutations(data.columns, 2))])
    return found.assign(rules=rules, right=scores.arrows.f == scores.confounded.f == 1)


def summary(found: pd.DataFrame, parts: dict[str, Any]) -> pd.DataFrame:
    columns = {"questions": ("answered", "size")}
    columns |= {name: (name, "mean") for name in ("answered", "covered", "one_graph")}
    columns |= {name: (name, "median") for name in ("width", "one_graph_width")}
    tables = {name: found[rows].groupby("rules").agg(**columns) for name, rows in parts.items()}
    return pd.concat(tables).swaplevel().sort_index(level=0, sort_remaining=False)


def coverage(options: argparse.Namespace) -> pd.DataFrame:
    """Every ordered pair of every simulation is a question."""
    jobs = [(rules, seed) for rules in options.rules for seed in range(options.simulations)]
    tables = Parallel(options.jobs)(delayed(simulated)(r, options.variables, s) for r, s in jobs)
    found = pd.concat(tables, ignore_index=True)
    parts = {"all": found.rules.notna(), "an effect": found.effect, "no effect": ~found.effect}
    return summary(found, parts | {"graph wrong": ~found.right})


def tunnel(options: argparse.Namespace) -> pd.DataFrame:
    """The lamps were set at random, so the other rows of the file give their true effects.

    The search is not told that. Sensors affect nothing, so their true effects are 0.
    """
    lamps, sensors = ["red", "green", "blue"], ["current", "ir_1", "vis_2"]
    data = pd.read_csv(Path(options.data) / "light_tunnel.csv")[lamps + sensors]
    data = (data - data.mean()) / data.std()
    tables = []
    for start in range(0, 10_000, 2000):
        rows = data[start : start + ROWS]
        rest = data.drop(rows.index)
        slopes = np.linalg.lstsq(rest[lamps], rest[sensors], rcond=None)[0]
        truths = pd.DataFrame(0.0, data.columns, data.columns)
        truths.loc[lamps, sensors] = slopes
        for rules in options.rules:
            pairs = truths.stack().loc[list(permutations(data.columns, 2))]
            tables.append(asked(RCD(rules=rules).fit(rows), pairs).assign(rules=rules))
    found = pd.concat(tables, ignore_index=True)
    parts = {"all": found.rules.notna(), "an effect": found.effect, "no effect": ~found.effect}
    return summary(found, parts)


def main() -> None:
    parts = {part.__name__: part for part in (trials, dowhy, coverage, tunnel)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="+", choices=parts)
    parser.add_argument("--peer", help="a Python that has dowhy and causaldata")
    parser.add_argument("--data", help="a folder that holds light_tunnel.csv")
    parser.add_argument("--rules", nargs="+", default=["paper", "refined"])
    parser.add_argument("--simulations", type=int, default=60)
    parser.add_argument("--variables", type=int, default=5)
    parser.add_argument("--jobs", type=int, default=1)
    options = parser.parse_args()
    for part, needed in {"trials": "peer", "dowhy": "peer", "tunnel": "data"}.items():
        if part in options.parts and not getattr(options, needed):
            parser.error(f"{part} needs --{needed}")
    warnings.simplefilter("ignore", DataWarning)
    for part in options.parts:
        print(parts[part](options).round(3).to_string(), end="\n\n", flush=True)
