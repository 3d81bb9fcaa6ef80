"""The throughput benchmark's page of articles, by GraphQL."""

import json

from graphql import build_schema, execute_sync, parse

from gateway.graphql.document import read_operation
from gateway.graphql.splicing import Spliced, additions
from tests.benchmarks import workload

SCHEMA = build_schema("""
type Author {id: ID  role: String  bio: String  avatar: String}
type Article {
  id: ID  slug: String  title: String  teaser: String  body: String
  rating: Float  views: Int  publishedAt: String  tags: [String]  author: Author
}
type Articles {data: [Article]  total: Int}
type Query {articles(page: Int): Articles}
""")
QUERY = (
    "query Page($page: Int) {articles(page: $page) {total data {...Article}}} "
    "fragment Article on Article {id slug title teaser body rating views publishedAt tags author {id role bio avatar}}"
)
BODY = json.dumps({"query": QUERY, "operationName": "Page", "variables": {"page": "PAGE"}}).replace('"PAGE"', "{page}")
SITE = {
    "graphql": {"path": "/graphql", "ttl": 60},
    "resources": {
        "articles": {**workload.RESOURCES["articles"], "graphql": {"types": "Article"}},
        "authors": {**workload.RESOURCES["authors"], "graphql": {"types": "Author"}},
    },
}
_SPLICED = parse(Spliced(QUERY, additions(read_operation(QUERY, None), (), {})).text)


def upstream_answer(number, pages):
    """What a server answers to the query with the gateway's markers."""
    root = {"articles": json.loads(workload.page(number, pages))}
    return json.dumps(execute_sync(SCHEMA, _SPLICED, root).formatted, separators=(",", ":")).encode()


def german_answer(number, pages):
    return json.dumps({"data": {"articles": json.loads(workload.page(number, pages, "de"))}})
