import pytest


@pytest.fixture(autouse=True)
def _no_event_loop(no_event_loop):
    """Every test here does the panel's work itself."""
