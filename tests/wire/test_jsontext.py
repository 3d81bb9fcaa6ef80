import json
import tracemalloc

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gateway.wire import jsontext

NUMBERS = st.from_regex(r"-?(0|[1-9][0-9]{0,25})(\.[0-9]{1,25})?([eE][+-]?[0-9]{1,3})?", fullmatch=True)
VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.text('[]{}"\\a\ud800é', max_size=6),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text('[]"\\k', max_size=3), inner, max_size=3),
)


def depth(value):
    children = list(value.values()) if isinstance(value, dict) else value if isinstance(value, list) else None
    return 0 if children is None else 1 + max(map(depth, children), default=0)


@given(st.lists(NUMBERS, max_size=3))
def test_numbers_keep_their_spelling(numbers):
    text = f"[{','.join(numbers)}]".encode()
    assert jsontext.encode(jsontext.decode(text)) == text


@given(VALUES)
def test_values_survive(value):
    assert json.loads(jsontext.encode(jsontext.decode(json.dumps(value).encode()))) == value


@given(VALUES)
def test_depth_is_exact_whatever_strings_hold(value):
    text = json.dumps([value]).encode()
    assert jsontext.decode(text, depth=depth(value) + 1) == [value]
    with pytest.raises(jsontext.TooDeep):
        jsontext.decode(text, depth=depth(value))
    assert [jsontext.nests_deeper([value], depth(value) + more) for more in (0, 1)] == [True, False]


@pytest.mark.parametrize("text", [b"", b"{", b"[" * 100_000, b"\xff\xfe\xfd", b'["\xe9"]', b"[1,]"], ids=range(6))
def test_anything_else_is_a_value_error(text):
    with pytest.raises(ValueError):
        jsontext.decode(text)


@given(st.lists(VALUES, max_size=3))
def test_what_is_encoded_to_keep_is_the_same_whatever_came_before(values):
    assert list(map(jsontext.encode_to_keep, values)) == list(map(jsontext.encode, values))


@pytest.mark.parametrize("texts", [30, 3000])
def test_what_is_encoded_to_keep_takes_no_more_memory_than_the_cache_counts(texts):
    values = [["x" * 900] * (texts + n) for n in range(20)]
    tracemalloc.start()
    try:
        kept = list(map(jsontext.encode_to_keep, values))
        taken, _ = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert taken < 1.1 * sum(map(len, kept))
