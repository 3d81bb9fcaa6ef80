"""Puts a failed upstream call into words for the person who runs a command."""

import re
from contextlib import suppress
from typing import Any

from gateway.model.field_path import dig
from gateway.model.settings import Limits
from gateway.upstream import documents
from gateway.wire import codings
from gateway.wire import headers as h
from gateway.wire import query as q
from gateway.wire.errors import Outage, excerpt
from gateway.wire.links import escaped
from gateway.wire.messages import Response

_PLACES = ("message", "detail", "hydra:description", "description", "error", "errors", "title", "msg")
_LONGEST = 300


def shown_url(url: str, query: q.Query) -> str:
    """Without the values of parameters that look like credentials."""
    return q.target(url, tuple(p._replace(raw=f"{p.name}=...") if h.is_secret(p.name) else p for p in query))


def redirect_in(response: Response) -> str:
    """Where a redirect leads, without what may be a credential. Empty for any other answer."""
    location = h.get(response.headers, "location")
    if not location or not 300 <= response.status < 400:
        return ""
    url, _, query = location.partition("#")[0].partition("?")
    shown = shown_url(re.sub(r"//[^/]*@", "//", url), q.parse(query))
    return f"it redirects to {excerpt(escaped(shown), _LONGEST)}"


def message_in(response: Response, limits: Limits) -> str:
    """The upstream's own words, on one line. Of a web page, that is its title."""
    with suppress(Outage):
        if (body := documents.parsed(response, limits)) is not None:
            return message_of(body)
    with suppress(ValueError, codings.BodyTooLarge):
        data = codings.decompress(response.body, codings.coding_of(response.headers), limits.upstream_body)
        text = data[: 20 * _LONGEST].decode(errors="replace")
        if title := re.search(r"<title>([^<]*)", text, re.IGNORECASE):
            return message_of(title[1])
        return "" if "<" in text else message_of(text)
    return ""


def message_of(body: Any) -> str:
    while type(body) in (list, dict) and body:
        inner = next(filter(None, (dig(body, place) for place in _PLACES)), None) if type(body) is dict else body[0]
        body = inner or str(body)
    return excerpt(" ".join(str(body or "").split()), _LONGEST)
