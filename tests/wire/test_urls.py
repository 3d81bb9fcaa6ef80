from urllib.parse import unquote

from hypothesis import given
from hypothesis import strategies as st

from gateway.wire import paths, query
from gateway.wire.errors import Problem


@given(st.text("ab=&%2B+[]", max_size=20))
def test_a_query_keeps_its_bytes(text):
    assert query.text(query.parse(text)) == text


@given(st.lists(st.sampled_from(["a", ".", "..", "%2e", "%2E%2e", "..%2f", "..%5c", "", "a.b", "..;"]), max_size=6))
def test_no_normalized_path_climbs(segments):
    try:
        path = paths.normalized("/" + "/".join(segments))
    except Problem as problem:
        assert problem.status == 400
    else:
        assert path.startswith("/")
        assert ".." not in unquote(path).replace("\\", "/").split("/")


@given(st.text(min_size=1, max_size=8).filter(lambda text: "." not in text))
def test_any_id_goes_into_a_path_and_back(record_id):
    pattern = paths.Pattern("/api/größen/{id}/")
    assert pattern.match(paths.canonical(pattern.fill(record_id))) == record_id
