"""Adds the fixtures of kept work for the installed package's format. Version 1 is from 2416bcd.

Each cell's panel is worked as a user would work it. The files are left as the package wrote them.
A table is known by a hash of its cells, so the noise is uniform: its last bits are the same on
every processor, which those of the usual cubed noise are not.
"""

import os
import shutil
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from rcd_widget import RCDWidget, example
from rcd_widget.panel.keeping.sheets import VERSION

TESTS = Path(__file__).resolve().parents[1]
KEPT = TESTS / "promises" / "kept" / f"version-{VERSION}"
sys.path.append(str(TESTS))

from cells import running  # noqa: E402
from controls import act, control, press  # noqa: E402


def write_table():
    rng = np.random.default_rng(0)
    dose, weight, spare = rng.exponential(size=(3, 90)) + 1
    table = pd.DataFrame({"dose": dose, "größe": weight + dose, "spare": spare}).round(2)
    table["response"] = (table["größe"] + rng.exponential(size=90)).round(2)
    table["site"], table["age"] = ["north", "south", "east"] * 30, rng.integers(10, 80, 90)
    table.loc[4, "dose"] = -99
    table.to_csv("trial.csv", sep=";", index=False)


def opened(cell, *data, **keywords):
    with running(cell):
        panel = RCDWidget(*data, **keywords)
    panel.first_step()
    act(panel, type="seen", checked=True)
    return panel


def type_knowledge(panel, applied, unapplied=""):
    panel.show("knowledge")
    control(panel, "What you know").value = applied
    control(panel, "Apply").click()
    control(panel, "What you know").value = applied + unapplied


def record():
    panel = opened("entries", example("repeat", noise="uniform"))
    type_knowledge(panel, "D -> A  # <b>sûr</b>", "\nB -> ")
    panel.configure(rules="lingam", ind_alpha=0.05, max_explanatory_num=3)
    panel.view = "result"
    act(panel, type="drag", name="B", at=[0.5, 0.125])
    panel.first_step()
    act(panel, type="drag", name="A", at=[0.25, 0.75])
    panel.predict = True
    act(panel, type="answer", index=0, choice=1)
    panel.go_to(3)

    steps = {"where": {"site": ["north", "south"], "age": {"min": 12}}, "exclude_rows": [2]}
    steps |= {"na_values": {"dose": [-99]}, "missing": "drop", "nrows": 88, "exclude": ["age"]}
    steps |= {"transform": {"response": "log"}, "adjust_for": ["site"]}
    panel = opened("file", "trial.csv", sep=";", **steps)
    type_knowledge(panel, "dose -> größe")
    panel.go_to(2)
    panel.show("data")
    press(panel, "spare", checked=False)

    panel = opened("world", example("chain", noise="uniform"))
    type_knowledge(panel, "A -> B")
    panel.show("world")
    control(panel, "The true graph").value = "P -> Q: 0.8\nQ <-> R\n"
    control(panel, "Noise").value = "uniform"
    control(panel, "Rows").value = 120
    control(panel, "Simulate and run RCD").click()
    type_knowledge(panel, "P -> Q")
    panel.go_to(2)

    opened("place", example("fork", noise="uniform")).go_to(4)


if __name__ == "__main__":
    if KEPT.exists():
        sys.exit(f"Version {VERSION} is recorded already, and must not be made again.")
    with TemporaryDirectory() as scratch:
        os.chdir(scratch)
        write_table()
        record()
        KEPT.mkdir(parents=True)
        for file in (Path("trial.csv"), *Path(".rcd-widget").glob("*.json")):
            shutil.copy(file, KEPT)
