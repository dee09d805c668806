"""Matrix products that are fast in the browser too.

Pyodide builds numpy without BLAS, so there ``a @ b`` is a plain loop. Its SciPy has OpenBLAS,
which is three times as fast. Use `product` wherever a product of two matrices is hot.
"""

from __future__ import annotations

import sys

import numpy as np
from scipy.linalg.blas import dgemm, sgemm


def by_scipy(a: np.ndarray, b: np.ndarray, out: np.ndarray | None = None) -> np.ndarray:
    """``a @ b`` for two matrices of floats. One that is contiguous either way is not copied."""
    gemm = sgemm if a.itemsize == b.itemsize == 4 else dgemm
    # BLAS reads by columns, so it is asked for bᵀaᵀ, whose columns are the rows of the product.
    flip_a, flip_b = a.flags.f_contiguous, b.flags.f_contiguous
    result = gemm(1.0, b if flip_b else b.T, a if flip_a else a.T, 0.0, None, flip_b, flip_a).T
    if out is None:
        return result
    out[...] = result
    return out


product = by_scipy if sys.platform == "emscripten" else np.ndarray.dot
