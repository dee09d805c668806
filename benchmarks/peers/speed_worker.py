"""Fit RCD in another process, on one thread, and report its answer and its CPU time.

The peers cannot share our environment, so `Worker` starts this same file under their Python and
exchanges lines of JSON with it. Our own fits go the same way, so both are timed alike.
"""

from __future__ import annotations

import json
import os
import subprocess
import sys
import time
import warnings
from contextlib import redirect_stdout
from dataclasses import asdict, dataclass
from importlib.metadata import version
from typing import Any

import numpy as np

ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


@dataclass(frozen=True)
class Result:
    """``ancestors`` and ``adjacency`` are as in lingam, and empty for andrey-core.

    ``peak_bytes`` is the most memory that the process has held so far, or 0 where that is unknown.
    """

    version: str
    cpu_seconds: float
    ancestors: list[list[int]]
    adjacency: list[list[float]]
    steps: int = 0
    peak_bytes: int = 0


class Worker:
    """A Python that has ``package`` installed: rcd-widget, lingam or andrey-core."""

    def __init__(self, python: str, package: str) -> None:
        self._package = package
        self._process = subprocess.Popen(
            [python, __file__, package],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
            env=os.environ | ONE_THREAD,
        )
        self._read()

    def fit(self, data: np.ndarray, **options: Any) -> Result:
        print(json.dumps([data.tolist(), options]), file=self._process.stdin, flush=True)
        return Result(**json.loads(self._read()))

    def close(self) -> None:
        self._process.communicate()

    def _read(self) -> str:
        assert self._process.stdout is not None
        line = self._process.stdout.readline()
        if not line:
            sys.exit(
                f"{self._package} stopped with the error above. "
                "benchmarks/requirements-peers.txt says how to install the peers."
            )
        return line


def _fit(package: str, data: np.ndarray, options: dict[str, Any]) -> Result:
    if package == "andrey-core":
        from andrey import rcd

        start = time.process_time()
        rcd(data, **options)
        return Result(version(package), time.process_time() - start, [], [])
    if package == "lingam":
        from lingam import RCD
    else:
        from rcd_widget import RCD

    start = time.process_time()
    model = RCD(**options).fit(data)
    seconds = time.process_time() - start
    ancestors = [sorted(found) for found in model.ancestors_list_]
    matrix, steps = model.adjacency_matrix_.tolist(), len(getattr(model, "trace_", ()))
    return Result(version(package), seconds, ancestors, matrix, steps, _peak_bytes())


def _peak_bytes() -> int:
    if sys.platform == "win32":
        return 0
    import resource

    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak * (1 if sys.platform == "darwin" else 1024)


def _serve(package: str) -> None:
    warnings.simplefilter("ignore")
    replies = sys.stdout
    with redirect_stdout(sys.stderr):
        # A first small fit takes imports and other one-off costs out of the timings.
        _fit(package, np.random.default_rng(0).exponential(size=(100, 3)).cumsum(axis=1), {})
        print("ready", file=replies, flush=True)
        for line in sys.stdin:
            data, options = json.loads(line)
            data = np.array(data)  # and the lists are freed
            result = _fit(package, data, options)
            print(json.dumps(asdict(result)), file=replies, flush=True)


if __name__ == "__main__":
    _serve(sys.argv[1])
