"""A stand-in for a kernel, so that a test can say which cell of which notebook makes a panel."""

import os
import secrets
from contextlib import contextmanager
from types import SimpleNamespace
from unittest.mock import patch


@contextmanager
def running(cell, notebook="notes.ipynb"):
    """One run of the cell with this id, announced as JupyterLab announces it."""
    request = {
        "header": {"msg_id": secrets.token_hex(8)},
        "metadata": {"cellId": cell},
        "content": {"code": "", "allow_stdin": True},
    }
    events = SimpleNamespace(callbacks={"post_run_cell": []}, register=lambda *_: None)
    shell = SimpleNamespace(kernel=object(), parent_header=request, events=events, user_ns={})
    with (
        patch("rcd_widget.panel.host.get_ipython", return_value=shell),
        patch.dict(os.environ, JPY_SESSION_NAME=str(notebook)),
    ):
        yield
