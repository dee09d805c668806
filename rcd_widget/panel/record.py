"""An output beside the panel that keeps up with it, so that a saved notebook shows the work."""

from __future__ import annotations

import secrets

from IPython.display import display, update_display

from ..export.record import Record, Recorder
from . import host
from .drawn import Stage
from .follower import Follower
from .session import Session
from .viewer import Viewer

_WAY_BACK = (
    "The live panel is not saved with a notebook. To use it again, run the cells down to this "
    "one. Then press Restore, or look under More ▸ Kept work, to get your work back."
)


class RecordOutput(Follower):
    """The browser hides this output while the panel is live in the same notebook."""

    def __init__(self, session: Session, viewer: Viewer, stage: Stage) -> None:
        super().__init__(session)
        self._viewer, self._stage = viewer, stage
        self._recorder = Recorder()
        self._sent: dict[str, str] | None = None
        self._displayed_by: host.Execution | None = None
        stage.record = secrets.token_hex(8)

    def display(self) -> None:
        self.catch_up()
        self._sent, self._displayed_by = self._content(), host.execution()
        display(self._marked(self._sent), raw=True, display_id=self._stage.record)

    def display_for_box(self, now: host.Execution) -> None:
        """Add the record to the cell that put the panel in a box, unless a cell has it already."""
        before = self._displayed_by
        if before is None or (before.cell == now.cell and before.run != now.run):
            self.display()

    def catch_up(self) -> None:
        if self._sent is not None and (content := self._content()) != self._sent:
            self._sent = content
            self._stage.revision += 1
            update_display(self._marked(content), raw=True, display_id=self._stage.record)

    def _content(self) -> dict[str, str]:
        session, viewer = self.session, self._viewer
        request, result = session.request, session.result
        record = Record(
            title=request.source.title if request else "",
            settings=session.settings,
            knowledge=request.text if request else "",
            draft=session.draft,
            run=result.run if result and not session.stale else None,
            problem=str(session.error or ""),
            index=viewer.index,
            withheld=viewer.awaits_answer,
            predicting=viewer.predicting,
            answers=viewer.answers,
            layout=viewer.layout,
            findings=session.findings,
        )
        return self._recorder.bundle(record)

    def _marked(self, content: dict[str, str]) -> dict[str, str]:
        # The marks are classes, since an untrusted notebook strips most other attributes.
        names = f"rcd-record rcd-record-{self._stage.record} rcd-revision-{self._stage.revision}"
        html = f'<div class="{names}"><p><i>{_WAY_BACK}</i></p>{content["text/html"]}</div>'
        return {**content, "text/html": html}
