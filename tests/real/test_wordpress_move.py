"""A site moves to another real WordPress, which has other ids and another origin, by one export and one import."""

import json
from contextlib import contextmanager
from pathlib import Path

import yaml

from tests.machine.engines import ENGINES, KEY
from tests.real.test_wordpress_site import API, add_content
from tests.support.content_servers import real_server
from tests.support.shop import EDITOR, GERMAN_EDITOR, USERS
from tests.support.stage import client_for

PRICES = '<p>A ticket costs 5 euros.</p><p>Book at <a href="{0}/notes/">{0}/notes/</a> today.</p><p>Come early.</p>'


@contextmanager
def installation(name, cli, stage):
    with (
        real_server("wordpress") as (url, lines),
        client_for(url, auth=tuple(lines[-1].split()[-1].split(":"))) as editor,
    ):
        if name == "production":
            spare = editor.post(f"{API}/tags", json={"name": "Spare"}).json()["id"]
            editor.delete(f"{API}/tags/{spare}?force=true").raise_for_status()
        editor.ids = add_content(editor, url)
        for own, content in (("prices", PRICES.format(url)), ("fence", "<p>It holds a fence.</p>")):
            post = {"title": "Post", "content": content, "status": "publish"}
            editor.ids[own] = editor.post(f"{API}/posts", json=post).json()["id"]
        config = yaml.safe_load(cli("init", f"{url}/wp-json/", "--languages", "en,de,es").stdout)
        config |= {"store": f"sqlite:///{Path(name).absolute()}.db", "users": USERS}
        config["machine"] = {"engine": "deepl", "url": stage.serve(ENGINES["deepl"]()), "key": KEY}
        Path(f"{name}.yaml").write_text(yaml.safe_dump(config, sort_keys=False))
        editor.run = lambda *arguments: cli(*arguments, "-c", f"{name}.yaml")
        editor.start = lambda: stage.front(url, **config)
        editor.url = url
        yield editor


def texts_in(site, code):
    """All that an export says of each text, but for its record's id."""
    exported = site.run("export", "--locale", code, "--format", "json", "-o", "-").stdout.replace(site.url, "HOST")
    found = []
    for unit in json.loads(exported)["units"]:
        unit.get("madeBy", {}).pop("check", None)
        resource, _, field = unit["key"].split("/", 2)
        found.append(
            json.dumps([resource, field.partition("#")[0], unit["source"], unit["target"], unit.get("madeBy")])
        )
    return sorted(found)


def test_slugs_authors_and_the_status_are_the_same_afterwards(cli, stage, monkeypatch):
    monkeypatch.setenv("RECIPES", "1")
    with installation("staging", cli, stage) as staging:
        staging.run("translate", "--locale", "de", "--publish")
        staging.run("translate", "--locale", "es", "--resource", "pages")
        gateway = staging.start()
        prices = f"/_gateway/translations/posts/{staging.ids['prices']}/de"
        english = staging.get(f"{API}/posts/{staging.ids['prices']}").json()["content"]["rendered"]
        german = english.replace("A ticket costs", "Eine Karte kostet").replace("Book at", "Buchen:")
        values = {"title.rendered": "Beitrag", "content.rendered": german, "slug": "preise"}
        gateway.put(prices, json=values, headers=GERMAN_EDITOR).raise_for_status()
        fence = f"/_gateway/translations/posts/{staging.ids['fence']}/de"
        gateway.put(fence, json={"title.rendered": "Pfosten"}, headers=EDITOR).raise_for_status()
        changed = PRICES.replace("5 euros", "6 euros")
        staging.post(f"{API}/posts/{staging.ids['prices']}", json={"content": changed.format(staging.url)})
        staging.run("export", "--locale", "all", "-o", "site.xlsx")
        status = json.loads(staging.run("status", "--json").stdout)
        before = [texts_in(staging, code) for code in ("de", "es")]

    monkeypatch.setenv("SKIPPED_IDS", "3")
    with installation("production", cli, stage) as production:
        assert production.url != staging.url
        assert [title for title, own in production.ids.items() if own == staging.ids[title]] == []
        production.post(f"{API}/posts/{production.ids['prices']}", json={"content": changed.format(production.url)})
        result = production.run("import", "site.xlsx", "--match", "text")
        assert " 0 unmatched" in result.stdout, result.stderr
        assert json.loads(production.run("status", "--json").stdout) == status
        assert min(status["posts"]["de"][name] for name in ("translated", "stale", "machine")) > 0
        assert [texts_in(production, code) for code in ("de", "es")] == before
        [post] = production.start().get(f"/de{API}/posts?slug=preise").json()
        assert (post["id"], post["title"]["rendered"]) == (production.ids["prices"], "Beitrag")
        assert post["link"] == f"{production.url}/de/preise/"
        assert (staging.url in json.dumps(post), "Buchen:" in post["content"]["rendered"]) == (False, True)
