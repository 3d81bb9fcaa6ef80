import csv
from pathlib import Path

import pytest

from tests.support.archive import STAFF, Archive, in_german
from tests.support.shop import EDITOR, USERS

LANGUAGES = [
    "en",
    {"locale": "de", "fallbackType": "fallback"},
    {"locale": "de-CH", "fallbackType": "strict", "fallbacks": ["de"]},
]
RESOURCES = {
    "posts": {
        "list": "/api/posts",
        "item": "/api/posts/{id}",
        "shape": "wordpress",
        "fields": [{"title.rendered": "html"}, {"content.rendered": "html"}],
    },
    "docs": {
        "list": "/api/docs",
        "item": "/api/docs/{id}",
        "shape": "strapi",
        "fields": ["title", {"body": "html"}, "note", "seo[id].words"],
    },
}


def translate_most(cli):
    """Records whose id divides by three stay in English."""
    cli("export", "--locale", "de", "-o", "de.csv")
    with Path("de.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    with Path("de.csv").open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, rows[0])
        writer.writeheader()
        writer.writerows(
            row | {"target": in_german(row["source"])} for row in rows if int(row["key"].split("/")[1]) % 3
        )
    cli("import", "de.csv", "--locale", "de")


@pytest.fixture
def site(proxy, cli):
    """A gateway before an archive that is mostly translated. With `indexed`, `status` has built the index."""

    def start(archive=None, *, names=("posts",), indexed=True, upstream=(), **settings):
        archive = archive or Archive(150)
        settings = {"languages": LANGUAGES, "users": USERS, "cache": False, **settings}
        resources = settings.pop("resources", None) or {name: RESOURCES[name] for name in names}
        client = proxy(archive, resources=resources, upstream={"toolHeaders": STAFF, **dict(upstream)}, **settings)
        client.archive = archive
        client.indexes = client.gateway.runtime.sites["default"].indexes
        client.ids = lambda query, code="de": [post["id"] for post in client.get(f"/{code}/api/posts?{query}").json()]
        client.name = lambda n, title: client.put(
            f"/_gateway/translations/posts/{n}/de", json={"title.rendered": title}, headers=EDITOR
        ).raise_for_status()
        client.save()
        translate_most(cli)
        if indexed:
            client.status = cli("status")
        client.seen.clear()
        return client

    return start


@pytest.fixture
def scanning(stage):
    """A second gateway on a client's upstream and store, which has no index."""

    def start(client):
        limits = {"scansPerMinute": 10**6, "scanCalls": 10**4}
        other = stage.front(client.upstream, **{**client.config, "limits": limits, "scanLimit": 10**4})
        other.gateway.runtime.sites["default"].indexes.clear()
        return other

    return start
