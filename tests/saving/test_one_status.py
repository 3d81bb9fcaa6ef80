"""`status`, the coverage route and the admin page's Overview count the same."""

import json

import pytest

from tests.admin.translator import Translator
from tests.support.shop import EDITOR, USERS, Shop, stored_things

RECORD = {"id": 1, "title": "Chair", "teaser": "A chair to sit on", "body": "<p>One leg.</p><p>Two legs.</p>"}
GERMAN = {"title": "Stuhl", "teaser": "Ein Stuhl zum Sitzen", "body": "<p>Ein Bein.</p><p>Zwei Beine.</p>"}
STATES = ("translated", "stale", "missing")


def translated_site(proxy, shop, users=USERS):
    client = proxy(shop, **{**stored_things(fields=["title", "teaser", {"body": "html"}]), "users": users})
    client.save()
    client.put("/_gateway/translations/things/1/de", json=GERMAN, headers=EDITOR).raise_for_status()
    return client


def numbers(counts):
    return tuple(counts[state] for state in STATES)


def in_overview(page):
    return numbers(page.renewed()["languages"]["de"]["texts"])


def in_coverage(client, headers):
    return numbers(client.get("/_gateway/coverage", headers=headers).json()["things"]["de"])


@pytest.mark.parametrize(
    ("edit", "expected"),
    [
        ({}, (4, 0, 0)),
        ({"teaser": ""}, (3, 1, 0)),
        ({"teaser": None}, (3, 1, 0)),
        ({"teaser": "Subscribe to read on"}, (3, 1, 0)),
        ({"body": ""}, (2, 2, 0)),
        ({"body": None, "title": ""}, (1, 3, 0)),
        ({"body": "<p></p>"}, (2, 0, 0)),
        ({"body": "<p>One leg.</p><p>Quite another thought.</p>"}, (3, 1, 0)),
    ],
)
def test_after_an_edit_upstream(proxy, cli, edit, expected):
    shop = Shop([dict(RECORD)])
    client = translated_site(proxy, shop)
    page = Translator(client)
    page.settled()
    shop.records[0].update(edit)
    assert in_overview(page) == expected
    assert numbers(json.loads(cli("status", "--json").stdout)["things"]["de"]) == expected
    assert in_coverage(client, EDITOR) == expected
    assert page.ids(show="stale") == (["1"] if expected[1] else [])
    shown = json.dumps(page.rows(), ensure_ascii=False)
    assert ("Sitzen" in shown) == bool(shop.records[0]["teaser"])


def test_what_is_hidden_from_a_user_with_headers_of_their_own_is_not_their_work(proxy):
    shop = Shop([dict(RECORD)])

    def shown(request):
        return RECORD | ({"teaser": "A chair…", "body": ""} if "x-guest" in request.headers else {})

    shop.routes |= {"/api/things": lambda request: [shown(request)], "*": shown}
    guest = {"name": "guest", "token": "t-guest", "edit": "de", "upstreamHeaders": {"X-Guest": "1"}}
    client = translated_site(proxy, shop, [*USERS, guest])
    headers = {"Authorization": "Bearer t-guest"}
    assert in_overview(Translator(client, headers)) == in_coverage(client, headers) == (1, 0, 0)
    assert in_overview(Translator(client)) == in_coverage(client, EDITOR) == (4, 0, 0)
