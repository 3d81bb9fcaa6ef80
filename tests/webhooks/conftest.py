import pytest
import sqlalchemy as sa

from gateway.store import events, schema
from gateway.translating.background import sync_worker
from gateway.translating.webhooks import messages, sender
from tests.support.programs import eventually
from tests.support.receiver import SECRET_PATH, Receiver
from tests.support.shop import EDITOR, Shop, stored_things


@pytest.fixture
def receivers(stage):
    def start(answer=None):
        receiver = Receiver(answer)
        receiver.url = stage.serve(receiver) + SECRET_PATH
        return receiver

    return start


@pytest.fixture
def receiver(receivers):
    return receivers()


@pytest.fixture
def quick(monkeypatch):
    """Shortens the gathering, the polls and the pauses between attempts."""
    monkeypatch.setattr(events, "_QUIET_SECONDS", 0)
    monkeypatch.setattr(sender, "_POLL_SECONDS", 0.03)
    monkeypatch.setattr(sync_worker, "_POLL_SECONDS", 0.05)
    monkeypatch.setattr(messages, "PAUSES", (0.05,) * 1000)


class Team:
    """A shop behind a gateway with webhooks. The gateway runs from its first request on."""

    def __init__(self, stage, hooks, records=None, mode="proxy", resource=None, **config):
        self.shop = Shop(records)
        self.stage = stage
        settings = {**stored_things(**resource or {}), "webhooks": hooks, **config}
        self.client = stage.front(self.shop, mode, **settings)
        self.client.save()

    def start(self):
        assert self.client.get("/_gateway/health").status_code == 200

    def put(self, record, texts, code="de", mode="published"):
        response = self.client.put(
            f"/_gateway/translations/things/{record}/{code}?mode={mode}", json=texts, headers=EDITOR
        )
        assert response.is_success, response.text

    def rows(self, table=schema.events):
        store = self.client.gateway.runtime.store
        return self.stage.run(store.read(lambda connection: connection.execute(sa.select(table)).all()))

    def news(self, receiver):
        """What the receiver has taken since the last call, once no event waits."""
        eventually(lambda: not self.rows())
        taken = receiver.taken()
        receiver.attempts.clear()
        return taken

    def counted(self, result, hook=0):
        start = f'locale_gateway_webhook_deliveries_total{{hook="{hook}",result="{result}",site="default"}} '
        lines = self.client.get("/_gateway/metrics", headers=EDITOR).text.splitlines()
        return next(float(line.removeprefix(start)) for line in lines if line.startswith(start))


@pytest.fixture
def team(stage):
    return lambda *hooks, **options: Team(stage, list(hooks), **options)
