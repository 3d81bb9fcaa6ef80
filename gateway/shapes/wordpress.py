"""WordPress's REST API."""

import heapq
import re
from collections.abc import Container, Iterator, Sequence
from html import unescape
from urllib.parse import quote

from gateway.model.criteria import Clause, Compare, Condition, Search, SortKey, all_of, any_of, negated
from gateway.model.field_path import dig
from gateway.model.selection import objects_in
from gateway.model.shape import ByIds, Paging, Shape
from gateway.model.slugs import normal_slug
from gateway.wire import query as q
from gateway.wire.jsontext import Record

_SORTED = {"title": "title.rendered", "name": "name", "slug": "slug", "description": "description"}
_COLUMNS = {"post_title": "title.rendered", "post_content": "content.rendered", "post_excerpt": "excerpt.rendered"}
_OWN_TEXTS = (*_COLUMNS.values(), "caption.rendered", "description.rendered")
"""What WordPress itself searches. Yoast's texts would find every post by the site's name."""
_SITE_SEARCH = "/wp/v2/search"
_TITLE_ROOTS = {"post": "title", "term": "name"}
_FOR_RESULTS = "per_page=100&_fields=id,title,name,link,type,taxonomy,date,_links"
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
    if not fields and "yoast_head_json" in roots:
        fields = tuple(field for field in _OWN_TEXTS if field.partition(".")[0] in roots)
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


class SiteSearch:
    """What `/wp/v2/search` is asked, and what it answers, in terms of each type's own list."""

    def __init__(self, query: q.Query) -> None:
        self._query = query
        self._type = q.last(query, "type") or "post"
        self._text = (q.last(query, "search") or "").strip()
        self._subtypes = _listed(_named(query, "subtype")) or ["any"]
        self._members = _listed(_named(query, "_fields"))

    @property
    def embeds(self) -> bool:
        """Whether each result is to have its record under `_embedded`."""
        params = _named(self._query, "_embed")
        rels = _listed(params)
        return bool(params) and (not rels or not {"1", "true", "self"}.isdisjoint(rels))

    @property
    def for_upstream(self) -> q.Query:
        """The query without its words, which the original does not have."""
        return tuple(param for param in self._query if param.root not in ("search", "_embed"))

    def covers(self, roots: Container[str]) -> bool:
        """Whether it looks in a resource whose translatable fields are in these members."""
        return self._type in _TITLE_ROOTS and _TITLE_ROOTS[self._type] in roots

    def wants(self, record: Record) -> bool:
        """Whether it looks in the list that has this record."""
        return "any" in self._subtypes or _subtype(record) in self._subtypes

    def for_list(self, page: int) -> q.Query:
        query = list(_named(self._query, "include", "exclude"))
        if self._text:
            query.append(q.param("search", self._text))
        if self._text and self._type == "post":
            query.append(q.param("orderby", "relevance"))
        return (*query, *q.parse(_FOR_RESULTS), q.param("page", page))

    def for_embeds(self, ids: Sequence[int]) -> q.Query:
        return q.parse(f"context=embed&per_page=100&include={','.join(map(str, ids))}")

    def merged(self, lists: Sequence[Sequence[Record]]) -> Iterator[Record]:
        """Terms come by name. Posts with the words in their title come first, and then the newest."""
        if self._type == "term":
            return iter(heapq.merge(*lists, key=_folded_title))
        words = [word for word in self._text.casefold().replace('"', " ").split() if not word.startswith("-")]

        def rank(post: Record) -> tuple[bool, str]:
            return all(word in _folded_title(post) for word in words), str(post.get("date"))

        return iter(heapq.merge(*lists, key=rank, reverse=True))

    def result(self, record: Record, embed: Record | None, path: str) -> Record:
        """`path` is that of the search."""
        result: Record = {"id": record["id"], "title": _title(record), "url": record.get("link")}
        if self._type == "post":
            result |= {"type": "post", "subtype": _subtype(record)}
        else:
            result["type"] = _subtype(record)
        for link in objects_in([dig(record, "_links.self")])[:1]:
            own = str(link.get("href"))
            root = path.removesuffix(_SITE_SEARCH)
            result["_links"] = {
                "self": [{"embeddable": True, "href": own}],
                "about": dig(record, "_links.about"),
                "collection": [{"href": own.partition(f"{root}/")[0] + path}],
            }
        if embed:
            result["_embedded"] = {"self": [embed]}
        chosen = {member.partition(".")[0] for member in self._members}
        return {name: value for name, value in result.items() if name in chosen or not chosen}


def _subtype(record: Record) -> str:
    return str(record.get("taxonomy") or record.get("type"))


def _title(record: Record) -> str:
    return str(dig(record, "title.rendered") or record.get("name") or "")


def _folded_title(record: Record) -> str:
    return unescape(_title(record)).casefold()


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

    def site_search(self, path: str, query: q.Query) -> SiteSearch | None:
        return SiteSearch(query) if path.endswith(_SITE_SEARCH) else None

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
    untranslated_lists=(_SITE_SEARCH,),
    rewrapping=("_envelope", "_jsonp"),
    by_ids=ByIds("include={ids}", excluding="exclude", overridden=("sticky",)),
    changed="modified_after={time}",
    ids_only="_fields=id",
    only_members="_fields",
    embedding=("_embed",),
    idle=("orderby=date", "order=desc", "status=publish", "context=view", "_"),
    searches=(Search(""), Search("", fields=tuple(_COLUMNS.values()))),
    short_links=("p", "page_id"),
    also_compared=("content.protected",),
    on_request=("_embedded",),
)
