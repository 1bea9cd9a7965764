from pathlib import Path

import pytest

from balcross import _core


@pytest.fixture(params=_core.backends())
def backend(request, monkeypatch):
    """Runs a test once on each instruction set that this machine has."""
    monkeypatch.setenv("BALCROSS_BACKEND", request.param)
    return request.param


@pytest.fixture(scope="session")
def published():
    """Other people's data, which is not part of the project."""
    folder = Path(__file__).parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the published reference data is not beside this checkout")
    return folder
