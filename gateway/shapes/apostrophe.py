"""ApostropheCMS's REST API."""

from collections.abc import Iterator, Sequence
from typing import Any

from gateway.model.criteria import Clause, Compare, Search, SortKey, all_of, any_of
from gateway.model.shape import Paging, Shape
from gateway.wire.jsontext import Record
from gateway.wire.query import Param, Query, parse

MODES = ("draft", "published")


def split_id(text: str) -> tuple[str, str | None, str | None]:
    """The document, locale and mode of `docId:locale:mode`. A bare id has neither."""
    parts = text.rsplit(":", 2)
    return (parts[0], parts[1], parts[2]) if len(parts) == 3 and parts[2] in MODES else (text, None, None)


def syntax(query: Query) -> Iterator[Clause]:
    for root in dict.fromkeys(param.root for param in query):
        params = tuple(param for param in query if param.root == root)
        words = params[-1].value.split()
        if root == "sort":
            yield Clause(params, sort=tuple(map(_sort_key, params)))
        elif root == "search":
            # MongoDB's text search finds documents with any of the words.
            yield Clause(params, any_of(map(Search, words)) if words else None)
        elif root == "autocomplete":
            yield Clause(params, all_of(map(Search, words)))
        elif words:
            yield Clause(params, any_of(Compare(root, "default", param.value) for param in params))


def _sort_key(param: Param) -> SortKey:
    """For `sort[title]=-1`, `sort[title]=desc` and `sort=-title`."""
    in_brackets = param.name[len("sort[") : -1]
    return SortKey(in_brackets or param.value.lstrip("-"), param.value.startswith("-") or param.value == "desc")


class _Documents(Shape):
    def content(self, body: Any, is_list: bool) -> list[Any] | Record | None:
        """The pages' path answers with the home page, or with a list if `flat` is asked for."""
        if type(body) is dict and "_id" in body:
            return body
        return super().content(body, is_list=True) or super().content(body, is_list)

    def children(self, record: Record) -> Sequence[str]:
        return [name for name in ("_children", "_ancestors") if name in record]

    def full_ids(self, bare: str, locales: Sequence[str]) -> Sequence[str]:
        return [bare, *(f"{bare}:{locale}:published" for locale in locales)]

    def bare_id(self, text: str) -> str:
        return split_id(text)[0]


SHAPE = _Documents(
    id="_id",
    records=("results",),
    pagings=(Paging(param="page", size="perPage"),),
    default_size=10,
    page_count="pages",
    page_number="currentPage",
    untranslated=("render-areas", "renderAreas", "choices", "counts"),
    tree_query=parse("all=1"),
    syntax=syntax,
)
