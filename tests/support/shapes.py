"""An upstream for each shape, and how its clients page, sort, filter and read the answer."""

from collections.abc import Callable
from dataclasses import dataclass
from urllib.parse import urlencode

from starlette.responses import JSONResponse

from gateway.model.field_path import dig
from tests.support.shop import Shop


@dataclass
class Kind:
    shape: object
    position: str | None
    size: str
    envelope: Callable
    """From a page's facts to its body."""
    records: str
    total: str | None = None
    next: str | None = None
    sort: Callable = lambda keys: {"sort": ",".join("-" * down + name for name, down in keys)}
    contains: str | None = "title__icontains"
    kind: str = "kind"
    id: str = "id"
    by_offset: bool = False


def _hydra(p):
    view = {"hydra:first": p.link(0), "hydra:previous": p.previous, "hydra:next": p.next}
    return {"hydra:totalItems": p.total, "hydra:member": p.records, "hydra:view": view}


def _platform(p):
    view = {"@id": p.link(p.offset), **{rel: url for rel, url in (("previous", p.previous), ("next", p.next)) if url}}
    return {"totalItems": p.total, "member": p.records, **({"view": view} if p.total > p.size else {})}


def _drf(p):
    return {
        "count": p.total,
        "next": p.next and p.origin + p.next,
        "previous": p.previous and p.origin + p.previous,
        "results": p.records,
    }


def _strapi(p):
    paging = {"page": p.number, "pageSize": p.size, "pageCount": p.pages, "total": p.total}
    return {"data": p.records, "meta": {"pagination": paging}}


def _mapped(**paging):
    return {"records": "result.items", "id": "sku", "paging": {"size": "n", **paging}}


def _ordering(keys):
    return {"ordering": ",".join("-" * down + name for name, down in keys)}


def _words(separator, name):
    return lambda keys: {name: ",".join(f"{field}{separator}{'desc' if down else 'asc'}" for field, down in keys)}


def _bracketed(name):
    return lambda keys: {f"{name}[{field}]": "desc" if down else "asc" for field, down in keys}


_STRAPI = {"records": "data", "total": "meta.pagination.total", "sort": _words(":", "sort"), "id": "documentId"}
_STRAPI |= {"contains": "filters[title][$containsi]", "kind": "filters[kind][$eq]"}
_HYDRA = {"sort": _bracketed("order"), "contains": "filters[title]", "id": "uid"}
_MAPPED = {"records": "result.items", "id": "sku"}
KINDS = {
    "plain": Kind("plain", None, "", lambda p: p.records, "", sort=None, contains=None),
    "hydra": Kind("hydra", "page", "itemsPerPage", _hydra, "hydra:member", "hydra:totalItems", "hydra:view.hydra:next", **_HYDRA),
    "api-platform": Kind("hydra", "page", "itemsPerPage", _platform, "member", "totalItems", "view.next", **_HYDRA),
    "strapi": Kind("strapi", "pagination[page]", "pagination[pageSize]", _strapi, **_STRAPI),
    "strapi-offset": Kind("strapi", "pagination[start]", "pagination[limit]", lambda p: {"data": p.records, "meta": {"pagination": {"start": p.offset, "limit": p.size, "total": p.total}}}, by_offset=True, **_STRAPI),
    "magnolia": Kind("magnolia", "offset", "limit", lambda p: {"total": p.total, "offset": p.offset, "limit": p.size, "results": p.records}, "results", "total", sort=_words(" ", "orderBy"), contains="title[ilike]", id="@id", by_offset=True),
    "apostrophe": Kind("apostrophe", "page", "perPage", lambda p: {"pages": p.pages, "currentPage": p.number, "results": p.records}, "results", sort=_bracketed("sort"), contains="title", id="_id"),
    "drf": Kind("drf", "page", "page_size", _drf, "results", "count", "next", _ordering),
    "drf-offset": Kind("drf", "offset", "limit", _drf, "results", "count", "next", _ordering, by_offset=True),
    "json-server": Kind("json-server", "_page", "_limit", lambda p: p.records, "", "x-total-count", "link", lambda keys: {"_sort": ",".join(k for k, _ in keys), "_order": ",".join("desc" if d else "asc" for _, d in keys)}, "title_like"),
    "mapped-page": Kind(_mapped(total="result.count", current="page"), "page", "n", lambda p: {"page": p.number, "result": {"items": p.records, "count": p.total}}, total="result.count", **_MAPPED),
    "mapped-offset": Kind(_mapped(type="offset", param="skip"), "skip", "n", lambda p: {"result": {"items": p.records}}, by_offset=True, **_MAPPED),
    "mapped-link": Kind(_mapped(type="link", param="after", next="@odata.nextLink"), "after", "n", lambda p: {"result": {"items": p.records}, **({"@odata.nextLink": p.next} if p.next else {})}, next="@odata.nextLink", by_offset=True, **_MAPPED),
    "mapped-cursor": Kind(_mapped(type="cursor", next="next", more="more"), "cursor", "n", lambda p: {"result": {"items": p.records}, "more": bool(p.next), "next": p.next and str(p.offset + p.size)}, next="next", by_offset=True, **_MAPPED),
}  # fmt: skip


class Facts:
    def __init__(self, kind, request, records, largest):
        self._kind, self._params = kind, dict(request.query_params)
        self.origin = str(request.base_url).rstrip("/")
        self.size = min(int(self._params.get(kind.size, 10)), largest) if kind.position else len(records) or 1
        position = int(self._params.get(kind.position, 0 if kind.by_offset else 1))
        self.offset = position if kind.by_offset else (position - 1) * self.size
        self.total, self.records = len(records), records[self.offset : self.offset + self.size]
        self.number, self.pages = self.offset // self.size + 1, -(-self.total // self.size)
        self.previous = self.link(max(0, self.offset - self.size)) if self.offset else None
        self.next = self.link(self.offset + self.size) if self.offset + self.size < self.total else None

    def link(self, offset):
        position = offset if self._kind.by_offset else offset // self.size + 1
        return "/api/things?" + urlencode({**self._params, self._kind.position: position})


class ShapedShop(Shop):
    """It filters by `kind` itself, and grants pages of at most `largest`."""

    def __init__(self, kind, records, texts, largest=100):
        super().__init__([{kind.id: record["id"], **record} for record in records], texts)
        self.kind, self.largest = kind, largest

    def list(self, request):
        wanted = request.query_params.get(self.kind.kind)
        facts = Facts(self.kind, request, [r for r in self.records if wanted in (None, r.get("kind"))], self.largest)
        link = f'<{facts.origin}{facts.next}>; rel="next"' if facts.next else ""
        headers = {"x-total-count": str(facts.total), "link": link} if self.kind.next == "link" else {}
        return JSONResponse(self.kind.envelope(facts), headers={**headers, **self.headers})


def records_in(kind, response):
    assert response.status_code == 200, response.text
    return dig(response.json(), kind.records)
