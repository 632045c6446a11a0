import pytest

from thermofmu.master.run import targets


@pytest.fixture(params=["python", "native"])
def either_target(request, monkeypatch):
    """Runs that name no target take the Python loop, and then the one in C."""
    monkeypatch.setattr(targets, "fastest_target", lambda: request.param)
