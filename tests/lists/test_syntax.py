"""Each shape's own way to filter."""

import fnmatch

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gateway.lists.evaluation import Batch, Evaluator
from gateway.lists.planning import plan_list
from gateway.model.criteria import Compare, all_of
from gateway.server.loading import load
from gateway.wire import query as q
from gateway.wire.errors import Problem
from tests.support.shapes import KINDS, ShapedShop, records_in
from tests.support.shop import ROWS, things

GERMAN = {1: "Große Straße", 2: "Kleiner Weg", 3: "Straßenbahn (50%)", 4: "weg"}


@pytest.fixture
def ask(proxy):
    def ask(name, query, **settings):
        kind = KINDS[name]
        records = [
            {
                "id": n,
                "title": "base",
                "teaser": None,
                "rank": n,
                "price": n + 0.25,
                "kind": "ab"[n % 2],
                "maker": {"id": 10 + n % 2, "title": "m"},
            }
            for n in GERMAN
        ]
        texts = [{"of": n, "lang": "de", "title": title} for n, title in {**GERMAN, 10: "Müller", 11: "Meier"}.items()]
        makers = {"shape": "plain", "fields": ["title"], "translations": ROWS}
        resources = {**things(shape=kind.shape, embeds={"maker": "makers"}, **settings), "makers": makers}
        client = proxy(ShapedShop(kind, records, texts), resources=resources)
        response = client.get(f"/de/api/things?{query}")
        ask.upstream_query = client.seen[0].query if client.seen else None
        return (
            response.text if response.status_code == 400 else "".join(str(r["id"]) for r in records_in(kind, response))
        )

    return ask


@pytest.mark.parametrize(
    ("name", "query", "expected"),
    [
        ("hydra", "title=weg", "4"),
        ("hydra", "filters[title]=base", ""),
        ("hydra", "title[]=weg&title[]=Kleiner Weg", "24"),
        ("hydra", "title[0]=weg&title[1]=Kleiner Weg", "24"),
        ("hydra", "maker.title=Meier&order[title]=desc", "31"),
        ("hydra", "exists[teaser]=true", ""),
        ("strapi", "filters[title]=weg", "4"),
        ("strapi", "filters[title][$eqi]=WEG", "4"),
        ("strapi", "filters[title][$contains]=Weg", "2"),
        ("strapi", "filters[title][$containsi]=STRASSE", "13"),
        ("strapi", "filters[title][$notContainsi]=weg", "13"),
        ("strapi", "filters[title][$startsWith]=Stra", "3"),
        ("strapi", "filters[title][$endsWithi]=WEG", "24"),
        ("strapi", "filters[title][$in][0]=weg&filters[title][$in][1]=Kleiner Weg", "24"),
        ("strapi", "filters[title][$between][0]=H&filters[title][$between][1]=T", "23"),
        ("strapi", "filters[teaser][$null]=true&filters[title][$ne]=weg", "123"),
        ("strapi", "filters[$not][teaser][$eq]=x", ""),
        ("strapi", "filters[$or][0][rank][$gte]=4&filters[$or][1][title][$startsWith]=Gro", "14"),
        ("strapi", "filters[$not][$or][0][title][$eq]=weg&filters[$not][$or][1][rank]=1", "23"),
        ("strapi", "filters[$and][0][title][$containsi]=e&filters[$and][1][maker][title][$eq]=Müller", "24"),
        ("strapi", "sort[0]=maker.title:desc&sort[1]=rank:desc", "4231"),
        ("strapi", "_q=STRASSE", "13"),
        ("strapi", "_q=2.25", "2"),
        ("magnolia", "title=weg|Kleiner Weg", "24"),
        ("magnolia", "title[like]=%25Stra_e%25", "13"),
        ("magnolia", "title[like]=%2550\\%25)", "3"),
        ("magnolia", "title[ne]=weg&q=weg", "2"),
        ("magnolia", "title[in]=H~T&orderBy=title desc", "32"),
        ("apostrophe", "search=bahn kleiner", "23"),
        ("apostrophe", "autocomplete=gro stra", "1"),
        ("drf", "title__istartswith=W", "4"),
        ("drf", "title__in=weg,Kleiner Weg&title=", "24"),
        ("drf", "maker__title__exact=Meier", "13"),
        ("drf", "search=weg klein", "2"),
        ("drf", 'search="weg klein"', ""),
        ("json-server", "title=weg&title=Kleiner Weg", "24"),
        ("json-server", "title_ne=weg&title_like=weg$|^gro", "12"),
        ("json-server", "title_like=\\(5.%25\\)", "3"),
        ("json-server", "q=müll", "24"),
        ("json-server", "_sort=kind,title&_order=desc,desc", "3142"),
    ],
)
def test_filters(ask, name, query, expected):
    assert ask(name, query) == expected


