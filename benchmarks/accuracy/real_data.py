"""The rules on two real data sets with a reference graph, before and after the sweep.

    python -m benchmarks real_data FOLDER

FOLDER holds these files, none of which is part of the project:

light_tunnel.csv, light_tunnel_graph.csv
    Gamella, Peters and Bühlmann, "Causal chambers", Nature Machine Intelligence 2025. The
    measurements are CC BY 4.0; the graph, whose rows are causes, is from causalchamber (MIT).
sachs.txt, sachs_graph.txt
    Sachs et al., Science 2005, from cmu-phil/example-causal-datasets (CC0).
"""

from __future__ import annotations

import argparse
import re
import warnings
from pathlib import Path

import pandas as pd

from rcd_widget import RCD, DataWarning, alpha_sweep, read_table, score
from rcd_widget.analysis.scores import Match
from rcd_widget.engine.graph import Graph

FILES = ("light_tunnel.csv", "light_tunnel_graph.csv", "sachs.txt", "sachs_graph.txt")
RULES = {
    "paper": {},
    "paper, no MLHSICR": {"MLHSICR": False},
    "lingam": {"rules": "lingam"},
}


def light_tunnel(measurements: Path, graph: Path) -> tuple[pd.DataFrame, Graph]:
    names = ("red", "green", "blue", "current", "ir_1", "vis_1", "ir_2", "vis_2")
    matrix = pd.read_csv(graph, index_col=0)
    arrows = frozenset((a, b) for a in names for b in names if matrix.loc[a, b])
    return read_table(measurements)[list(names)].head(1000), Graph(names, arrows, frozenset())


def sachs(measurements: Path, graph: Path) -> tuple[pd.DataFrame, Graph]:
    data = read_table(measurements).head(853)  # one experimental condition
    arrows = frozenset(re.findall(r"(\w+) --> (\w+)", graph.read_text(encoding="utf-8")))
    return data, Graph(tuple(data.columns), arrows, frozenset())


def cells(graph: Graph, truth: Graph) -> list[str]:
    scores = score(graph, truth)
    arrows, flipped = scores.arrows, sum(e.outcome is Match.REVERSED for e in scores.edges)
    counts = arrows.drawn, arrows.right, flipped
    return [*map(str, counts), f"{arrows.f:.2f}", str(scores.confounded.drawn)]


def report(title: str, data: pd.DataFrame, truth: Graph) -> None:
    print(f"{title}: {len(data)} rows, {data.shape[1]} variables, {len(truth.directed)} arrows\n")
    print("| Rules | `ind_alpha` | → drawn | right | reversed | F | ↔ drawn |")
    print("| --- " * 7 + "|")
    for name, settings in RULES.items():
        model = RCD(**settings).fit(data)
        best = alpha_sweep(model).best
        for alpha, graph in (("0.01", model.graph_), (f"swept: {best.alpha:g}", best.graph)):
            print(f"| {' | '.join([name, alpha, *cells(graph, truth)])} |", flush=True)
    refined = RCD(rules="refined").fit(data).graph_
    print(f"| {' | '.join(['refined', '0.01', *cells(refined, truth)])} |\n")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    paths = [folder / name for name in FILES]
    warnings.simplefilter("ignore", DataWarning)
    for title, load, files in (
        ("Light tunnel", light_tunnel, paths[:2]),
        ("Sachs", sachs, paths[2:]),
    ):
        if absent := [path.name for path in files if not path.is_file()]:
            print(f"{title}: skipped, as {folder} has no {' or '.join(absent)}.")
        else:
            report(title, *load(*files))
