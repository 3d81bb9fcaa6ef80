"""Turns a site's webhook settings into webhooks. No message here quotes a URL or a secret."""

import re
from base64 import b64decode
from collections.abc import Iterable, Sequence
from typing import Annotated, Any, get_args

from pydantic import AfterValidator, Field

from gateway.config.report import Report, Where
from gateway.model.options import OneOrMore, Settings, http_url
from gateway.model.site import Resource
from gateway.model.webhooks import EventType, Webhook

_SHORTEST_KEY = 24
_HOW_TO_MAKE = "`echo whsec_$(openssl rand -base64 32)` makes one"


def _receiver_url(text: str) -> str:
    """Unlike an upstream's URL, it may have a name and a password."""
    url = text.strip()
    if not url.isprintable() or " " in url:
        raise ValueError("write the URL on one line, without spaces")
    http_url(re.sub(r"(?<=://)[^/?#]*@", "", url, count=1))
    return url


def _key_in(secret: str) -> bytes:
    encoded = secret.strip().removeprefix("whsec_").rstrip("=")
    if not re.fullmatch(r"[A-Za-z0-9+/]+", encoded) or len(encoded) % 4 == 1:
        raise ValueError(f"write whsec_ and a key in Base64; {_HOW_TO_MAKE}")
    return b64decode(encoded + "==")


def _secret(text: str) -> str:
    _key_in(text)
    return text


class WebhookSettings(Settings):
    url: Annotated[str, AfterValidator(_receiver_url)] = Field(repr=False)
    """Where events are posted."""
    events: Annotated[tuple[EventType, ...], OneOrMore] = get_args(EventType)
    """The kinds of event that it gets."""
    secret: Annotated[str, AfterValidator(_secret)] | None = Field(default=None, repr=False)
    """The Standard Webhooks secret by which they are signed: whsec_ and a key in Base64."""


def resolve_webhooks(
    entries: Sequence[Any], resources: Iterable[Resource], where: Where, report: Report
) -> tuple[Webhook, ...]:
    hooks: list[Webhook] = []
    for position, entry in enumerate(entries):
        at = (*where, position)
        if (settings := report.parse(WebhookSettings, entry, at)) is None:
            continue
        key = _key_in(settings.secret) if settings.secret else None
        if not settings.events:
            report.mistake((*at, "events"), "name published, work or both")
        if any(other.url == settings.url for other in hooks):
            report.mistake((*at, "url"), "another webhook has this URL; list all its events there")
        if key is None:
            report.warn(at, f"it has no secret, so its events are not signed; {_HOW_TO_MAKE}")
        elif len(key) < _SHORTEST_KEY:
            report.warn((*at, "secret"), f"its key has fewer than {_SHORTEST_KEY} bytes; {_HOW_TO_MAKE}")
        hooks.append(Webhook(position, frozenset(settings.events), settings.url, key))
    if hooks and not any(resource.is_writable for resource in resources):
        report.warn(where, "no resource reads the store, so there are no events to send")
    return tuple(hooks)
