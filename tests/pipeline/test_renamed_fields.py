"""A record that is written under other names than it is read by, as WordPress's settings are."""

import pytest

from tests.support.shop import EDITOR, USERS

SETTINGS = "/api/settings"


@pytest.mark.parametrize(
    ("prefix", "body", "status"),
    [
        ("", {"title": "Die Talpost"}, 409),
        ("", {"description": "Neues"}, 409),
        ("/de", {"title": "Ein anderer Titel"}, 409),
        ("", {"title": "Another title"}, 200),
        ("/de", {"title": "The Valley Post", "timezone": "Europe/Berlin"}, 200),
    ],
)
def test_a_field_is_known_by_its_text(proxy, prefix, body, status):
    routes = {
        "/api/site": {"name": "The Valley Post", "description": "News"},
        SETTINGS: {"title": "The Valley Post", "description": "News", "timezone": "UTC"},
    }
    site = {"item": "/api/site", "writes": SETTINGS, "shape": "wordpress", "fields": ["name", "description"]}
    client = proxy(routes, resources={"site": site}, users=USERS)
    texts = {"name": "Die Talpost", "description": "Neues"}
    assert client.put("/_gateway/translations/site/-/de", json=texts, headers=EDITOR).is_success
    assert client.post(prefix + SETTINGS, json=body).status_code == status
