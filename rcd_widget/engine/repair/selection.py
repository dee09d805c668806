"""Which parents to propose for a variable: stepwise least squares, on the columns' products alone.

A full fit reads every row several times, so the search spends one only on what is proposed here.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Set
from functools import lru_cache
from typing import Generic, TypeVar

import numpy as np

from ...stats.likelihood.adaptive import solve
from .structure import Nodes

ROWS_PER_COLUMN = 2  # a cause is added only while the fit keeps at least so many
ROWS_PER_CAUSE = 4
RIDGE = 1e-9
REMEMBERED_VALUES = 2_000_000

Held = TypeVar("Held", bound=Hashable)


class Selection(Generic[Held]):
    """``terms`` is variables × width × rows: each centred variable, then any bends of it.

    ``prices`` has the cost of using the first so many of a cause's terms, beyond ``edge_cost``.
    ``columns_of`` gives the further regressors that are held in a fit, if any.
    """

    def __init__(
        self,
        terms: np.ndarray,
        edge_cost: float,
        prices: np.ndarray,
        columns_of: Callable[[Held], np.ndarray],
    ) -> None:
        # A row with most of a variable's variance would hide all its links from least squares.
        squares = terms[:, 0] ** 2
        self._kept = (2 * squares <= squares.sum(axis=1, keepdims=True)).all(axis=0)
        if not self._kept.all():
            terms = self._ordinary(terms)
        self._size, self._width, self._rows = terms.shape
        self._terms, self._columns_of = terms.reshape(-1, self._rows), columns_of
        self._edge_cost, self._prices = edge_cost, prices
        self._places = np.arange(len(self._terms)).reshape(self._size, -1)
        self._all = self._terms @ self._terms.T / self._rows + RIDGE * np.eye(len(self._terms))
        self._products = lru_cache(max(4, REMEMBERED_VALUES // self._all.size))(self._beyond)
        self.gains = lru_cache(REMEMBERED_VALUES // 4 // self._size)(self._gains)

    def has_room(self, causes: int) -> bool:
        return (causes + 1) * max(ROWS_PER_CAUSE, ROWS_PER_COLUMN * self._width) <= self._rows

    def parents(
        self, node: int, start: Set[int], allowed: Set[int], required: Nodes, held: Held
    ) -> Nodes:
        """From ``start``, drop each parent that does not pay for its edge, and add all that do."""
        parents, seen = required | (start & allowed), set[Nodes]()
        while parents not in seen:
            seen.add(parents)
            gain = self.gains(node, parents, held).__getitem__
            weakest = min(parents - required, key=gain, default=None)
            strongest = max(allowed - parents, key=gain, default=None)
            if weakest is not None and gain(weakest) < self._edge_cost:
                parents -= {weakest}
            elif strongest is not None and gain(strongest) > self._edge_cost:
                parents |= {strongest} if self.has_room(len(parents) + 1) else set()
        return parents

    def _ordinary(self, values: np.ndarray) -> np.ndarray:
        kept = values[..., self._kept]
        return kept - kept.mean(axis=-1, keepdims=True)

    def _beyond(self, held: Held) -> np.ndarray:
        """The terms' mean products, once the held regressors are taken out of them."""
        columns = self._columns_of(held)
        if not len(columns):
            return self._all
        columns = self._ordinary(columns)
        shared = columns @ self._terms.T
        return self._all - shared.T @ solve(columns @ columns.T, shared) / self._rows

    def _gains(self, node: int, parents: Nodes, held: Held) -> list[float]:
        """The Gaussian log-likelihood that each variable adds, beside the other parents."""
        products, places, causes = self._products(held), self._places, sorted(parents)
        target, blocks = places[node, 0], products[places[:, :, None], places[:, None]]
        left = products[target][places]
        variance = left[node, 0]
        if causes:
            used = places[causes].ravel()
            across, own = products[used], places[: len(causes)]
            inverse = solve(across[:, used], np.eye(len(used)))
            slopes = (inverse @ across).reshape(len(used), self._size, -1)
            across = across.reshape(slopes.shape)
            blocks -= np.einsum("kvi,kvj->vij", across, slopes)
            left -= np.einsum("k,kvi->vi", across[:, node, 0], slopes)
            variance = left[node, 0]
            # A parent's own block of the inverse says what the other parents leave of it.
            invert = np.reciprocal if self._width == 1 else np.linalg.inv
            blocks[causes] = invert(inverse[own[:, :, None], own[:, None]])
            left[causes] = np.einsum("vij,vj->vi", blocks[causes], slopes[own, node, 0])
        shares = _shares(blocks, left).cumsum(axis=1)
        without = np.full((self._size, 1), max(variance, RIDGE))
        without[causes] += shares[causes, -1:]
        gains = self._rows / 2 * np.log(without / np.maximum(without - shares, RIDGE))
        return (gains - self._prices).max(axis=1).tolist()


def _shares(blocks: np.ndarray, left: np.ndarray) -> np.ndarray:
    """The variance that each of a variable's terms explains, beyond those before it."""
    sizes = blocks[:, :1, 0]
    sizes = np.where(sizes > RIDGE, sizes, np.inf)  # nothing but rounding is left of the others
    first = left[:, :1] ** 2 / sizes
    if left.shape[1] == 1:
        return first
    along = blocks[:, 1:, 0] / sizes
    rest = blocks[:, 1:, 1:] - along[:, :, None] * blocks[:, :1, 1:]
    return np.hstack([first, _shares(rest, left[:, 1:] - along * left[:, :1])])
