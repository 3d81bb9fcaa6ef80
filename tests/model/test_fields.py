import pytest
from hypothesis import given
from hypothesis import strategies as st

from gateway.model.field_path import FieldPath
from gateway.model.fields import Embeds, Fields

RECORD = {
    "title": "T",
    "zone": [
        {"id": 2, "kind": "parts.hero", "heading": "a"},
        {"id": 2, "kind": "parts.cta", "heading": "b", "label": "c"},
        {"kind": "parts.hero", "heading": "d"},
    ],
    "rows": [["e", "f"], ["g"]],
    "body": [
        {"type": "box", "value": [{"type": "quote", "value": {"text": "h"}}]},
        {"type": "quote", "value": {"text": "i"}},
    ],
    "author": {"bio": [{"type": "quote", "value": {"text": "of another record"}}]},
}


def fields(*paths):
    return Fields(map(FieldPath, paths), Embeds([(FieldPath("author"), "authors")]))


@pytest.mark.parametrize(
    ("path", "values"),
    [
        ("zone[id].heading", {"zone[2].heading": "a", "zone[2#2].heading": "b", "zone[#2].heading": "d"}),
        ("zone[id].label", {"zone[2].label": "c"}),
        ("zone[].label", {"zone[1].label": "c"}),
        (
            "zone[kind=parts.hero].heading",
            {"zone[kind=parts.hero#1].heading": "a", "zone[kind=parts.hero#2].heading": "d"},
        ),
        ("rows[][]", {"rows[0][0]": "e", "rows[0][1]": "f", "rows[1][0]": "g"}),
        ("**[type=quote].value.text", {"**[type=quote#1].value.text": "h", "**[type=quote#2].value.text": "i"}),
        ("body.**.text", {"body.**[#1].text": "h", "body.**[#2].text": "i"}),
        ("title[].text", {}),
    ],
)
def test_places_and_their_keys(path, values):
    found = fields(path)
    assert found.values(RECORD) == values
    assert all(key in found and found.path_of(key).text == path for key in values)
    assert values.keys() <= {key for key, holder, at in found.places(RECORD) if type(holder) is list or at in holder}


def test_a_place_belongs_to_the_first_path_that_names_it():
    assert list(fields("zone[kind=parts.cta].heading", "**.heading").values(RECORD).items()) == [
        ("zone[kind=parts.cta#1].heading", "b"),
        ("**[#1].heading", "a"),
        ("**[#3].heading", "d"),
    ]


@pytest.mark.parametrize(
    "text", ["", "a.", ".a", "a..b", "a[", "a[x.y]", "a[x=]", "a[]b", "**", "**[id].a", "**.a.**.b"]
)
def test_a_path_that_is_none(text):
    with pytest.raises(ValueError, match=r"write|name a member"):
        FieldPath(text)


ITEMS = st.recursive(
    st.fixed_dictionaries({"t": st.just("x")}, optional={"id": st.sampled_from([1, "1", "1#2", "#1", "", None, "a]"])}),
    lambda inner: st.fixed_dictionaries(
        {"a": st.lists(inner, max_size=4)}, optional={"id": st.just(1), "t": st.just("x")}
    ),
)


@given(ITEMS, st.lists(st.sampled_from(["a[id].t", "a[id].a[id].t", "**.t", "**[id=1].t", "a[id=1].t"]), unique=True))
def test_every_place_has_one_key_of_its_own(record, paths):
    slots = fields(*paths).slots(record)
    assert len({key for key, _, _ in slots}) == len({(id(holder), at) for _, holder, at in slots}) == len(slots)
