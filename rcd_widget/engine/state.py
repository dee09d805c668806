"""What is known at one point of a run, rebuilt by replaying its changes."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import networkx as nx

from .graph import Arrow, Graph, Pair
from .steps import Change, Edit, Names


@dataclass(frozen=True)
class State:
    """What the search knows at one moment. Ancestry and arrows are (cause, effect) tuples.

    Attributes
    ----------
    names
        The variables, in column order.
    given
        The ancestry from prior knowledge, closed transitively.
    found
        The ancestry that a test established. It may overlap with ``given``.
    ancestors
        All the ancestry known so far: the paper's sets M.
    undecided
        The ancestry that is not yet sorted into parents and the rest.
    arrows
        The arrows drawn so far.
    confounded
        The pairs found to share a hidden cause.
    poor_fit
        The pairs that are dependent, though no edge explains it.
    """

    names: Names
    given: frozenset[Arrow]
    found: frozenset[Arrow]
    ancestors: frozenset[Arrow]
    undecided: frozenset[Arrow]
    arrows: frozenset[Arrow]
    confounded: frozenset[Pair]
    poor_fit: frozenset[Pair]

    @property
    def graph(self) -> Graph:
        """The arrows and confounded pairs drawn so far."""
        return Graph(self.names, self.arrows, self.confounded)

    def ancestors_of(self, name: str) -> Names:
        """Look up one variable's ancestor set M.

        Parameters
        ----------
        name
            The variable.

        Returns
        -------
        tuple of str
            Its known ancestors.
        """
        return self._ancestor_sets[name]

    @cached_property
    def _ancestor_sets(self) -> dict[str, Names]:
        above: dict[str, set[str]] = {name: set() for name in self.names}
        for cause, effect in self.ancestors:
            above[effect].add(cause)
        return {name: tuple(filter(above[name].__contains__, self.names)) for name in self.names}

    def with_ancestors_from_arrows(self) -> State:
        """Work out the ancestor sets anew, since a repair may overturn what the search found.

        Returns
        -------
        State
            A copy whose ``ancestors`` are those that the arrows and the prior knowledge imply.
        """
        closure = nx.transitive_closure(nx.DiGraph(list(self.arrows | self.given)), reflexive=None)
        return replace(self, ancestors=frozenset(closure.edges), undecided=frozenset())


def replay(names: Names, given: frozenset[Arrow], changes: Iterable[Change]) -> State:
    found: set[Arrow] = set()
    decided: set[Arrow] = set()
    arrows: set[Arrow] = set()
    confounded: set[Pair] = set()
    poor_fit: set[Pair] = set()
    for change in changes:
        link = change.source, change.target
        match change.edit:
            case Edit.ANCESTOR | Edit.CONFIRM:
                found.add(link)
            case Edit.ARROW:
                decided.add(link)
                arrows.add(link)
            case Edit.NO_ARROW:
                decided.add(link)
                arrows.discard(link)
            case Edit.CONFOUND:
                confounded.add(frozenset(link))
            case Edit.UNCONFOUND:
                confounded.discard(frozenset(link))
            case Edit.POOR_FIT:
                poor_fit.add(frozenset(link))
    ancestors = given | found
    return State(
        names=names,
        given=given,
        found=frozenset(found),
        ancestors=ancestors,
        undecided=ancestors - decided,
        arrows=frozenset(arrows),
        confounded=frozenset(confounded),
        poor_fit=frozenset(poor_fit),
    )
