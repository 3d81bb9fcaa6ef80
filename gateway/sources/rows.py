"""Translations that are records at an HTTP endpoint."""

import re
from collections.abc import Iterator
from typing import Annotated, Any, Literal, NamedTuple
from urllib.parse import quote, urlsplit

from pydantic import AfterValidator, Field

from gateway.lists.pages import paging_of, positioned
from gateway.model import cache_tags
from gateway.model.field_path import dig
from gateway.model.language import Language
from gateway.model.locales import primary
from gateway.model.options import Count, HeaderMap, OneOrMore, Settings, Text, http_url
from gateway.model.site import Resource, Site
from gateway.model.source import Endpoint, Lookup, Source, Texts, Translations
from gateway.tasks.batches import each
from gateway.wire import paths
from gateway.wire import query as q
from gateway.wire.errors import Outage
from gateway.wire.headers import LOOKS_SECRET
from gateway.wire.jsontext import Record, scalar_text

_LANGUAGE = re.compile(r"\{(languageId|code|language|locale)\}")
_LONGEST_QUERY = 3500
_AT_ONCE = 4
_OFF = (None, False, "", "0", "false")


def _template(url: str) -> str:
    if re.search(r"[{}]", _LANGUAGE.sub("", url).replace("{ids}", "")):
        raise ValueError("the placeholders are {ids}, {languageId}, {code}, {language} and {locale}")
    if url.startswith("/") and not url.startswith("//"):
        return url
    if "{" in urlsplit(http_url(url)).netloc:
        raise ValueError("placeholders belong in the path or query, not in the host")
    return url


class RowsOptions(Settings):
    url: Annotated[str, AfterValidator(_template)]
    """A path on the upstream or a full URL, with {ids}, {languageId}, {code}, {language} or {locale}."""
    parent: Text | None = None
    """The row's field with the base record's id. Default: the resource's id field."""
    ids: Literal["comma", "repeat"] = "comma"
    """How several ids are sent: a=1,2 or a=1&a=2."""
    batch_size: Count = 100
    """The most ids in one request."""
    shape: Any = None
    """The endpoint's shape. Default: the resource's."""
    headers: HeaderMap = Field(default_factory=dict)
    """Sent with each look-up."""
    rename: dict[Text, Text] = Field(default_factory=dict)
    """Fields that rows call by another name: the row's name, then the resource's."""
    skip_if: Annotated[tuple[Text, ...], OneOrMore] = ()
    """A row is left out if one of these fields is set."""
    language_field: Text | None = None
    """The row's field with its language. Default: the resource's, else the one that url filters by."""


class _Job(NamedTuple):
    """One request. It serves several languages only where the URL names none."""

    languages: list[Language]
    ids: list[str]


