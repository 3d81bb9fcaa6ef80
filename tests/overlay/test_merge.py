from hypothesis import given
from hypothesis import strategies as st

from gateway.model.source import Layer
from gateway.overlay.tree import Overlay
from gateway.server.loading import load
from gateway.texts.entry import Entry

VALUES = st.sampled_from([None, "", [], 0, False, "x", "y", ["z"]])
BLANK = ("None", "''", "[]")
TEXTS = st.none() | st.dictionaries(st.sampled_from(["a", "b", "price"]), VALUES)
SITE = load(
    {
        "languages": ["en", "de", {"locale": "de_CH", "fallbacks": "de"}],
        "resources": {"r": {"shape": "plain", "fields": ["a", "b"]}},
    }
).sites[0]


@given(st.dictionaries(st.sampled_from(["price", "b", "a"]), VALUES), TEXTS, TEXTS)
def test_the_overlay_equals_a_plain_model(base, swiss, german):
    layers = {
        code: [Layer(code, "s", {} if texts is None else {"1": {key: Entry(value) for key, value in texts.items()}})]
        for code, texts in (("de-CH", swiss), ("de", german))
    }
    record = {"id": 1, **base}
    kept = Overlay(SITE, SITE.languages[2], {"r": layers}).record(SITE.resources["r"], record)

    def expected(key):
        offered = [texts.get(key) for texts in (swiss, german) if texts and key != "price"]
        return next(
            (value for value in offered if repr(value) not in BLANK and repr(base[key]) not in BLANK), base[key]
        )

    assert kept == (swiss is not None or german is not None)
    assert repr(record) == repr({"id": 1, **{key: expected(key) for key in base}})
