from urllib.parse import parse_qsl, quote_plus

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gateway.wire import forms


@given(st.text("a=&+%41C3é", max_size=30), st.integers(3, 8))
def test_a_form_is_read_as_the_standard_library_reads_it(text, piece):
    text = quote_plus(text, safe="=&+%")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(forms, "_PIECE", piece)
        assert forms.urlencoded(text.encode(), None) == parse_qsl(text, keep_blank_values=True)


def test_names_nest_and_no_value_is_overlooked():
    pairs = [("seo[title]", "a"), ("seo.rank", "1"), ("tags[]", "x"), ("faq[1][q]", "c"), ("faq[0][q]", "b")]
    pairs += [("data", '{"k": 1}'), ("twice", "d"), ("twice[inner]", "e")]
    assert forms.nested(pairs, 10) == {
        "seo": {"title": "a", "rank": "1"},
        "tags": ["x"],
        "faq": [{"q": "b"}, {"q": "c"}],
        "data": {"k": 1},
        "twice": ["d", {"inner": "e"}],
    }
