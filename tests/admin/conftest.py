import pytest

from gateway.translating import keeper


@pytest.fixture(autouse=True)
def _quick_keeper(monkeypatch):
    monkeypatch.setattr(keeper, "_POLL_SECONDS", 0.03)
    monkeypatch.setattr(keeper, "_REST", 0)
