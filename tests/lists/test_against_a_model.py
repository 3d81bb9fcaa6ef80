"""For each shape, paging through the gateway gives what a plain model does: overlay all, filter, sort."""

import asyncio
from urllib.parse import urlencode

import httpx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gateway import LocaleMiddleware
from gateway.model.field_path import dig
from tests.support.shapes import KINDS, ShapedShop, records_in
from tests.support.shop import things
from tests.support.stage import LANGUAGES

# In the order of German and French dictionaries, which is not that of their code points.
WORDS = ["abend", "Ägypten", "Albanien", "éclair", "Ende", "Österreich", "Zebra"]
ROWS = st.lists(
    st.tuples(st.sampled_from(WORDS), st.none() | st.sampled_from(WORDS), st.integers(8, 11), st.sampled_from("ab")),
    max_size=14,
)
KEYS = st.sampled_from([[], ["title"], ["title", "rank"], ["rank", "title"]]).flatmap(
    lambda names: st.tuples(*(st.tuples(st.just(name), st.booleans()) for name in names))
)


def model(rows, strict, keys, text, only_kind):
    shown = [
        {"id": n, "title": translation or title, "rank": rank}
        for n, (title, translation, rank, kind) in enumerate(rows, 1)
        if (translation or not strict) and only_kind in (None, kind) and text.lower() in (translation or title).lower()
    ]
    for name, descending in reversed(keys):
        shown.sort(
            key=lambda r, name=name: WORDS.index(r["title"]) if name == "title" else r["rank"], reverse=descending
        )
    return [(record["id"], record["title"]) for record in shown]


def following(kind, response, path, params, seen, number):
    """The next page's URL, as a client of this shape finds it."""
    body = response.json()
    if kind.next == "link":
        return response.links.get("next", {}).get("url")
    if kind.position == "cursor":
        assert body["more"] == bool(body["next"])
        return body["next"] and f"{path}?{urlencode({**params, 'cursor': body['next']})}"
    if kind.next:
        return dig(body, kind.next)
    if kind.position is None or not records_in(kind, response) or ("pages" in body and number >= body["pages"]):
        return None
    return f"{path}?{urlencode({**params, kind.position: seen if kind.by_offset else number + 1})}"


@pytest.mark.parametrize("name", KINDS)
@settings(max_examples=40)
@given(
    ROWS,
    st.booleans(),
    KEYS,
    st.sampled_from(["", "", "EN", "ö"]),
    st.sampled_from([None, "a"]),
    st.integers(1, 6),
    st.integers(2, 8),
)
def test_following_the_pages(name, rows, strict, keys, text, only_kind, size, largest):
    kind, code = KINDS[name], "fr" if strict else "de"
    keys, text = (keys, text) if kind.sort else ((), "")
    records = [{"id": n, "title": title, "rank": rank, "kind": k} for n, (title, _, rank, k) in enumerate(rows, 1)]
    texts = [{"of": n, "lang": code, "title": row[1]} for n, row in enumerate(rows, 1) if row[1]]
    resources = things(shape=kind.shape, filters={"title": "ipartial"})
    app = LocaleMiddleware(ShapedShop(kind, records, texts, largest), {"languages": LANGUAGES, "resources": resources})
    params = {kind.size: size} if kind.position else {}
    params |= {**(kind.sort(keys) if keys else {}), **({kind.kind: only_kind} if only_kind else {})}
    params |= {kind.contains: f"%{text}%" if name == "magnolia" else text} if text else {}
    expected, path = model(rows, strict, keys, text, only_kind), f"/{code}/api/things"

    async def read_all():
        pages, url = [], f"{path}?{urlencode(params)}"
        async with httpx.AsyncClient(transport=httpx.ASGITransport(app), base_url="http://gw") as client:
            while url:
                assert url.removeprefix("http://gw").startswith(path)
                assert len(pages) < 20
                response = await client.get(url)
                pages.append([(record["id"], record["title"]) for record in records_in(kind, response)])
                if kind.total:
                    assert int(response.headers.get(kind.total) or dig(response.json(), kind.total)) == len(expected)
                url = following(kind, response, path, params, sum(map(len, pages)), len(pages))
        return [page for page in pages if page]

    pages = asyncio.run(read_all())
    assert [row for page in pages for row in page] == expected
    assert {len(page) for page in pages[:-1]} <= {min(size, largest)}
