"""A client's choice of fields, where it leaves out what the gateway goes by."""

import pytest

from gateway.shapes.strapi import SHAPE as STRAPI
from gateway.wire import query as q
from tests.support.shop import ROWS

RECORD = {"id": 1, "title": "Chair", "cat": {"id": 7, "name": "Seats"}, "parts": [{"id": "a", "text": "Leg"}]}
TEXTS = [
    {"of": 1, "lang": "de", "title": "Stuhl", "parts": [{"id": "a", "text": "Bein"}]},
    {"of": 7, "lang": "de", "name": "Sitze"},
]


def chosen(value, paths):
    if type(value) is list:
        return [chosen(item, paths) for item in value]
    if [] in paths:
        return value
    return {k: chosen(v, inner) for k, v in value.items() if (inner := [p[1:] for p in paths if p[0] == k])}


@pytest.mark.parametrize(
    "query", ["fields=title,cat.name,parts.text", "fields[]=title&fields[]=cat.name&fields[]=parts.text"]
)
def test_ids_of_embeds_and_blocks_are_fetched_and_taken_out_again(front, query):
    def listing(request):
        return chosen(
            [RECORD], [name.split(".") for text in request.query_params.multi_items() for name in text[1].split(",")]
        )

    things = {"list": "/api/things", "fields": ["title", "parts[id].text"], "embeds": {"cat": "cats"}}
    resources = {
        name: {"shape": "plain", "translations": ROWS, **x}
        for name, x in (("things", things), ("cats", {"fields": ["name"]}))
    }
    client = front({"/api/things": listing, "/api/texts": TEXTS}, resources=resources)
    assert client.get(f"/de/api/things?{query}").json() == [
        {"title": "Stuhl", "cat": {"name": "Sitze"}, "parts": [{"text": "Bein"}]}
    ]


@pytest.mark.parametrize(
    ("query", "needed", "wider", "added"),
    [
        ("", "seo.title", "populate=seo", "seo"),
        ("fields[0]=slug", "title", "fields[0]=slug&fields[1]=title", "title"),
        ("populate=*", "seo.title", "populate=*", ""),
        ("populate[0]=topic", "topic.posts.title", "populate[0]=topic&populate[1]=topic.posts", "topic.posts"),
        ("populate[topic]=true", "seo.title", "populate[topic]=true&populate[seo]=true", "seo"),
        ("populate[topic]=true", "topic.posts.title", "populate[topic][populate][posts]=true", "topic.posts"),
        ("populate[topic][fields]=code", "topic.name", "populate[topic][fields]=code,name", "topic.name"),
        ("populate[topic]=false", "topic.name", "populate[topic]=true", "topic"),
    ],
)
def test_strapi_is_asked_in_the_clients_notation(query, needed, wider, added):
    record = {"topic": None} if ("topic" in query and "false" not in query) or "*" in query else {}
    result = STRAPI.selection.wider(q.parse(query), [record], [needed], ())
    assert ("&".join(f"{p.name}={p.value}" for p in result.query), ",".join(result.added)) == (wider, added)
