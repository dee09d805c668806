"""The earlier work on this table, from any panel, and the way to forget it."""

from __future__ import annotations

import time
from collections.abc import Sequence

import ipywidgets as widgets

from ...view.blocks import button, table, text
from ...view.shapes import Action, Row
from ..controls import Section, line_up, note
from ..keeping.keeper import Keeper, Offer
from ..keeping.store import FOLDER
from ..session import Event, Session
from ..viewer import Viewer

_FORGET, _CONFIRM = "Forget all kept work", "Press again to forget it, for every table"


class KeptSection(Section):
    title = "Kept work"
    follows = (Event.REQUEST,)

    def __init__(self, session: Session, viewer: Viewer, keeper: Keeper) -> None:
        super().__init__(session, viewer)
        self._keeper = keeper
        self._offers: list[Offer] = []

    def build(self) -> Sequence[widgets.Widget]:
        self._list = self.blocks(self._act)
        self._forget = self.button(_FORGET, self._forget_all)
        return [
            note(
                f"What you enter is kept in the folder {FOLDER} beside the notebook, without any "
                "row of the data. Nothing comes back unless you ask."
            ),
            line_up(self._forget),
            self.problem_line(),
            self._list,
        ]

    def refresh(self) -> None:
        self._offers, self._forget.description = self._keeper.offers(), _FORGET
        rows: list[Row] = [
            (
                time.strftime("%d %b %H:%M", time.localtime(offer.kept.time)),
                self._keeper.origin.describe(offer.kept.origin),
                offer.holds,
                [
                    button(
                        "Bring back", {"type": "restore", "index": i}, label=f"Bring back {i + 1}"
                    )
                ],
            )
            for i, offer in enumerate(self._offers)
        ]
        empty = text("No other work on this table is kept.")
        self._list.show(table(("When", "From", "Holds", "Action"), rows) if rows else empty)

    def _act(self, action: Action) -> None:
        self._keeper.restore(self._offers[action["index"]])

    def _forget_all(self) -> None:
        if self._forget.description == _FORGET:
            self._forget.description = _CONFIRM
        else:
            self._keeper.forget_all()
            self.refresh()
