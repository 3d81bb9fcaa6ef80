import sys
import time
from functools import partial

import pytest
from click.testing import CliRunner
from hypothesis import HealthCheck, settings

from gateway.cli import main
from tests.support.programs import Postgres
from tests.support.stage import Servers, Stage

settings.register_profile(
    "seeded", derandomize=True, max_examples=100, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def servers():
    servers = Servers()
    yield servers
    servers.stop()


@pytest.fixture
def stage(servers):
    stage = Stage(servers)
    yield stage
    stage.close()


@pytest.fixture
def proxy(stage):
    return stage.front


@pytest.fixture(params=["proxy", "middleware"])
def front(stage, request):
    """Runs a test through both entrances."""
    return partial(stage.front, mode=request.param)


@pytest.fixture
def cli():
    def run(*arguments, status=0, **options):
        result = CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False, **options)
        assert result.exit_code == status, result.output
        return result

    return run


@pytest.fixture
def clock(monkeypatch):
    """`clock.advance(seconds)` moves the cache's wall clock on."""

    class Clock:
        offset = 0

        def advance(self, seconds):
            self.offset += seconds

    clock = Clock()
    for name, module in list(sys.modules.items()):
        if name.startswith("gateway.") and getattr(module, "time", None) is time.time:
            monkeypatch.setattr(module, "time", lambda: time.time() + clock.offset)
    return clock


@pytest.fixture
def warnings(caplog):
    """Call it for the gateway's log lines so far."""
    return lambda: [record.getMessage() for record in caplog.records if record.name == "locale_gateway"]


@pytest.fixture(scope="session")
def postgres():
    server = Postgres()
    yield server
    server.remove()


@pytest.fixture(params=["sqlite", "postgresql"])
def store_url(request, tmp_path):
    if request.param == "sqlite":
        return f"sqlite:///{tmp_path}/store.db"
    return request.getfixturevalue("postgres").new_database()
