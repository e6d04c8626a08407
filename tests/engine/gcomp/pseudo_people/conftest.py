import pytest


@pytest.fixture(autouse=True)
def modest_effort(monkeypatch):
    """These tests repeat one draw, so the posterior SD is 0 and the kernel would work up to its cap."""
    monkeypatch.setattr("engine.gcomp.pseudo_people.arm._MOST_WORK", 3e5)
