"""The reads of `test_payload.py`, from `init`'s unedited file."""

import pytest
import yaml

from tests.real.made_slugs import MadeSlugs
from tests.real.test_payload import EDITOR, READS, TEXTS, asked
from tests.support.journey import command, german, journey_fixture
from tests.support.products import in_german

pytestmark = pytest.mark.xdist_group("payload-from-init")
site = journey_fixture("payload", "/api")


@pytest.fixture(scope="module")
def slugs(site):
    return MadeSlugs(site, {f"/api/{name}?limit=0&depth=0": "docs" for name in ("posts", "pages", "tags")})


def test_the_file_has_the_collections_and_globals(site):
    resources = site.config["resources"]
    assert list(resources) == ["authors", "tags", "posts", "pages", "header"]
    assert {"content": "lexical"} in resources["posts"]["fields"]
    assert site.texts_of("header") == ["About", "Get in touch", "News from the valley", "Start here"]
    assert [text for _, _, text in site.exported if text in ("Top of the page", "Ada Fielding")] == []
    assert site.get("/api/posts/1").json()["slug"] == german("apple-harvest")


def test_any_url_gives_the_same_file(site, tmp_path):
    started = command(tmp_path, "init", f"{site.url}/api/globals/header", "--languages", "en,de")
    assert yaml.safe_load(started.stdout) == site.config


@pytest.mark.parametrize("read", READS)
def test_a_read_is_payloads_own_answer_translated(site, slugs, read):
    english = site.upstream.get(f"/api/{asked(read, str)}").json()
    answer = site.get(f"/api/{asked(read, slugs.in_german)}").json()
    assert slugs.undone(answer) == in_german(english, TEXTS - {"slug"})


def test_a_global_is_not_written_back(site):
    shown = site.get("/api/globals/header?depth=0").json()
    assert site.gateway.post("/api/globals/header", json=shown, headers=EDITOR).status_code == 409
