"""WordPress's REST API."""

import re
from collections.abc import Container, Iterator
from urllib.parse import quote

from gateway.model.criteria import Clause, Compare, Condition, Search, SortKey, all_of, any_of, negated
from gateway.model.shape import ByIds, Paging, Shape
from gateway.model.slugs import normal_slug
from gateway.wire import query as q

_SORTED = {"title": "title.rendered", "name": "name", "slug": "slug", "description": "description"}
_COLUMNS = {"post_title": "title.rendered", "post_content": "content.rendered", "post_excerpt": "excerpt.rendered"}
_TERM = re.compile(r'(-?)(?:"([^"]*)"?|([^\s",+]+))')
_IS_OPEN = any_of(
    (
        Compare("content.protected", "null", is_optional=True),
        Compare("content.protected", "eq", "false", is_optional=True),
    )
)


def _named(query: q.Query, *roots: str) -> q.Query:
    return tuple(param for param in query if param.root in roots)


def _listed(params: q.Query) -> list[str]:
    return [value for param in params for value in re.split(r"[\s,]+", param.value) if value]


def _search(text: str, columns: list[str], roots: Container[str], is_exact: bool = False) -> Condition:
    """Posts are searched word by word, and a minus leaves out those with a word. Others take the text whole."""
    if "title" not in roots:
        return Search(text, fields=("name", "slug") if "name" in roots else ())
    fields = tuple(_COLUMNS[column] for column in columns if column in _COLUMNS)
    terms: list[Condition] = []
    for minus, phrase, word in _TERM.findall(text):
        search = Search(phrase or word, fields=fields, is_exact=is_exact)
        terms.append(negated(search) if minus else search)
    if is_exact:
        # A whole title is found without quotes too.
        return any_of((Search(text, fields=fields, is_exact=True), all_of(terms)))
    return all_of(terms)


def _sorting(query: q.Query, by: str, roots: Container[str]) -> Iterator[Clause]:
    direction = q.last(query, "order")
    if direction in (None, "asc", "desc"):
        is_descending = direction == "desc" or (direction is None and "title" in roots)
        yield Clause(_named(query, "orderby", "order"), sort=(SortKey(_SORTED[by], is_descending),))


def _searching(query: q.Query, text: str, by: str | None, roots: Container[str]) -> Clause:
    columns = _named(query, "search_columns")
    is_exact = q.last(query, "search_semantics") == "exact"
    search = _search(text, _listed(columns), roots, is_exact)
    params = _named(query, "search") + columns
    if is_exact:
        params += _named(query, "search_semantics")
    # Only a caller who is signed in finds posts that have a password, and only such a one may ask to edit.
    if "title" in roots and q.last(query, "context") != "edit":
        search = all_of((search, _IS_OPEN))
    if by != "relevance":
        return Clause(params, search)
    in_title = SortKey("title.rendered", first=_search(text, ["post_title"], roots))
    return Clause(params + _named(query, "orderby", "order"), search, (in_title,))


def _by_slugs(query: q.Query, slugs: list[str], by: str | None) -> Clause:
    params = _named(query, "slug")
    # WordPress keeps all but ASCII percent-encoded.
    spellings = (dict.fromkeys((slug, normal_slug(slug), quote(normal_slug(slug), errors="replace"))) for slug in slugs)
    wanted = [any_of(Compare("slug", "eq", x, ignore_case=True) for x in own) for own in spellings]
    if by != "include_slugs":
        return Clause(params, any_of(wanted))
    as_listed = tuple(SortKey("slug", first=one) for one in wanted[:-1])
    return Clause(params + _named(query, "orderby", "order"), any_of(wanted), as_listed)


class _WordPress(Shape):
    def clauses(self, query: q.Query, roots: Container[str]) -> Iterator[Clause]:
        """Posts are known by having a `title` among the roots, and terms by a `name`."""
        # Terms come by name unless another order is asked for.
        by = q.last(query, "orderby") or ("name" if "name" in roots else None)
        if by in _SORTED:
            yield from _sorting(query, by, roots)
        if text := (q.last(query, "search") or "").strip():
            yield _searching(query, text, by, roots)
        if slugs := _listed(_named(query, "slug")):
            yield _by_slugs(query, slugs, by)

    def counts_hidden(self, path: str) -> bool:
        """WordPress counts the media and comments of private posts, and only then leaves them out."""
        return path.rstrip("/").endswith(("/media", "/comments"))

    def withholds(self, holder: object) -> bool:
        return type(holder) is dict and holder.get("protected") is True


SHAPE = _WordPress(
    pagings=(
        Paging(param="page", size="per_page"),
        Paging(type="offset", param="offset", size="per_page", prevails=True),
    ),
    default_size=10,
    max_size=100,
    total_header="x-wp-total",
    page_count_header="x-wp-totalpages",
    link_header=True,
    refuses_past_end=True,
    refuses_past_empty=False,
    untranslated_lists=("/wp/v2/search",),
    rewrapping=("_envelope", "_jsonp"),
    by_ids=ByIds("include={ids}", excluding="exclude", overridden=("sticky",)),
    changed="modified_after={time}",
    ids_only="_fields=id",
    only_members="_fields",
    embedding=("_embed",),
    idle=("orderby=date", "order=desc", "status=publish", "context=view", "_"),
    short_links=("p", "page_id"),
    also_compared=("content.protected",),
    on_request=("_embedded",),
)
