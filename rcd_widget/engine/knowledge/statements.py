"""The things that prior knowledge can say."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Set
from dataclasses import dataclass

from ...errors import KnowledgeError
from ...notation import shorten, show, write_name


def as_name(value: object) -> str:
    if not isinstance(value, str):
        raise KnowledgeError(
            f"Knowledge refers to variables by name, and {shorten(repr(value))} is not text. "
            'The columns of an array are called "x0", "x1" and so on.'
        )
    return str(value)  # a NumPy string becomes a plain one


def as_names(value: object) -> tuple[str, ...]:
    """Copy a collection of names. A bare string is one name, not a list of letters."""
    if isinstance(value, str | bytes) or not isinstance(value, Iterable):
        return (as_name(value),)
    names = [as_name(item) for item in value]
    return tuple(sorted(names) if isinstance(value, Set) else dict.fromkeys(names))


@dataclass(frozen=True)
class _Pair:
    cause: str
    effect: str

    def __post_init__(self) -> None:
        object.__setattr__(self, "cause", as_name(self.cause))
        object.__setattr__(self, "effect", as_name(self.effect))

    @property
    def names(self) -> tuple[str, ...]:
        """The variables that the statement mentions."""
        return (self.cause, self.effect)


@dataclass(frozen=True)
class _Single:
    name: str

    def __post_init__(self) -> None:
        object.__setattr__(self, "name", as_name(self.name))

    @property
    def names(self) -> tuple[str, ...]:
        return (self.name,)


@dataclass(frozen=True)
class Ancestor(_Pair):
    """``cause`` affects ``effect``, directly or through other variables.

    Attributes
    ----------
    cause, effect
        The names of the two variables.
    """

    def __str__(self) -> str:
        return f"{write_name(self.cause)} -> {write_name(self.effect)}"


@dataclass(frozen=True)
class NotAncestor(_Pair):
    """``cause`` does not affect ``effect``, neither directly nor through other variables.

    Attributes
    ----------
    cause, effect
        The names of the two variables.
    """

    def __str__(self) -> str:
        return f"{write_name(self.cause)} -/-> {write_name(self.effect)}"


@dataclass(frozen=True)
class Root(_Single):
    """No measured variable affects this one. It may still share a hidden cause with another."""

    def __str__(self) -> str:
        return f"* -/-> {write_name(self.name)}"


@dataclass(frozen=True)
class Sink(_Single):
    """This variable affects no other."""

    def __str__(self) -> str:
        return f"{write_name(self.name)} -/-> *"


@dataclass(frozen=True)
class Randomised(_Single):
    """This variable was assigned at random, so nothing causes it, measured or hidden."""

    def __str__(self) -> str:
        return f"randomised: {write_name(self.name)}"


@dataclass(frozen=True, eq=False)
class Tiers:
    """Groups in time order: nothing in a later tier is an ancestor of anything in an earlier one.

    Order within a tier means nothing, and a variable in no tier is free.

    Attributes
    ----------
    tiers
        The groups of names, the earliest first.
    """

    tiers: tuple[tuple[str, ...], ...]

    def __post_init__(self) -> None:
        object.__setattr__(self, "tiers", as_tiers(self.tiers))
        if len(self.tiers) < 2:
            raise KnowledgeError(
                "One tier alone says nothing. Give at least two, earliest first, "
                "as in tiers: A < B, C."
            )

    @property
    def names(self) -> tuple[str, ...]:
        """The variables that the statement mentions."""
        return tuple(name for tier in self.tiers for name in tier)

    def forbidden(self) -> Iterator[tuple[str, str]]:
        """List the ancestry that the tiers rule out.

        Yields
        ------
        tuple
            A variable, and one from an earlier tier that it therefore cannot affect.
        """
        for index, tier in enumerate(self.tiers):
            for later in self.tiers[index + 1 :]:
                yield from ((cause, effect) for cause in later for effect in tier)

    def among(self, names: Collection[str]) -> Tiers | None:
        """Keep the same order for only some of the variables.

        Parameters
        ----------
        names
            The variables to keep.

        Returns
        -------
        Tiers or None
            ``None`` if fewer than two tiers would have a variable left.
        """
        tiers = [tuple(name for name in tier if name in names) for tier in self.tiers]
        return Tiers(tuple(tiers)) if sum(map(bool, tiers)) > 1 else None

    def _key(self) -> tuple[frozenset[str], ...]:
        return tuple(map(frozenset, self.tiers))

    def __eq__(self, other: object) -> bool:
        return self._key() == other._key() if isinstance(other, Tiers) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._key())

    def __str__(self) -> str:
        return "tiers: " + " < ".join(", ".join(map(write_name, tier)) for tier in self.tiers)


Statement = Ancestor | NotAncestor | Root | Sink | Randomised | Tiers


def forbidden_pairs(statement: Statement, names: Iterable[str]) -> Iterable[tuple[str, str]]:
    """The (cause, effect) pairs that a statement rules out by itself. ``*`` covers ``names``."""
    match statement:
        case Tiers():
            return statement.forbidden()
        case NotAncestor(cause, effect):
            return [(cause, effect)]
        case Root(name) | Randomised(name):
            return [(other, name) for other in names if other != name]
        case Sink(name):
            return [(name, other) for other in names if other != name]
    return []


def as_tiers(value: object) -> tuple[tuple[str, ...], ...]:
    """Copy a list of tiers, leaving out the empty ones."""
    if isinstance(value, str | bytes | Set | Mapping) or not isinstance(value, Iterable):
        raise KnowledgeError(
            f"Tiers must be a list in time order, not {shorten(repr(value))}. "
            'Write tiers=[["A"], ["B", "C"]].'
        )
    tiers = tuple(filter(None, map(as_names, value)))
    seen: set[str] = set()
    for tier in tiers:
        for name in tier:
            if name in seen:
                raise KnowledgeError(f"{show(name)} is in two tiers. Keep it in one.")
        seen.update(tier)
    return tiers


def renamed(statement: Statement, rename: Callable[[str], str]) -> Statement:
    if isinstance(statement, Tiers):
        return Tiers(tuple(tuple(map(rename, tier)) for tier in statement.tiers))
    return type(statement)(*map(rename, statement.names))
