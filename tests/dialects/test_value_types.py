"""A translation has the JSON type of its original, by whichever way it is written."""

import pytest

from tests.support.shop import EDITOR, Shop, stored_things


@pytest.mark.parametrize(
    "texts", [{"title": 5}, {"title": ["x"]}, {"title": {"a": "x"}}, {"title": True}, {"teaser": "x"}]
)
def test_another_type_is_refused(proxy, texts):
    client = proxy(Shop([{"id": 1, "title": "Chair", "teaser": ["oak"]}]), dialect="strapi", **stored_things())
    for url, body in (("/api/things/1?locale=de", {"data": texts}), ("/_gateway/translations/things/1/de", texts)):
        answer = client.put(url, json=body, headers=EDITOR)
        assert (answer.status_code, "but its original is" in answer.text) == (400, True)
    assert client.gateway.runtime.store.inventory() == []
