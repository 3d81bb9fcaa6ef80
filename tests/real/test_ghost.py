"""A real Ghost, read through its own client. Each German answer is Ghost's English one with the texts translated."""

import base64
import hmac
import json
import os
import re
import subprocess
import tempfile
import time

import pytest

from gateway.shapes.ghost import SHAPE
from tests.support.content_servers import real_server
from tests.support.journey import by_request, german
from tests.support.products import CONTENT, EDITING, ghost_config, in_german, translated_site
from tests.support.programs import ROOT, program

pytestmark = [by_request, pytest.mark.xdist_group("ghost")]
TEXTS = set(
    """title slug html plaintext excerpt custom_excerpt meta_title meta_description feature_image_alt
    feature_image_caption name description bio location label""".split()
)
BOTH = {"include": "tags,authors"}

# What stands in «» is asked for in English of Ghost, and in German of the gateway.
READS = [
    ["posts", "browse"],
    ["posts", "browse", {"page": 2}],
    ["posts", "browse", {"limit": "all", **BOTH}],
    ["posts", "browse", {"fields": "title,url"}],
    ["posts", "browse", {"fields": "title", "include": "tags", "limit": 3}],
    ["posts", "browse", {"formats": "html,plaintext", "limit": 4}],
    ["posts", "browse", {"order": "published_at asc", "limit": 5, "page": 2}],
    ["posts", "browse", {"filter": "featured:true"}],
    ["posts", "browse", {"filter": "visibility:-public", **BOTH}],
    ["posts", "browse", {"filter": "tag:«food»", "limit": 5, "page": 2}],
    ["posts", "browse", {"filter": "tag:food", "limit": 5}],
    ["posts", "browse", {"filter": "tags:[«food»,«craft»]+featured:true"}],
    ["posts", "browse", {"filter": "tag:-«food»"}],
    ["posts", "browse", {"filter": "tag:«craft»,featured:true"}],
    ["posts", "browse", {"filter": "primary_tag:«travel»+author:«ada»"}],
    ["posts", "browse", {"filter": "tags.name:'«Local news»'", "limit": 4, "page": 2}],
    ["posts", "browse", {"filter": "tags.name:-'«Food»'", "fields": "title"}],
    ["posts", "browse", {"filter": "title:~'«APPLE»'"}],
    ["posts", "browse", {"filter": "title:~'«e»'", "limit": 5, "page": 2, "fields": "id,url"}],
    ["posts", "browse", {"filter": "title:~'«e»'", "limit": 20, "page": 2}],
    ["posts", "browse", {"filter": "title:-~'«e»'"}],
    ["posts", "browse", {"filter": "title:~^'«ma»',title:~$'«roofs»'"}],
    ["posts", "browse", {"filter": "title:'«Baker\\'s apple pie»'"}],
    ["posts", "browse", {"filter": "title:~'«nothing like it»'"}],
    ["posts", "browse", {"filter": "title:~'«a»'+tag:«food»+published_at:>'2025-03-01'", **BOTH}],
    ["posts", "browse", {"filter": "(title:~'«tea»',featured:true)+published_at:<now-1d"}],
    ["posts", "browse", {"filter": "custom_excerpt:null"}],
    ["posts", "browse", {"filter": "slug:«market-day»"}],
    ["posts", "browse", {"filter": "slug:[«market-day»,«zinc-roofs»]+featured:false"}],
    ["posts", "browse", {"filter": "slug:[«zinc-roofs»,«apple-harvest»,«market-day»]", "fields": "title"}],
    ["posts", "browse", {"filter": "slug:-«storm-warning»+tag:«craft»", "limit": 3}],
    ["posts", "browse", {"filter": "nonsense:1+title:~'«a»'"}],
    ["posts", "read", {"slug": "«market-day»"}],
    ["posts", "read", {"slug": "market-day"}, BOTH],
    ["posts", "read", {"slug": "«market-day»"}, {"fields": "title"}],
    ["posts", "read", {"slug": "«cheese-from-the-hills»"}, {"formats": "html,plaintext"}],
    ["posts", "read", {"slug": "«dogs-on-the-beach»"}],
    ["posts", "read", {"slug": "«evening-ferry»"}, {"fields": "title,html,excerpt"}],
    ["posts", "read", {"slug": "«unfinished-walk»"}],
    ["pages", "browse"],
    ["pages", "read", {"slug": "«about»"}],
    ["tags", "browse", {"include": "count.posts", "filter": "visibility:public"}],
    ["tags", "browse", {"filter": "name:~'«tra»'"}],
    ["tags", "read", {"slug": "«local-news»"}],
    ["authors", "browse"],
    ["authors", "read", {"slug": "«ada»"}, {"include": "count.posts"}],
    ["settings", "browse"],
]


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    with real_server("ghost") as (url, lines):
        key = lines[-3].removeprefix("key=")
        with translated_site(tmp_path_factory.mktemp("ghost"), url, ghost_config(key)) as site:
            site.key = key
            site.admin_key = lines[-2].removeprefix("admin key ")
            yield site


