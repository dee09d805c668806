"""What a user can read from a result, as plain data that one release can hold against another."""

import json
import lzma
import math
import re
from dataclasses import fields, is_dataclass
from enum import Enum
from pathlib import Path

import numpy as np
import pandas as pd

from rcd_widget import RCD, RCDWidget
from rcd_widget.export.saved import load_run

FIXTURES = Path(__file__).parent / "fixtures"
RELEASES = {"a557ef4": FIXTURES, "2416bcd": FIXTURES / "2416bcd"}
_MODEL = ("graph_", "adjacency_matrix_", "ancestors_list_", "feature_names_in_")


def recorded(release, name):
    return json.loads(lzma.decompress((RELEASES[release] / f"{name}.json.xz").read_bytes()))


def search(release, table, settings):
    """The graph and steps for one of the recorded tables."""
    with np.load(RELEASES[release] / "tables.npz") as tables:
        frame = pd.DataFrame(tables[table].astype(float)).add_prefix("x")
    model = RCD(**settings).fit(frame)
    return plain({name: getattr(model, name) for name in _MODEL} | {"steps": list(model.trace_)})


def plain(value):
    if isinstance(value, RCDWidget):
        return plain({"model": value.model, "step": value.step, "knowledge": value.knowledge})
    if isinstance(value, RCD) and not value.__sklearn_is_fitted__():
        return plain(value.get_params())
    if isinstance(value, RCD):
        table = value.run_.table
        # The findings are not stored: each release works them out afresh.
        edges = value.edge_table().drop(columns=["standing", "reason", "low", "high"])
        return plain(
            {name: getattr(value, name) for name in _MODEL}
            | {"settings": value.get_params(), "steps": list(value.trace_)}
            | {"edges": edges, "data": table.values, "curves": value.curves_}
            | {"preparation": table.preparation.keywords(), "rows": table.source_rows}
            | {"warnings": table.notes, "left out": table.left_out, "read": table.read_options}
        )
    if hasattr(value, "verdict") and hasattr(value, "html"):
        text = re.sub(r"<style>.*?</style>|<[^>]*>", " ", value.html(), flags=re.DOTALL)
        return {"verdict": value.verdict, "summary": repr(value), "text": " ".join(text.split())}
    if hasattr(value, "adjacency_matrices_"):
        names = ("adjacency_matrices_", "total_effects_", "resampled_indices_")
        return plain({name: getattr(value, name) for name in names})
    if isinstance(value, Enum):
        return value.value
    if is_dataclass(value):
        names = [field.name for field in fields(value) if not field.name.startswith("_")]
        return {name: plain(getattr(value, name)) for name in names}
    if isinstance(value, pd.DataFrame):
        return plain(value.to_dict("list"))
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    if isinstance(value, dict):
        return {str(key): plain(each) for key, each in value.items()}
    if isinstance(value, set | frozenset):
        return sorted(map(plain, value))
    if isinstance(value, list | tuple):
        return list(map(plain, value))
    if isinstance(value, float):
        return "nan" if math.isnan(value) else float(f"{value:.7g}")
    return value


def stored(path):
    """What a saved run holds beside the model."""
    saved = load_run(path)
    names = ("cursor", "layout", "knowledge_text", "truth", "title", "stability", "sweep")
    return plain({name: getattr(saved, name) for name in names})


def differences(old, new, tolerance, where=""):
    """Where ``new`` departs from ``old``. It may have more fields."""
    if isinstance(old, dict) and isinstance(new, dict):
        for key in old:
            yield from differences(old[key], new.get(key, "<gone>"), tolerance, f"{where}.{key}")
    elif isinstance(old, list) and isinstance(new, list):
        if len(old) != len(new):
            yield f"{where} had {len(old)} items, and has {len(new)}"
        for index, pair in enumerate(zip(old, new, strict=False)):
            yield from differences(*pair, tolerance, f"{where}[{index}]")
    elif isinstance(old, float) and isinstance(new, float):
        if not math.isclose(old, new, rel_tol=tolerance, abs_tol=tolerance / 100):
            yield f"{where} was {old}, and is {new}"
    elif old != new:
        yield f"{where} was {old!r}, and is {new!r}"
