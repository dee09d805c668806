import asyncio
import os
from pathlib import Path

import pytest


@pytest.fixture(autouse=True)
def store(monkeypatch, tmp_path):
    """Where this test's panels keep their work."""
    folder = tmp_path / "kept"
    monkeypatch.setattr("rcd_widget.panel.keeping.store.FOLDER", str(folder))
    return folder


@pytest.fixture(scope="session")
def shared_data():
    """The folder of real data files, which are not part of the project."""
    beside = Path(__file__).resolve().parents[2] / "shared" / "data"
    folder = Path(os.environ.get("RCD_DATA", beside))
    if not folder.is_dir():
        pytest.skip("the real data files are absent; set RCD_DATA to their folder")
    return folder


@pytest.fixture
def no_event_loop():
    """Playwright leaves its loop marked as running, though it turns only inside its own calls."""
    loop = asyncio._get_running_loop()
    asyncio._set_running_loop(None)
    yield
    asyncio._set_running_loop(loop)
