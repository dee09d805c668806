"""The one place where mistakes in knowledge are caught, however it was entered."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from difflib import get_close_matches
from itertools import pairwise

import networkx as nx

from ...data.preparation import TRANSFORMS
from ...errors import KnowledgeError
from ...notation import appearance, show, write_name
from .statements import Ancestor, NotAncestor, Statement, Tiers, forbidden_pairs

Lines = Mapping[Statement, int]
"""Where each statement stands, when it came from a text."""

_NAMES_LISTED = 12


def given_graph(statements: Iterable[Statement]) -> nx.DiGraph:
    return nx.DiGraph((s.cause, s.effect) for s in statements if isinstance(s, Ancestor))


def check_consistent(statements: Sequence[Statement], lines: Lines | None = None) -> None:
    """Refuse a cycle, and an ancestry that is both given and ruled out."""
    lines = lines or {}
    graph = given_graph(statements)
    if not nx.is_directed_acyclic_graph(graph):
        cycle = [cause for cause, _ in nx.find_cycle(graph)]
        way_out = "Remove one of these arrows." if len(cycle) > 1 else "Remove this arrow."
        raise KnowledgeError(
            f"The ancestors form a cycle: {_chain([*cycle, cycle[0]], lines)}. "
            f"No variable can be its own ancestor. {way_out}"
        )
    descendants = {name: nx.descendants(graph, name) for name in graph}
    for statement in statements:
        if isinstance(statement, NotAncestor) and statement.cause == statement.effect:
            raise KnowledgeError(
                f"{statement}{_at([statement], lines)} says nothing, since no variable is its own "
                "ancestor. Remove it, or change one of the names."
            )
        for cause, effect in forbidden_pairs(statement, graph):
            if effect in descendants.get(cause, ()):
                chain = _chain(nx.shortest_path(graph, cause, effect), lines)
                reason = (
                    f"puts {show(cause)} later than {show(effect)}"
                    if isinstance(statement, Tiers)
                    else "says it is not"
                )
                raise KnowledgeError(
                    f"These statements contradict each other: {chain} makes {show(cause)} an "
                    f"ancestor of {show(effect)}, but {statement}{_at([statement], lines)} "
                    f"{reason}. Remove one of them."
                )


def check_names(
    statements: Iterable[Statement], names: Sequence[str], lines: Lines | None = None
) -> None:
    """Refuse a name that is not among ``names``, and suggest the nearest."""
    known = set(names)
    for statement in statements:
        for name in statement.names:
            if name not in known:
                check_known(name, names, (lines or {}).get(statement))


def check_known(name: str, names: Sequence[str], line: int | None = None) -> None:
    if name not in names:
        start = f"Line {line}: there" if line else "There"
        raise KnowledgeError(
            f"{start} is no variable called {show(name)}. {_suggestion(name, names)}"
        )


def name_matcher(names: Iterable[str]) -> Callable[[str], str]:
    """Map a typed name to the one variable that it stands for. Others pass unchanged.

    That is the variable that looks just like it, or else the column behind a label such as
    ``log(weight)``. A label still counts once its transform is undone, so no statement is lost.
    """
    alike: dict[str, list[str]] = {}
    for name in names:
        alike.setdefault(appearance(name), []).append(name)

    def match(typed: str) -> str:
        found = next(filter(None, map(alike.get, _readings(appearance(typed)))), [])
        return found[0] if len(found) == 1 else typed

    return match


def _readings(label: str) -> Iterator[str]:
    """The label, and what is left as each transform is taken off it, outermost first."""
    waiting = [label]
    while waiting:
        yield (label := waiting.pop())
        for form in TRANSFORMS.values():
            before, after = form.split("{}")
            for start in dict.fromkeys([before, before.replace(" ", "")]):
                if label.startswith(start) and label.endswith(after):
                    waiting.append(label.removeprefix(start).removesuffix(after).strip())


def _suggestion(name: str, names: Sequence[str]) -> str:
    if name == "*":
        return "A * means every other variable only in * -/-> A and A -/-> *. Here, list them."
    words = name.split()
    if len(words) > 1 and set(words) <= set(names):
        return f"To list several, put commas between them: {', '.join(map(write_name, words))}."
    folded = {appearance(known).casefold(): known for known in names}
    if nearest := get_close_matches(appearance(name).casefold(), folded, n=1, cutoff=0.55):
        return f"Did you mean {show(folded[nearest[0]])}?"
    listed = ", ".join(map(show, names[:_NAMES_LISTED]))
    more = f" and {len(names) - _NAMES_LISTED} more" if len(names) > _NAMES_LISTED else ""
    return f"The variables are {listed}{more}."


def _chain(path: Sequence[str], lines: Lines) -> str:
    arrows = [Ancestor(cause, effect) for cause, effect in pairwise(path)]
    return " -> ".join(map(write_name, path)) + _at(arrows, lines)


def _at(statements: Iterable[Statement], lines: Lines) -> str:
    numbers = sorted({lines[statement] for statement in statements if statement in lines})
    if not numbers:
        return ""
    return f" (line{'s' if len(numbers) > 1 else ''} {', '.join(map(str, numbers))})"
