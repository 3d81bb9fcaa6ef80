import asyncio
import itertools
import string
import tracemalloc

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gateway import LocaleMiddleware
from gateway.model.matching import negotiate
from gateway.server.loading import load
from tests.support.shop import USERS, Shop, things
from tests.support.stage import LANGUAGES


def offered(codes):
    return load({"languages": codes if isinstance(codes, list) else codes.split()}).sites[0].offered


@pytest.mark.parametrize(
    ("header", "codes", "expected"),
    [
        ("zh-TW,zh;q=0.9", "zh-Hans zh-Hant", "zh-Hant"),
        ("fr;q=0, *", "en fr", "en"),
        ("pt-PT;q=0.9,es-419;q=0.8", "en es pt", "pt"),
        ("fr", "en fr-CA", "fr-CA"),
        ("uk", "en ru", "en"),
        ("de-AT", "en de-CH de", "de"),
        ("no", "en nb", "nb"),
        ("en-AU", "de en-US en-GB", "en-GB"),
        ("zh-TW", "en zh-Hans", "en"),
        ("sr-Latn", "en sr", "en"),
        ("en;q=0, *", "en fr", "fr"),
        ("de;q=0, de-CH", "en de de-CH", "de-CH"),
        ("de;q=0.1, FR ; q=0.5, en;q=x", "en de fr", "fr"),
        ("iw", "en he", "he"),
        ("gsw", ["en", {"locale": "de", "aliases": ["gsw"]}], "de"),
    ],
)
def test_negotiation(header, codes, expected):
    languages = offered(codes)
    assert (negotiate(header, languages) or languages[0]).code == expected


def test_distinct_tags_leave_memory_flat():
    languages = offered("en de fr")
    words = ("".join(letters) for letters in itertools.product(string.ascii_lowercase, repeat=4))
    tags = (f"{word[1:]}-{word}" if n % 2 else f"de-{word[2:]}-{word}x" for n, word in enumerate(words))
    for tag in itertools.islice(tags, 90_000):
        negotiate(tag, languages)
    tracemalloc.start()
    try:
        for tag in itertools.islice(tags, 10_000):
            negotiate(tag, languages)
        # What is left are the bounded caches, which have turned over.
        assert tracemalloc.get_traced_memory()[0] < 700_000
    finally:
        tracemalloc.stop()


NAMES = (
    "accept-language x-locale host authorization cookie cache-control if-none-match if-modified-since range if-range"
)
NAMES += " accept-encoding origin connection x-forwarded-host x-forwarded-proto x-forwarded-prefix if-match content-type content-encoding"
PIECES = [
    *'de fr-CH * ;q= 0 1. , = " - _ : Basic Bearer bytes= max-age= W/ [ ] % gzip multipart/form-data; charset= \xff \xb2 Mon, 99999999999'.split(),
    " ",
]
VALUES = st.lists(st.sampled_from(PIECES), max_size=7).map("".join) | st.text(
    st.characters(codec="latin-1", min_codepoint=32)
)


@pytest.mark.parametrize("dialect", ["typo3", "magnolia", "strapi", "apostrophe", "lang-fields"])
@given(
    st.lists(st.tuples(st.sampled_from(NAMES.split()), VALUES), max_size=4),
    VALUES,
    st.sampled_from(["GET", "GET", "PATCH"]),
)
def test_no_header_value_gives_a_500(dialect, headers, value, method):
    select = ["x-locale", "query:lang", "accept-language", "path"]
    config = {"dialect": dialect, "apiPrefix": "/api", "select": select, "languages": LANGUAGES, "users": USERS}
    config |= {
        "resources": things(),
        "trustedProxies": ["127.0.0.1"],
        "cors": {"origins": "*"},
        "localizedWrites": "refuse",
    }
    app, statuses = LocaleMiddleware(Shop(headers={"cache-control": "max-age=9"}), config), []

    async def send(message):
        statuses.append(message.get("status", 200))

    async def receive():
        return {"type": "http.request", "body": b'{"title": "x"}'}

    async def ask():
        for path in ("/de/api/things/1", "/de/api/things/1", "/api/things"):
            scope = {
                "type": "http",
                "method": method,
                "path": path,
                "client": ("127.0.0.1", 1),
                "query_string": b"lang=" + value.encode(),
            }
            await app(
                {**scope, "headers": [(name.encode(), text.encode("latin-1")) for name, text in headers]}, receive, send
            )

    asyncio.run(ask())
    assert len(statuses) == 6
    assert max(statuses) < 500