class RowsSource(Source):
    Options = RowsOptions
    options: RowsOptions

    def __init__(self, options: RowsOptions, resource: Resource, site: Site) -> None:
        super().__init__(options, resource, site)
        self._origin, self._path, self._query = _split(options.url, site.upstream.url)
        # With a credential of the source's own, the rows are not what the caller would get.
        self.is_from_upstream = self._origin is None and not any(map(LOOKS_SECRET.search, options.headers))
        self._languages = {language.code: language for language in site.languages}
        self._parent = options.parent or resource.id_field
        filtered_by = [
            word
            for param in self._query
            if _LANGUAGE.fullmatch(param.value)
            for word in reversed(re.findall(r"[^\[\]$]+", param.name))
        ]
        self._language_fields = [*filter(None, (options.language_field, resource.language_field)), *filtered_by]
        # Which side of a pair is the resource's shows in `fields`, so either order works.
        roots = resource.fields.roots
        self._renames = [(a, b) if b in roots or a not in roots else (b, a) for a, b in options.rename.items()]

    async def lookup(self, lookup: Lookup) -> Translations:
        languages = [self._languages[code] for code in lookup.codes if code in self._languages]
        groups = [[language] for language in languages] if _LANGUAGE.search(self.options.url) else [languages]
        jobs = [_Job(group, ids) for group in groups if group for ids in self._batches(list(lookup.records))]
        found: dict[str, dict[str, Texts]] = {language.code: {} for language in languages}
        results = await each(lambda job: self._rows(lookup, job.languages[0], job.ids), jobs, _AT_ONCE)
        for job, rows in zip(jobs, results, strict=True):
            for language in job.languages:
                names = self._names_of(language)
                for row in rows:
                    parent = self._parent_of(row)
                    if parent in lookup.records and parent is not None and self._is_served(row, names):
                        found[language.code].setdefault(parent, self._texts(row))
        return found

    def _names_of(self, language: Language) -> set[str]:
        """The values by which a row may name it, in lower case and with hyphens."""
        names = {str(language.id), language.code.lower().replace("_", "-"), language.tag.lower()}
        if "{language}" in self.options.url:
            names.add(primary(language.tag))
        return names

    def _batches(self, ids: list[str]) -> Iterator[list[str]]:
        if "{ids}" not in self.options.url:
            yield ids
            return
        commas = self.options.ids == "comma"
        overhead = 1 if commas else max((len(p.raw) for p in self._query if "{ids}" in p.raw), default=1)
        batch: list[str] = []
        length = 0
        for record_id in ids:
            if commas and "," in record_id:
                # In a list, the server would take it for two ids.
                yield [record_id]
                continue
            cost = len(quote(record_id, safe="")) + overhead
            if batch and (len(batch) == self.options.batch_size or length + cost > _LONGEST_QUERY):
                yield batch
                batch = []
                length = 0
            batch.append(record_id)
            length += cost
        if batch:
            yield batch

    async def _rows(self, lookup: Lookup, language: Language, ids: list[str]) -> list[Record]:
        shape = self.options.shape
        path, query = self._target(language, ids)
        paging = paging_of(shape, query)
        if paging and shape.default_size and q.last(query, paging.size) is None:
            query = positioned(query, paging, 0, min(100, shape.max_size))
        endpoint = Endpoint(self._origin, shape, list(self.options.headers.items()), self._cache_tags(ids))
        rows = await lookup.reader.rows(self.resource, endpoint, path, query)
        if rows and all(self._parent.partition(".")[0] not in row for row in rows):
            raise Outage(502, f"The translation rows have no field {self._parent!r}; check parent.")
        return rows

    def _cache_tags(self, ids: list[str]) -> frozenset[str]:
        site = self.site.name
        name = self.resource.name
        records = cache_tags.record(site, name, ids[0]) if len(ids) == 1 else cache_tags.any_record(site, name)
        below = cache_tags.under(site, self._path.partition("/{")[0])
        return frozenset({site, records, cache_tags.resource(site, name), below})

    def _target(self, language: Language, ids: list[str]) -> tuple[str, q.Query]:
        values = {
            "languageId": str(language.id),
            "code": language.code,
            "language": primary(language.tag),
            "locale": language.locale,
        }
        quoted = [quote(record_id, safe="") for record_id in ids]

        def filled(text: str, id_text: str) -> str:
            return _LANGUAGE.sub(lambda match: values[match[1]], text).replace("{ids}", id_text)

        params = []
        for param in self._query:
            repeated = self.options.ids == "repeat" and "{ids}" in param.raw
            params += [filled(param.raw, id_text) for id_text in (quoted if repeated else [",".join(quoted)])]
        path = paths.encoded(filled(self._path, ",".join(quoted)))
        if paths.normalized(path) != path:
            raise Outage(502, "A record's id cannot be put into the path of the translations.")
        return path, q.parse(q.encoded("&".join(params)))

    def _parent_of(self, row: Record) -> str | None:
        """A parent may be an id, the embedded record, or its IRI."""
        value = dig(row, self._parent)
        if type(value) is dict:
            return self.resource.id_of(value)
        if type(value) is str and value.startswith("/"):
            route = self.site.route(value)
            if route and route.resource is self.resource and route.id and self.resource.path_has_id:
                return route.id
        text = scalar_text(value)
        return self.resource.shape.bare_id(text) if text else None

    def _is_served(self, row: Record, language_names: set[str]) -> bool:
        if any(dig(row, name) not in _OFF for name in self.options.skip_if):
            return False
        for name in self._language_fields:
            if (named := scalar_text(dig(row, name))) is not None:
                return named.lower().replace("_", "-") in language_names
        return True

    def _texts(self, row: Record) -> Texts:
        if self._renames:
            row = {**row, **{ours: dig(row, theirs) for theirs, ours in self._renames}}
        return {**self.resource.fields.values(row), **{ours: row[ours] for _, ours in self._renames}}


def _split(url: str, upstream: str | None) -> tuple[str | None, str, q.Query]:
    """The origin (None for the site's upstream), the path and the query."""
    path, _, query = url.partition("?")
    if upstream and (below := paths.below(path, upstream)):
        path = below
    parts = urlsplit(path)
    return (f"{parts.scheme}://{parts.netloc}" if parts.netloc else None), parts.path or "/", q.parse(query)
