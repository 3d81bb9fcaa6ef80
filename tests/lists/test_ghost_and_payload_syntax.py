"""How the shapes `ghost` and `payload` read and rewrite queries."""

import pytest

from gateway.lists.evaluation import Batch, Evaluator
from gateway.model.criteria import all_of
from gateway.model.fields import Fields
from gateway.shapes import ghost, payload
from gateway.shapes.ghost import nql
from gateway.wire import query as q

RECORDS = [
    {"id": 1, "title": "Baker's pie", "featured": True, "teaser": None, "tags": [], "author": {"id": 2, "boss": 3}},
    {"id": 2, "title": "Tea, at five", "featured": False, "teaser": "x", "tags": [{"slug": "food"}], "author": 3},
]


def matching(shape, query):
    condition = all_of(x.condition for x in shape.clauses(query, {"title"}) if x.condition)
    batch = Batch(Evaluator("en", Fields((), None, None)), RECORDS)
    list(batch.judge(condition))
    return sorted(index + 1 for index in batch.verdicts[condition].true)


@pytest.mark.parametrize(
    ("text", "ids"),
    [
        (r"title:'baker\'s PIE'", [1]),
        ("title:~', at'", [2]),
        ("title:-~'tea'", [1]),
        ("title:~^'tea',title:~$'pie'", [1, 2]),
        ("title:['Tea, at five',other]", [2]),
        ("title:~'e'+(featured:true,tag:none)", [1]),
        ("featured:true,title:~'tea'+tag:none", [1]),
        ("teaser:null", [1]),
        ("teaser:-'y'", [2]),
        ("tag:-food", [1]),
        ("html:~'nothing'+tag:food", [2]),
    ],
)
def test_nql(text, ids):
    assert matching(ghost.SHAPE, (q.param("filter", text),)) == ids


@pytest.mark.parametrize("text", ["title:", "title:'x", "(title:x", "title:[]", "+", "(a:b)(c:d)", "(" * 999 + "a:b"])
def test_what_is_not_nql_is_left_to_ghost(text):
    assert (nql.conjuncts(text), nql.condition_of(text)) == ([text], None)


def test_ids_are_joined_to_the_clients_filter():
    query = ghost.SHAPE.restricted(q.parse("filter=a:1&key=k&filter=b:1,c:1"), ghost.SHAPE.by_ids.query(["7", "x'y"]))
    assert [param[:2] for param in query] == [("key", "k"), ("filter", r"(b:1,c:1)+(id:['7','x\'y'])")]


def test_slugs_are_replaced_only_in_their_own_rules():
    text = "tag:-[essen,x]+title:'tag:essen',tags.slug:'essen'"
    assert nql.with_values(text, "tags.slug", {"essen": "food"}) == "tag:-['food',x]+title:'tag:essen',tags.slug:'food'"


@pytest.mark.parametrize(
    ("text", "ids"),
    [
        ("where[title][like]=FIVE tea", [2]),
        ("where[title][contains]=five tea", []),
        ("where[title][equals]=baker's pie", []),
        ("where[teaser][not_equals]=x", [1]),
        ("where[teaser][exists]=true", [2]),
        ("where[tags.slug][in]=a,food", [2]),
        ("where[title][in][0]=Tea, at five", [2]),
        ("where[or][0][title][like]=zz&where[or][1][author][equals]=3", [2]),
        ("where[or][0][title][like]=zz&where[or][1][author][equals]=2", [1]),
        ('where={"and":[{"title":{"like":"e"}},{"featured":{"equals":true}}]}', [1]),
    ],
)
def test_where(text, ids):
    assert matching(payload.SHAPE, q.parse(text)) == ids
