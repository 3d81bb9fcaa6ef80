"""The name by which the admin page lists a record."""

import pytest

from tests.admin.translator import Translator
from tests.support.shop import Shop, stored_things

RECORD = {
    "slug": "soft-chair",
    "teaser": "Sit down",
    "title": {"rendered": "Soft &amp; low"},
    "attributes": {"name": "Chair"},
    "heading": "A chair",
}
TITLE = {"title.rendered": "html"}


@pytest.mark.parametrize(
    ("settings", "title"),
    [
        ({"fields": [TITLE, "teaser"], "slug": "slug", "slugFrom": "title.rendered"}, "Soft & low"),
        ({"fields": ["teaser", "heading"], "slug": "slug", "slugFrom": "heading"}, "A chair"),
        ({"fields": [TITLE, "teaser"]}, "Soft & low"),
        ({"fields": ["teaser", "attributes.name"]}, "Chair"),
        ({"fields": ["slug", "teaser", "name"], "slug": "slug"}, "Sit down"),
        ({"fields": ["slug"], "slug": "slug"}, "soft-chair"),
    ],
)
def test_a_record_is_named_by_its_title_and_by_its_slug_only_for_want_of_another_text(proxy, settings, title):
    client = proxy(Shop([{"id": 1, **RECORD}]), **stored_things(**settings))
    ana = Translator(client)
    ana.settled()
    assert [record["title"] for record in ana.ask("records", show="all")["records"]] == [title]
