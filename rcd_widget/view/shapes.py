"""The shape of everything that crosses between Python and ``static/``. It is all plain JSON.

A *part* is a run of text or one small control, and a *block* is a paragraph, list, table or
drawing. The browser puts every string into a text node, so a user's text is never read as markup.
An *action* is what the browser sends back when a control is used.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Literal, TypedDict

if TYPE_CHECKING:
    from typing_extensions import NotRequired

Positions = Mapping[str, tuple[float, float]]


class _Typed(TypedDict):
    type: str


class Action(_Typed, total=False):
    """Besides ``type``, each action has the few keys that it needs."""

    index: int
    move: str
    pair: Sequence[str] | None
    name: str
    at: Sequence[float]
    order: str
    choice: int
    kind: str
    effect: str
    statement: str
    alpha: float
    value: str
    checked: bool


class Span(TypedDict):
    """Styled text, a glossary term, or with ``action`` a button, list or checkbox."""

    text: str
    style: NotRequired[str]
    term: NotRequired[str]
    sub: NotRequired[str]
    action: NotRequired[Action]
    label: NotRequired[str]
    options: NotRequired[list[str]]
    checked: NotRequired[bool]
    bars: NotRequired[list[float]]  # a histogram, with marks at these shares of its width
    marks: NotRequired[list[float]]


Part = str | Span
Parts = Sequence[Part]
Row = Sequence[Parts | str]


# Graphs

EdgeKind = Literal["ancestor", "arrow", "confounded", "poor-fit", "removed", "lagged"]
_Ends = TypedDict("_Ends", {"from": str, "to": str})


class EdgeLook(TypedDict, total=False):
    given: str  # "typed" or "implied"
    mark: str  # a few characters drawn on the edge
    sketch: list[float]  # the shape of a curved effect, as heights from 0 to 1
    tone: str
    path: str  # its part in an effect: "causal", "open", "closed" or "aside"
    action: Action


class Edge(_Ends, EdgeLook):
    kind: EdgeKind
    title: str


class Node(TypedDict):
    name: str
    x: float
    y: float
    hidden: bool


class Drawing(TypedDict):
    """``sets`` is M: for each variable, its ancestors, each with how it was given or ``""``."""

    edges: list[Edge]
    sets: list[list[tuple[str, str]]]


class Patch(TypedDict):
    """How a drawing differs from another, whose edges and sets it names by position."""

    gone: list[int]
    added: list[Edge]
    sets: dict[int, list[tuple[str, str]]]


# Blocks


class Text(TypedDict):
    type: Literal["text"]
    parts: Parts
    style: str


class Bullets(TypedDict):
    type: Literal["list"]
    items: Sequence[Parts]


class Table(TypedDict):
    type: Literal["table"]
    header: Sequence[str]
    rows: Sequence[Sequence[Parts]]


class Columns(TypedDict):
    type: Literal["columns"]
    columns: Sequence[Sequence[Block]]


class Fold(TypedDict):
    type: Literal["fold"]
    summary: str
    blocks: Sequence[Block]
    style: str


class Graph(TypedDict):
    type: Literal["graph"]
    label: str
    nodes: list[Node]
    edges: list[Edge]
    pick: NotRequired[Action]


class SweepPoint(TypedDict):
    k: int
    arrows: int
    confounded: int
    best: bool
    current: bool
    title: str
    action: Action


class Sweep(TypedDict):
    type: Literal["sweep"]
    points: list[SweepPoint]


class Axis(TypedDict):
    label: str
    low: str
    high: str


class Scatter(TypedDict):
    """Points run from 0 to 1, with y upwards. Each marked one has a name."""

    type: Literal["scatter"]
    x: Axis
    y: Axis
    points: list[tuple[float, float]]
    marked: list[tuple[float, float, str]]
    line: list[tuple[float, float]]
    curve: list[tuple[float, float]]
    curveLabel: str
    lineLabel: NotRequired[str]
    band: NotRequired[list[tuple[float, float]]]  # the outline of an interval around the curve
    thinned: str


class Tests(TypedDict):
    type: Literal["tests"]
    gates: list[Gate]


Block = Tests | Text | Bullets | Table | Columns | Fold | Graph | Sweep | Scatter


# The evidence of a step


class TestRow(TypedDict):
    """``at`` and ``alphaAt`` are places along the axis, from 0 to 1."""

    label: str
    outcome: str
    text: str
    at: NotRequired[float]
    alphaAt: NotRequired[float]
    yesAbove: NotRequired[bool]


class Plot(TypedDict):
    """``x`` and ``y`` are series as ``plots.py`` encodes them."""

    x: str
    y: str
    xLabel: str
    yLabel: str


class CardItem(TypedDict, total=False):
    row: TestRow
    plot: Plot


class Card(TypedDict):
    """A ``telling`` note reads the tests for the student, so predict mode withholds it."""

    title: str
    items: list[CardItem]
    mlhsicr: NotRequired[bool]
    status: NotRequired[str]
    outcome: NotRequired[str]
    note: NotRequired[str]
    telling: NotRequired[bool]


class Gate(TypedDict):
    """Rows are single tests, cards pair tests with plots, and ``empty`` says why it has neither."""

    title: str
    test: str
    term: str
    rule: str
    alpha: str
    rows: list[TestRow]
    cards: list[Card]
    empty: str


# A run and its steps


class Stretch(TypedDict):
    """One pass on the timeline."""

    start: int
    stop: int
    stage: str
    label: str
    short: str


class Outline(TypedDict):
    """What stays the same from step to step."""

    names: list[str]
    labels: list[str]
    count: int
    finished: bool
    passes: list[Stretch]
    changes: list[int]
    lines: Mapping[str, Sequence[str]]
    glossary: Mapping[str, str]
    coaching: Mapping[str, Sequence[Block]]
    opening: str
    thinned: str


class Summary(TypedDict):
    title: str
    blocks: list[Block]
    ends: NotRequired[bool]


class Question(TypedDict):
    """``answer`` is an index into ``choices``."""

    about: str  # the step's variables
    prompt: str
    choices: Sequence[str]
    answer: int


class Frame(TypedDict):
    """One step. With a ``question``, its drawing is withheld until that is answered."""

    index: int
    stage: str
    where: Parts
    subject: Parts
    subset: list[str]
    removed: list[str]
    label: str
    changed: bool
    sentence: str
    gates: list[Gate]
    fresh: list[tuple[str, str]]
    ghosts: list[Edge]
    line: int
    summary: Summary
    question: NotRequired[Question]


class Why(TypedDict):
    pair: Sequence[str]
    title: str
    blocks: list[Block]


class Answer(TypedDict):
    choice: int
    right: bool


class Headline(TypedDict):
    """What the Result view says in place of a step's verdict."""

    label: str
    tone: str
    blocks: list[Block]


class View(TypedDict):
    """All that the stage shows, apart from the outline and the drawing."""

    frame: Frame
    layout: Positions
    result: Headline | None  # in the Result view
    roles: NotRequired[Mapping[str, str]]  # each marked variable's part in the effect on show
    why: Why | None
    notice: Sequence[Block]  # what the last edit changed
    answers: Mapping[int, Answer] | None  # by step, in predict mode
    missed: Sequence[tuple[int, Question]]  # those answered wrongly, by step, for the review
    tool: str  # what picking two variables does: "why", "ancestor" or "not-ancestor"
    editing: bool  # whether the sets M are being edited
    asked: tuple[str, str] | None  # the pair that the user is being asked about
    following: str | None  # the variable whose steps alone are visited
    delay: int  # milliseconds a step while playing, and otherwise 0


class Piece(TypedDict):
    """Announces one piece of an uploaded file."""

    name: str
    size: int
    start: int
    failure: NotRequired[str]
