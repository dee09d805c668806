"""The baselines of the evaluation. This file runs in the peers' environment, without rcd_widget.

It reads ``{"method": name, "tables": [rows, ...]}`` from standard input and writes one JSON line
for each table, with edges as pairs of column indices. As in the paper, only → and ↔ count:
an edge with a circle or with no arrowhead is left out. If the request has ``"seconds"``, a fit that
fails or takes more CPU time than that is answered with ``{"unfinished": reason}``.
"""

from __future__ import annotations

import json
import signal
import sys
import time
import warnings
from collections.abc import Callable
from contextlib import redirect_stdout
from importlib.metadata import version

import numpy as np

Edges = tuple[list[list[int]], list[list[int]]]  # [cause, effect] arrows, confounded pairs
Search = Callable[[np.ndarray], Edges]

# The paper does not give the baselines' settings, so their tests get the level that RCD's have.
ALPHA = 0.01
TAIL, HEAD = -1, 1


def from_marks(marks: np.ndarray) -> Edges:
    """``marks[i, j]`` is the mark at i on the edge between i and j."""
    arrows = (marks == TAIL) & (marks.T == HEAD)
    both = (marks == HEAD) & (marks.T == HEAD)
    return np.argwhere(arrows).tolist(), np.argwhere(np.triu(both)).tolist()


def from_coefficients(matrix: np.ndarray) -> Edges:
    """``matrix[effect, cause]``, with NaN for a confounded pair."""
    arrows = np.nan_to_num(matrix).T != 0
    return np.argwhere(arrows).tolist(), np.argwhere(np.triu(np.isnan(matrix))).tolist()


# Each of these does its imports and returns the search, so that importing is never timed.


def pc() -> Search:
    from causallearn.search.ConstraintBased.PC import pc

    return lambda x: from_marks(pc(x, ALPHA, show_progress=False).G.graph)


def ges() -> Search:
    from causallearn.search.ScoreBased.GES import ges

    return lambda x: from_marks(ges(x)["G"].graph)


def fci() -> Search:
    from causallearn.search.ConstraintBased.FCI import fci

    return lambda x: from_marks(fci(x, alpha=ALPHA, show_progress=False)[0].graph)


def rfci() -> Search:
    from whydra import StandaloneRFCIStable

    # whydra keeps each mark at the far end, the transpose of causal-learn's matrix.
    return lambda x: from_marks(StandaloneRFCIStable(ALPHA, n_jobs=1).run(x).graph.T)


def gfci() -> Search:
    import andrey

    def search(x: np.ndarray) -> Edges:
        edges = andrey.gfci(x, alpha=ALPHA).structure.oriented_edges(index=True)
        arrows = [[int(a), int(b)] for a, b, kind in edges if kind == "directed"]
        return arrows, [[int(a), int(b)] for a, b, kind in edges if kind == "bidirected"]

    return search


def direct_lingam() -> Search:
    from lingam import DirectLiNGAM

    return lambda x: from_coefficients(DirectLiNGAM().fit(x).adjacency_matrix_)


def resit() -> Search:
    from lingam import RESIT
    from sklearn.linear_model import LinearRegression

    return lambda x: from_coefficients(
        RESIT(LinearRegression(), alpha=ALPHA).fit(x).adjacency_matrix_
    )


def lingam_rcd() -> Search:
    from lingam import RCD

    return lambda x: from_coefficients(RCD().fit(x).adjacency_matrix_)


def cam_uv() -> Search:
    from lingam import CAMUV

    return lambda x: from_coefficients(CAMUV().fit(x).adjacency_matrix_)


def parce_lingam() -> Search:
    from lingam import BottomUpParceLiNGAM

    return lambda x: from_coefficients(BottomUpParceLiNGAM().fit(x).adjacency_matrix_)


def abic_lingam() -> Search:
    from lingam import ABICLiNGAM

    # It cuts coefficients off at a fixed size, which means nothing in arbitrary units.
    return lambda x: from_coefficients(
        ABICLiNGAM().fit((x - x.mean(axis=0)) / x.std(axis=0)).adjacency_matrix_
    )


BASELINES: dict[str, tuple[str, Callable[[], Search]]] = {
    "lingam.RCD": ("lingam", lingam_rcd),
    "FCI": ("causal-learn", fci),
    "RFCI": ("whydra", rfci),
    "GFCI": ("andrey-core", gfci),
    "PC": ("causal-learn", pc),
    "GES": ("causal-learn", ges),
    "DirectLiNGAM": ("lingam", direct_lingam),
    "RESIT": ("lingam", resit),
}
# The paper does not compare with these.
OTHER_PEERS: dict[str, tuple[str, Callable[[], Search]]] = {
    "CAM-UV": ("lingam", cam_uv),
    "ParceLiNGAM": ("lingam", parce_lingam),
    "ABIC-LiNGAM": ("lingam", abic_lingam),
}


def check_orientation(method: str, search: Search) -> None:
    """Refuse to go on unless 2 → 3 is read from 0 → 2 ← 1, 2 → 3, which every method can orient."""
    x = np.random.default_rng(0).exponential(1, (400, 4))
    x[:, 2] += 0.8 * x[:, 0] + 0.8 * x[:, 1]
    x[:, 3] += 0.8 * x[:, 2]
    arrows, _ = search(x)
    if [2, 3] not in arrows or [3, 2] in arrows:
        raise SystemExit(f"{method} gave {arrows} on a known graph. Has its output changed form?")


class OutOfTime(BaseException):
    """Not an Exception, which a peer might catch."""


def answer(search: Search, table: np.ndarray) -> dict:
    start = time.process_time()
    arrows, pairs = search(table)
    return {"directed": arrows, "confounded": pairs, "cpu_seconds": time.process_time() - start}


def answer_within(seconds: float, search: Search, table: np.ndarray) -> dict:
    def give_up(*_: object) -> None:
        raise OutOfTime

    signal.signal(signal.SIGPROF, give_up)
    signal.setitimer(signal.ITIMER_PROF, seconds)
    try:
        return answer(search, table)
    except OutOfTime:
        return {"unfinished": f"over {seconds:g} s"}
    except Exception as error:
        return {"unfinished": repr(error)}
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)


def main() -> None:
    request, answers = json.load(sys.stdin), sys.stdout
    package, load = (BASELINES | OTHER_PEERS)[request["method"]]
    # Some peers print as they go.
    with redirect_stdout(sys.stderr), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        search = load()
        check_orientation(request["method"], search)
        for rows in request["tables"]:
            table, limit = np.array(rows), request.get("seconds")
            found = answer_within(limit, search, table) if limit else answer(search, table)
            found["package"] = f"{package} {version(package)}"
            print(json.dumps(found), file=answers, flush=True)


if __name__ == "__main__":
    main()
