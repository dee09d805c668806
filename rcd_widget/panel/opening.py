"""From the arguments of ``RCDWidget`` to its first search."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields, replace
from typing import Any

from ..data.cautions import Kind
from ..data.preparation import KEYWORDS, USABLE
from ..data.reading import READER_OPTIONS, is_file
from ..data.table import Table, prepare, requested
from ..engine.knowledge import Knowledge
from ..engine.randomised import still_relevant
from ..engine.settings import Settings
from ..errors import DataError
from .session import Request, Session
from .sources import Source, from_example, from_user, with_truth
from .viewer import Viewer


@dataclass(frozen=True)
class Opening:
    """``steps`` are the keywords of ``fit`` that were given, apart from ``missing``."""

    source: Source
    steps: Mapping[str, Any]
    settings: Settings
    knowledge: Knowledge
    text: str

    @classmethod
    def of(
        cls,
        data: Any,
        columns: Iterable[str] | None,
        knowledge: Knowledge | str | None,
        truth: Any,
        keywords: Mapping[str, Any],
    ) -> Opening:
        rest = dict(keywords)
        reading = {key: rest.pop(key) for key in READER_OPTIONS if key in rest}
        steps = {key: rest.pop(key) for key in KEYWORDS if key in rest and key != "missing"}
        codes = reading.get("na_values")
        if codes is not None and (isinstance(codes, Mapping) or not is_file(data)):
            steps["na_values"] = reading.pop("na_values")
        if columns is not None:
            steps["columns"] = columns
        settings, given = with_changes(Settings(), rest), Knowledge.coerce(knowledge)
        source = from_example("repeat") if data is None else from_user(data, reading)
        text = knowledge if isinstance(knowledge, str) else given.to_text()
        return cls(with_truth(source, truth), steps, settings, given, text)

    def start(self, session: Session, viewer: Viewer) -> tuple[str, ...]:
        """Returns the warnings about the table."""
        source, missing = self.source, self.settings.missing
        try:
            table = self._table()
            settings = replace(self.settings, missing=table.preparation.missing)
            request = Request(source, table, settings).knowing(self.text, self.knowledge)
            session.ask(request)
        except DataError as error:
            if "columns" in self.steps or (self.steps and error.caution is None):
                raise  # the mistake is in the arguments
            # Choosing columns or dropping rows may yet mend it, and the panel can do both.
            session.draft = self.text
            session.staged = source, requested(source.frame, **self.steps, missing=missing)
            viewer.set_view("data")
            session.report(error)
            return (str(error),)
        if any(caution.kind is Kind.LEFT_OUT for caution in table.cautions):
            viewer.set_view("data")
        cautions = still_relevant(table.cautions, request.knowledge.randomised)
        return tuple(caution.advice() for caution in cautions)

    def _table(self) -> Table:
        """With no columns chosen: all of them, or failing that the usable ones."""
        steps = {**self.steps, "missing": self.settings.missing}
        try:
            return prepare(self.source.frame, **steps)
        except DataError:
            if "columns" in steps:
                raise
        return prepare(self.source.frame, **steps, columns=USABLE)


def with_changes(settings: Settings, changes: dict[str, Any]) -> Settings:
    names = [field.name for field in fields(Settings)]
    for name in changes:
        if name not in names:
            raise TypeError(f"There is no setting {name!r}. The settings are {', '.join(names)}.")
    return replace(settings, **changes)
