import pytest

from tests.support.shop import EDITOR, USERS
from tests.support.town import Town, settings

GERMAN = {1: "Über uns", 2: "Die Mannschaft", 3: "Geheime Pläne", 4: "Stufe eins", 10: "Hunde", 11: "Hafen"}


@pytest.fixture
def town(proxy, cli):
    """All but the cats have German titles, and so slugs."""

    def start(api=None, **changes):
        api = api or Town()
        client = proxy(api, **{**settings(), "users": USERS, **changes})

        def write(number, code="de", **values):
            path = f"/_gateway/translations/{api.records[number]['kind']}/{number}/{code}"
            return client.put(path, json=values, headers=EDITOR).raise_for_status()

        def resolved(url):
            answer = client.get("/_gateway/resolve", params={"url": url})
            return answer.json()["url"] if answer.is_success else answer.status_code

        client.api, client.write, client.resolved = api, write, resolved
        client.save()
        cli("status")
        for number, title in GERMAN.items():
            write(number, title=title)
        return client

    return start