def test_strategies_and_searched_fields_are_settings(ask):
    assert ask("hydra", "title=stra", filters={"title": "iword_start"}) == "13"
    assert ask("drf", "search=b", search=["title", "kind"]) == "13"


def test_other_filters_stay_the_upstreams(ask):
    assert ask("strapi", "filters[kind][$eq]=a&filters[$and][0][title][$eq]=weg&filters[$and][1][x][$regex]=1") == "4"
    assert ask.upstream_query == "filters[kind][$eq]=a&filters[$and][1][x][$regex]=1"


@pytest.mark.parametrize(
    ("name", "query", "words"),
    [
        ("strapi", "filters[$or][0][title]=weg&filters[$or][1][secret]=1", "'secret' is not in the records"),
        ("strapi", "sort=title,hidden", "'hidden' is not in the records"),
        ("strapi", "filters[title][$nope]=1", "$nope is unknown"),
        ("strapi", "sort=title:sideways", "asc or desc"),
        ("drf", "title__regex=a", "__regex is not supported"),
        ("json-server", "title_like=(a%2B)%2Bb", "regular expressions"),
        ("mapped-cursor", "sort=title&cursor=2", "another sort or filter"),
    ],
)
def test_what_cannot_be_answered_rightly_is_refused(ask, name, query, words):
    assert words in ask(name, query)


PIECES = "title teaser filters order sort _sort _like __in q [ ] [title] [$or] [$not] [$in] [$between] [0] [] [in] = = & & - , % | ~ \\ ."


@pytest.mark.parametrize("name", ["hydra", "strapi", "magnolia", "apostrophe", "drf", "json-server"])
@given(st.lists(st.sampled_from(PIECES.split()), max_size=12).map("".join))
def test_any_query_is_planned_or_refused(name, text):
    site = load({"languages": ["en"], "resources": things(shape=name)}).sites[0]
    try:
        plan = plan_list(site, site.resources["things"], q.parse(text))
    except Problem as problem:
        assert problem.status == 400
    else:
        batch = Batch(
            Evaluator("de", site.resources["things"].fields), [{}, {"title": "x", "teaser": [1, {"a": None}]}]
        )
        list(batch.judge(where := plan.where or all_of([])))
        assert batch.verdicts[where].true | batch.verdicts[where].false <= batch.everyone
        assert set(plan.rest) <= set(q.parse(text))


@given(st.lists(st.sampled_from(["a", "b", "*", "*", "[*]", "[?]", "[[]", "]"]), max_size=6).map("".join))
def test_a_glob_matches_as_fnmatch_does(glob):
    texts = ["", *(a + b + c for a in "ab*[" for b in ("", "a", "b", "?", "ab") for c in ("", "a", "b", "]"))]
    fields = load({"languages": ["en"], "resources": things()}).sites[0].resources["things"].fields
    batch = Batch(Evaluator("de", fields), [{"title": text} for text in texts])
    expected = {index for index, text in enumerate(texts) if fnmatch.fnmatchcase(text, glob)}
    list(batch.judge(condition := Compare("title", "glob", glob)))
    assert batch.verdicts[condition].true == expected


def test_a_paging_parameter_is_no_filter_on_a_field_of_its_name():
    shape = {"records": "data", "paging": {"param": "page", "size": "size", "total": "total"}}
    site = load({"languages": ["en"], "resources": things(shape=shape, fields=["title", "size"])}).sites[0]
    plan = plan_list(site, site.resources["things"], q.parse("size=10&title=Stuhl"))
    assert (q.text(plan.rest), plan.fields) == ("size=10", ("title",))
