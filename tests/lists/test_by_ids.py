"""The queries by which a shape asks for some records, and for changed ones."""

import pytest

from gateway import ConfigError
from gateway.server.loading import load
from gateway.wire import query as q


def shape_of(**settings):
    resource = {"list": "/api/posts", "fields": ["title"], **settings}
    return load({"languages": ["en", "de"], "resources": {"posts": resource}}).sites[0].resources["posts"].shape


@pytest.mark.parametrize(
    ("template", "query"),
    [
        ("id__in={ids}", "id__in=7,a%26b"),
        ("id={id}", "id=7&id=a%26b"),
        ("id[{n}]={id}", "id%5B0%5D=7&id%5B1%5D=a%26b"),
        ("filter=id:[{ids}]", "filter=id%3A%5B7,a%26b%5D"),
    ],
)
def test_ids_stay_values(template, query):
    for shape in (shape_of(shape="drf", byIds=template), shape_of(shape={"byIds": template})):
        assert q.text(shape.by_ids.query(["7", "a&b"])) == query
        assert (shape.by_ids.goes_with(q.parse(query)), shape.by_ids.goes_with(q.parse("idea=1"))) == (False, True)


def test_the_time_is_in_utc():
    assert q.text(shape_of(changed="at__gt={time}").changed_since(86401.9)) == "at__gt=1970-01-02T00:00:01Z"


@pytest.mark.parametrize("wrong", [{"byIds": "id__in"}, {"byIds": "a={ids}&b=1"}, {"changed": "since={date}"}])
def test_a_query_without_its_placeholder_is_explained(wrong):
    with pytest.raises(ConfigError, match=f"{next(iter(wrong))}.*as in"):
        shape_of(**wrong)
