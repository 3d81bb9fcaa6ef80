"""The reads and writes of `test_ghost.py`, from `init`'s unedited file."""

import json

import pytest

from tests.real.made_slugs import MadeSlugs
from tests.real.sitemaps import valid_sitemap
from tests.real.test_ghost import READS, TEXTS, both, put, read
from tests.support.content_servers import real_server
from tests.support.journey import by_request, german, journey
from tests.support.products import CONTENT, in_german

pytestmark = [by_request, pytest.mark.xdist_group("ghost-from-init")]


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    with real_server("ghost") as (url, lines), pytest.MonkeyPatch.context() as patch:
        key = lines[-3].removeprefix("key=")
        patch.setenv("UPSTREAM_KEY", key)
        with journey(tmp_path_factory.mktemp("ghost"), url, f"{CONTENT}/posts/?key={key}") as site:
            site.key = key
            site.admin_key = lines[-2].removeprefix("admin key ")
            yield site


@pytest.fixture(scope="module")
def answers(site):
    lists = {f"{CONTENT}/{name}/?key={site.key}&limit=100": name for name in ("posts", "pages", "tags")}
    slugs = MadeSlugs(site, lists)

    def translate(text):
        """An author's slug stays."""
        return text if text == "ada" else slugs.in_german(text)

    translated = read(site, str(site.gateway.base_url).rstrip("/") + "/de", READS, translate)
    return list(zip(read(site, site.url, READS), slugs.undone(translated), strict=True))


@pytest.mark.parametrize("number", range(len(READS)), ids=lambda number: json.dumps(READS[number]))
def test_a_read_is_ghosts_own_answer_translated(answers, number):
    english, answer = answers[number]
    expected = json.dumps(in_german(english, TEXTS - {"slug"}))
    assert answer == json.loads(expected.replace(german("#newsletter"), "#newsletter"))


def test_the_file_has_the_key_and_leaves_out_what_is_no_text(site):
    assert site.config["upstream"]["visitor"] == {"query": "key=%env(UPSTREAM_KEY)%"}
    assert list(site.config["resources"]) == ["posts", "pages", "tags", "authors", "settings"]
    assert [
        text for _, _, text in site.exported if text in ("#newsletter", "Ada Fielding") or "door code" in text
    ] == []


def test_addresses_are_german(site):
    [post] = site.get(f"{CONTENT}/posts/slug/{german('storm-warning')}/?key={site.key}").json()["posts"]
    assert post["url"] == f"{site.url}/de/{german('storm-warning')}/"
    assert f'href="{site.url}/de/{german("market-day")}/"' in post["html"]
    menu = site.get(f"{CONTENT}/settings/?key={site.key}").json()["settings"]["navigation"]
    assert [item["url"] for item in menu] == ["/de/", f"/de/{german('about-us')}/"]
    assert post["url"] in valid_sitemap(site.gateway.get(f"/_gateway/sitemap.xml?key={site.key}").text)


@pytest.mark.parametrize(("kind", "slug", "field"), [("posts", "market-day", "html"), ("tags", "food", "name")])
def test_no_admin_write_loses_an_original(site, kind, slug, field):
    own, shown = both(site, kind, slug)
    assert put(site, kind, own, **{field: shown[field]}).status_code == 409
