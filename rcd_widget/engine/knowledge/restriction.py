"""Knowledge about a whole table, cut down to the columns that are searched."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import networkx as nx

from ...data.phrases import listing
from .constraints import derive_constraints
from .model import Knowledge
from .statements import Ancestor, NotAncestor, Statement, Tiers
from .validation import given_graph


def restricted(knowledge: Knowledge, names: Sequence[str], columns: Sequence[str]) -> Knowledge:
    """All that ``knowledge`` says of ``names``, with a sentence in ``left_out`` on the rest.

    A name that is not among the table's ``columns`` is a mistake, and raises ``KnowledgeError``.
    What followed through another column still holds: A -> S and S -> B leave A -> B.
    """
    knowledge = knowledge._about(columns)
    mentioned = knowledge._names
    absent = [name for name in mentioned if name not in names]
    if not absent:
        return knowledge
    present = [name for name in mentioned if name in names]
    kept = list(_about(knowledge.statements, set(present)))
    whole = derive_constraints(knowledge.statements, mentioned)

    ancestry = nx.DiGraph((c, e) for e in present for c in present if c in whole.given[e])
    stated = given_graph(kept)
    links = sorted(nx.transitive_reduction(ancestry).edges)
    implied: list[Statement] = [Ancestor(*link) for link in links if not stated.has_edge(*link)]
    rest = derive_constraints([*kept, *implied], present)
    implied += [
        NotAncestor(cause, effect)
        for effect in present
        for cause in present
        if cause in whole.forbidden[effect] and cause not in rest.forbidden[effect]
    ]
    note = (
        f"The knowledge names {listing(absent)}, which {'is' if len(absent) == 1 else 'are'} not "
        "searched. What it says of the other variables is kept."
    )
    if implied:
        note += f" That includes {implied[0]}, which follows from it."
    return Knowledge._of([*kept, *implied], (*knowledge.left_out, note))


def _about(statements: Sequence[Statement], names: set[str]) -> Iterator[Statement]:
    for statement in statements:
        if isinstance(statement, Tiers):
            if tiers := statement.among(names):
                yield tiers
        elif names.issuperset(statement.names):
            yield statement
