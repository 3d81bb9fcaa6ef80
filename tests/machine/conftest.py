import json

import pytest

from gateway.model.engine import Engine
from gateway.translating.engines.libretranslate import LibreTranslate
from tests.machine.engines import ENGINES, KEY
from tests.support.shop import EDITOR, Shop, stored_things

LANGUAGES = ["en", {"locale": "de", "fallbackType": "fallback"}]


@pytest.fixture(autouse=True)
def _short_pauses(monkeypatch):
    for engine in (Engine, LibreTranslate):
        monkeypatch.setattr(engine, "first_pause", 0.01)


@pytest.fixture
def site(stage, cli):
    """Starts a gateway before a `Shop`, with a stand-in for its engine. A record may be given by its title alone."""

    def start(*records, engine="deepl", machine=(), resource=(), mode="proxy", **config):
        shop = Shop([{"id": n, **(r if type(r) is dict else {"title": r})} for n, r in enumerate(records, 1)])
        stand_in = ENGINES[engine]() if engine else None
        own = {"engine": engine, "url": stage.serve(stand_in), "key": KEY} if engine else {}
        settings = stored_things(**{"fields": ["title", {"body": "html"}], **dict(resource)})
        client = stage.front(
            shop, mode, **{"languages": LANGUAGES, **settings, "machine": {**own, **dict(machine)}, **config}
        )
        client.save()
        client.shop, client.engine = shop, stand_in
        client.translate = lambda *flags, **options: cli("translate", *flags, **options)
        client.german = lambda n=1: client.get(f"/de/api/things/{n}", headers=EDITOR).json()
        client.counts = lambda: json.loads(cli("status", "--json").stdout)["things"]["de"]
        path = "/_gateway/translations/things/{}/de".format
        client.drafts = lambda n=1: client.get(path(n), params={"mode": "draft"}, headers=EDITOR).json()
        client.store = lambda n, values, **query: client.put(
            path(n), json=values, params=query, headers=EDITOR
        ).raise_for_status()
        return client

    return start
