from hypothesis import given
from hypothesis import strategies as st

from gateway.wire import headers as h

NAMES = ["accept", "vary", "x-locale"]


@given(st.lists(st.tuples(st.sampled_from(NAMES), st.text("ab, ", max_size=3)), max_size=6))
def test_a_field_is_the_same_by_name_as_by_itself(headers):
    assert [h.by_name(headers).get(name) for name in NAMES] == [h.get(headers, name) for name in NAMES]


def test_connection_names_more_fields_that_go_no_further():
    headers = [
        ("connection", "X-Trace"),
        ("x-trace", "1"),
        ("te", "gzip"),
        ("connection", "x-b"),
        ("x-b", ""),
        ("a", ""),
    ]
    assert h.end_to_end(headers) == [("a", "")]
