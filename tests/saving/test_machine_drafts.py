"""What `translate` has held back stays a draft, whoever publishes drafts in bulk."""

import pytest

from gateway.translating.slugs import warning_header
from tests.saving import ways
from tests.saving.ways import Site
from tests.support.shop import EDITOR


def held_back_site(stage, dialect=None):
    site = Site(stage, {"title": "Acme is here"}, dialect)
    assert "it loses Acme" in ways.translate(site, "title", "Die Firma ist da")
    return site


@pytest.mark.parametrize("scope", [{}, {"id": 1}])
def test_the_page_holds_it_back(stage, scope):
    site = held_back_site(stage)
    assert (ways.publish_drafts(site, **scope), site.outcome("title")) == ("it loses Acme", "draft")


def test_a_strapi_write_holds_it_back(stage):
    site = held_back_site(stage, "strapi")
    answer = site.client.put("/api/things/1?locale=de", json={"data": {}}, headers=EDITOR)
    assert (ways.told(answer), site.outcome("title")) == ("title stays a draft, since it loses Acme", "draft")


def test_a_person_may_confirm_it(stage):
    site = held_back_site(stage)
    assert (ways.editor(site, "title", "Die Firma ist da"), site.outcome("title")) == ("it loses Acme", "published")


def test_the_warning_header_stays_short(stage):
    site = Site(stage, {"title": "Hello"})
    warning = ways.route(site, "title", "Hallo <" + "b" * 100_000 + ">")
    assert warning.startswith("title: it adds <bbb") and len(warning) < 500
    header = warning_header(["Größe\r\n"] * 1000)["x-locale-warning"]
    assert (len(header), header.isascii(), header.isprintable()) == (1500, True, True)
