from functools import partial

import pytest
from click.testing import CliRunner
from hypothesis import HealthCheck, settings

from gateway.cli import main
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
