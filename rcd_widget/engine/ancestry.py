"""The ancestor sets M while they grow, and what may still be added to them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import permutations

import numpy as np

from .knowledge import Constraints
from .steps import Change, Edit, Names


class Ancestry:
    """``known`` is M. ``found`` is the part of it that a test established.

    For work on many subsets at once, the same is held by place in ``order``: each M as the bits
    of one of ``known_bits``, and ``found_matrix`` as [cause, effect]. ``edits`` lists the found
    links in the order they came.
    """

    def __init__(self, order: Names, constraints: Constraints) -> None:
        self.order = order
        self.known = {name: frozenset(constraints.given[name]) for name in order}
        self.found: dict[str, frozenset[str]] = dict.fromkeys(order, frozenset())
        self.constrained = any(constraints.forbidden.values())
        self.randomised = constraints.randomised
        self._forbidden = constraints.forbidden
        self._position = {name: index for index, name in enumerate(order)}
        self._found_links: set[Names] = set()
        self._ordered: dict[frozenset[str], Names] = {}

        self.edits: list[tuple[int, int]] = []
        self.known_bits = np.array([self._bits(self.known[name]) for name in order], dtype=object)
        self.found_matrix = np.zeros((len(order), len(order)), dtype=bool)
        # [cause, effect] for M, and for all that chains of it imply. Each variable leads to itself.
        self._within = np.eye(len(order), dtype=bool)
        for effect, bits in enumerate(self.known_bits):
            self._within[list(_places(bits)), effect] = True
        self._leads_to = self._within.copy()  # what is given is closed already

    def ordered(self, names: frozenset[str]) -> Names:
        """Sets have no stable order, and a regression's rounding depends on the order it gets."""
        if names not in self._ordered:
            self._ordered[names] = tuple(sorted(names, key=self._position.__getitem__))
        return self._ordered[names]

    def names_in(self, bits: int) -> Names:
        return tuple(map(self.order.__getitem__, _places(bits)))

    def common_to(self, subset: Names) -> Names:
        """H_U."""
        common = self.known[subset[0]]
        for name in subset[1:]:
            common = common & self.known[name]
        return self.ordered(common) if common else ()

    def own_to(self, subset: Names) -> tuple[Names, ...]:
        """Each member's M, less any link within U that is only given, which a test may confirm."""
        known, found = self.known, self.found
        return tuple([self.ordered(known[v].difference(subset) | found[v]) for v in subset])

    def found_within(self, subset: Names) -> tuple[Names, ...]:
        """The (ancestor, descendant) pairs in U that a test established."""
        return tuple(filter(self._found_links.__contains__, permutations(subset, 2)))

    def untouched_by(self, cause: int, effect: int, members: np.ndarray) -> int:
        """How many subsets (columns) come before the first whose H_U or links this link alters."""
        touched = np.logical_and.reduce(self._within[cause].take(members))
        if len(members) > 2:
            touched |= np.logical_or.reduce(members == cause)
        touched &= np.logical_or.reduce(members == effect)
        (rows,) = touched.nonzero()
        return rows.item(0) if len(rows) else len(touched)

    def is_randomised_pair(self, subset: Names) -> bool:
        return len(subset) == 2 and not self.randomised.isdisjoint(subset)

    def closes_cycle(self, sink: str, subset: Names) -> bool:
        below = self._leads_to[self._position[sink]]
        return any(below[self._position[name]] for name in subset if name != sink)

    def forbidden_link(self, sink: str, subset: Names) -> Names:
        """The (cause, effect) that knowledge forbids and this sink would imply, or ``()``."""
        if not self.constrained:
            return ()
        others = [name for name in subset if name != sink]
        above = self._leads_to[:, [self._position[name] for name in others]].any(axis=1)
        causes = (*others, *self._marked(np.asarray(above)))
        for effect in (sink, *self._marked(self._leads_to[self._position[sink]])):
            for cause in causes:
                if cause != effect and cause in self._forbidden[effect]:
                    return cause, effect
        return ()

    def record(self, sink: str, subset: Names) -> tuple[Change, ...]:
        """Make the other members of ``subset`` ancestors of ``sink``."""
        new = [name for name in subset if name != sink and name not in self.found[sink]]
        changes = tuple(
            Change(Edit.CONFIRM if name in self.known[sink] else Edit.ANCESTOR, name, sink)
            for name in new
        )
        self.found[sink] = self.found[sink].union(new)
        self._found_links.update((name, sink) for name in new)
        self.known[sink] = self.known[sink].union(new)
        effect, leads_to = self._position[sink], self._leads_to
        self.known_bits[effect] |= self._bits(new)
        for cause in map(self._position.__getitem__, new):
            self.edits.append((cause, effect))
            self.found_matrix[cause, effect] = self._within[cause, effect] = True
            if not leads_to[cause, effect]:
                leads_to |= leads_to[:, cause, None] & leads_to[effect]
        return changes

    def _bits(self, names: Iterable[str]) -> int:
        return sum(1 << self._position[name] for name in names)

    def _marked(self, marks: np.ndarray) -> Names:
        return tuple(map(self.order.__getitem__, marks.nonzero()[0].tolist()))


def _places(bits: int) -> Iterator[int]:
    while bits:
        lowest = bits & -bits
        yield lowest.bit_length() - 1
        bits ^= lowest