def read(site, url, reads, translate=str):
    text = re.sub("«(.*?)»", lambda found: translate(found[1]), json.dumps(reads, ensure_ascii=False))
    result = subprocess.run(
        [program("node"), ROOT / "tests/servers/ghost/read.cjs"],
        input=json.dumps({"url": url, "key": site.key, "reads": json.loads(text)}),
        env={**os.environ, "NODE_PATH": f"{tempfile.gettempdir()}/content-servers/ghost/node_modules"},
        capture_output=True,
        text=True,
        check=True,
    )
    return json.loads(result.stdout)


def read_in_german(site, reads):
    return read(site, str(site.gateway.base_url).rstrip("/") + "/de", reads, german)


@pytest.fixture(scope="module")
def answers(site):
    return list(zip(read(site, site.url, READS), read_in_german(site, READS), strict=True))


@pytest.mark.parametrize("number", range(len(READS)), ids=lambda number: json.dumps(READS[number]))
def test_a_read_is_ghosts_own_answer_translated(answers, number):
    english, answer = answers[number]
    assert english.get("error") in (None, 400, 404)
    assert answer == in_german(english, TEXTS)


@pytest.mark.parametrize("page", [1, 2, 3])
def test_a_sorted_page_has_ghosts_envelope(site, page):
    asked = ["posts", "browse", {"order": "title desc", "limit": 10, "page": page, "fields": "title"}]
    english, everything = read(site, site.url, [asked, ["posts", "browse", {"limit": "all", "fields": "title"}]])
    ordered = sorted(in_german(everything["data"], TEXTS), key=lambda post: post["title"].lower(), reverse=True)
    assert read_in_german(site, [asked]) == [{"data": ordered[page * 10 - 10 : page * 10], "meta": english["meta"]}]


@pytest.mark.parametrize("path", ["search-index/posts/", "search-index/tags/", "search-index/authors/"])
def test_the_search_index(site, path):
    target = f"{CONTENT}/{path}?key={site.key}"
    names = TEXTS - {"name"} if "authors" in path else TEXTS
    assert site.get(target).json() == in_german(site.upstream.get(target).json(), names)


def test_ghost_heeds_the_queries_of_the_index(site):
    def ids(query):
        params = {"key": site.key, **{param.name: param.value for param in query}}
        return [post["id"] for post in site.upstream.get(f"{CONTENT}/posts/", params=params).json()["posts"]]

    some = ids(())[:2]
    assert ids(SHAPE.by_ids.query(some)) == some
    assert ids(SHAPE.changed_since(time.time() + 60)) == []
    assert ids(SHAPE.changed_since(time.time() - 3000))[:2] == some


def signed_in(site):
    def encoded(data):
        return base64.urlsafe_b64encode(data).rstrip(b"=")

    key_id, secret = site.admin_key.split(":")
    now = int(time.time())
    parts = ({"alg": "HS256", "typ": "JWT", "kid": key_id}, {"iat": now, "exp": now + 200, "aud": "/admin/"})
    signed = b".".join(encoded(json.dumps(part).encode()) for part in parts)
    signature = encoded(hmac.digest(bytes.fromhex(secret), signed, "sha256"))
    return {"Authorization": f"Ghost {signed.decode()}.{signature.decode()}"}


def both(site, kind, slug):
    """The record as its editor gets it, and as a German reader does."""
    own = site.upstream.get(f"{EDITING}/{kind}/slug/{slug}/", headers=signed_in(site)).json()[kind][0]
    shown = site.get(f"{CONTENT}/{kind}/{own['id']}/?key={site.key}").json()[kind][0]
    return own, shown


def put(site, kind, own, prefix="", **changes):
    body = {kind: [{"updated_at": own["updated_at"], **changes}]}
    return site.gateway.put(f"{prefix}{EDITING}/{kind}/{own['id']}/?source=html", json=body, headers=signed_in(site))


def test_no_locked_text_shows(site, answers):
    everything = json.dumps([answers, site.exported])
    assert "door code" not in everything
    assert german("door code") not in everything


@pytest.mark.parametrize("prefix", ["", "/de"])
@pytest.mark.parametrize(
    ("kind", "slug", "field"),
    [
        ("posts", "market-day", "title"),
        ("posts", "market-day", "html"),
        ("posts", "market-day", "slug"),
        ("posts", "cheese-from-the-hills", "html"),
        ("pages", "about", "title"),
        ("tags", "food", "description"),
    ],
)
def test_no_admin_write_loses_an_original(site, prefix, kind, slug, field):
    own, shown = both(site, kind, slug)
    assert put(site, kind, own, prefix, **{field: shown[field]}).status_code == 409
    assert both(site, kind, slug)[0] == own


@pytest.mark.parametrize("name", ["title", "navigation"])
def test_the_settings_are_not_overwritten(site, name):
    value = site.get(f"{CONTENT}/settings/?key={site.key}").json()["settings"][name]
    body = {"settings": [{"key": name, "value": value if type(value) is str else json.dumps(value)}]}
    assert site.gateway.put(f"{EDITING}/settings/", json=body, headers=signed_in(site)).status_code == 409


def test_a_post_that_is_locked_later_loses_its_translation_at_once(site, answers):
    own, shown = both(site, "posts", "zinc-roofs")
    assert german("zinc roofs") in shown["html"]
    assert put(site, "posts", own, visibility="paid").status_code == 200
    own, locked = both(site, "posts", "zinc-roofs")
    assert put(site, "posts", own, visibility="public").status_code == 200
    assert (locked["title"], locked["html"], locked["excerpt"]) == (shown["title"], "", "")
