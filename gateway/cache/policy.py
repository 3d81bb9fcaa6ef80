"""What may be stored and reused, and for how long. Sections are those of RFC 9111."""

import math
from collections.abc import Mapping, Sequence
from http import HTTPStatus
from typing import NamedTuple

from gateway.cache.directives import RequestDirectives, directives, expiry, seconds, timestamp
from gateway.wire import headers as h
from gateway.wire.messages import Response

# RFC 9110 section 15.1.
_CACHEABLE_BY_DEFAULT = frozenset({200, 203, 204, 300, 301, 308, 404, 405, 410, 414, 501})
_UNDERSTOOD = frozenset(HTTPStatus)
# Section 3.2: these describe the stored bytes, which a 304 does not change.
_BOUND_TO_BODY = frozenset({"content-length", "content-encoding", "content-range", "content-md5", "etag"})
_PRIVATE_LIFETIMES = ("max-age", "stale-while-revalidate", "stale-if-error")
_PRIVATE_FLAGS = ("no-store", "no-cache", "must-revalidate", "no-transform", "immutable")
# A CDN or nginx obeys its own field in place of Cache-Control, such as RFC 9213's CDN-Cache-Control.
_CACHING_FIELDS = ("cache-control", "surrogate-control", "edge-control", "x-accel-expires")
FAILURES = frozenset({500, 502, 503, 504})


class Rules(NamedTuple):
    """The settings for one declared resource. Other paths have none."""

    ttl: float = 0
    override: bool = False
    stale_while_revalidate: float = 0
    stale_if_error: float = 0


_NO_RULES = Rules()


class Freshness(NamedTuple):
    """Times are on the wall clock."""

    created: float = 0
    """When its age was zero."""
    fresh_until: float = 0
    revalidate_until: float = 0
    """Until then it may be served while a new one is fetched."""
    error_until: float = 0
    refusal: str | None = None
    """Why it cannot be stored."""
    public: bool = False
    """Whether callers with credentials may have it too."""
    shareable: bool = False
    """Whether callers who were waiting for it may have it."""
    never_stale: bool = False


def refused(reason: str) -> Freshness:
    return Freshness(refusal=reason)


def assess(response: Response, credentials: frozenset[str], rules: Rules | None, sent: float, now: float) -> Freshness:
    """`credentials` holds `authorization` and `cookie`, if the request had them."""
    fields = h.by_name(response.headers)
    status = response.status
    said = directives(fields.get("cache-control"))
    public = "public" in said or "s-maxage" in said
    if reason := _forbidden(status, fields, said, credentials, public):
        return refused(reason)
    if rules and status >= 500:
        return Freshness(refusal="the upstream failed", shareable=True)

    stated = _stated_lifetime(response.headers, said, now) if said or "expires" in fields else None
    if stated is None and status not in _CACHEABLE_BY_DEFAULT and "public" not in said:
        return refused(f"status {status} is cached only if the upstream says so")
    no_cache = "no-cache" in said or bool(rules and not said and "no-cache" in fields.get("pragma", ""))
    never_stale = no_cache or "must-revalidate" in said or "proxy-revalidate" in said
    if rules and status in _CACHEABLE_BY_DEFAULT and (rules.override or (stated is None and not no_cache)):
        created = now
        lifetime = rules.ttl
        never_stale = never_stale and not rules.override
    else:
        created = now - _initial_age(fields, sent, now)
        lifetime = 0 if no_cache else _heuristic(fields, said, now) if stated is None else stated

    settings = rules if rules and (lifetime or stated is not None) and "s-maxage" not in said else _NO_RULES
    until = created + lifetime
    revalidate_until = error_until = until
    if not never_stale:
        revalidate_until += _grace(said.get("stale-while-revalidate"), settings.stale_while_revalidate)
        error_until += _grace(said.get("stale-if-error"), settings.stale_if_error)
    # Last-Modified may be the same for every caller's version, so on its own it is no reason to store.
    validates = fields.get("etag") or ((said or rules or stated is not None) and fields.get("last-modified"))
    if revalidate_until <= now and error_until <= now and not validates:
        return refused("the upstream says no-cache" if no_cache else "it has no lifetime and no validator")
    return Freshness(
        created,
        until,
        revalidate_until,
        error_until,
        public=public,
        shareable=rules is not None or until > now,
        never_stale=never_stale or "s-maxage" in said,
    )


def _grace(stated: str | None, default: float) -> float:
    """RFC 5861."""
    return default if stated is None or (given := seconds(stated)) is None else given


def _forbidden(
    status: int, fields: h.ByName, said: Mapping[str, str], credentials: frozenset[str], public: bool
) -> str | None:
    """Section 3, and beyond it nothing with a cookie.

    Section 3.5 would also share an authorized answer that says must-revalidate, but APIs send that on personal ones.
    """
    if status in (206, 304) or status < 200:
        return "it is not a whole response"
    if "must-understand" in said and status not in _UNDERSTOOD:
        return "its status is unknown"
    for name in ("no-store", "private"):
        if name in said:
            return f"the upstream says {name}"
    if "set-cookie" in fields:
        return "it sets a cookie"
    if "vary" in fields and "*" in h.tokens(fields["vary"]):
        return "the upstream says Vary: *"
    if credentials and not public:
        return f"the request has {' and '.join(sorted(credentials))}, and the upstream does not say public"
    return None


def _stated_lifetime(headers: h.Headers, said: Mapping[str, str], now: float) -> float | None:
    """Section 4.2.1. What is malformed counts as stale."""
    for name in ("s-maxage", "max-age"):
        if name in said:
            return seconds(said[name]) or 0
    if expires := h.values(headers, "expires"):
        return max(0, (expiry(expires[0]) or 0) - (timestamp(h.get(headers, "date")) or now))
    return None


def _heuristic(fields: h.ByName, said: Mapping[str, str], now: float) -> float:
    """Section 4.2.2, but only where the upstream says public: an API's unmarked answers are often personal."""
    modified = timestamp(fields.get("last-modified")) if "public" in said else None
    return min(max(0, now - modified) / 10, 86400) if modified else 0


def _initial_age(fields: h.ByName, sent: float, now: float) -> float:
    """Section 4.2.3. Of several ages the first counts, and one that is no number is ignored (section 5.1)."""
    age = seconds(fields.get("age", "").partition(",")[0].strip()) or 0
    # Date is rounded down to the second, which must not use up a short lifetime.
    apparent = math.floor(now - (timestamp(fields.get("date")) or now))
    return max(apparent, age + now - sent)


def is_reusable(freshness: Freshness, asked: RequestDirectives, now: float) -> bool:
    """Sections 4.2 and 5.2.1."""
    if asked.max_age is not None and now - freshness.created >= asked.max_age:
        return False
    return now + asked.min_fresh < freshness.fresh_until + (0 if freshness.never_stale else asked.max_stale)


def validators(stored: h.Headers) -> h.Headers:
    """Section 4.3.1."""
    pairs = (("if-none-match", "etag"), ("if-modified-since", "last-modified"))
    return [(condition, value) for condition, name in pairs if (value := h.get(stored, name))]


def freshened(stored: Response, not_modified: Response) -> Response:
    """Section 4.3.4."""
    headers = h.overridden(h.without(stored.headers, ("age", "date")), h.without(not_modified.headers, _BOUND_TO_BODY))
    return Response(stored.status, headers, stored.body)


def combined(parts: Sequence[Freshness]) -> Freshness:
    """A response made of parts is as old as the first, and no fresher or more public than any."""
    if len(parts) == 1:
        return parts[0]
    return Freshness(
        parts[0].created,
        min(part.fresh_until for part in parts),
        min(part.revalidate_until for part in parts),
        min(part.error_until for part in parts),
        next((part.refusal for part in parts if part.refusal), None),
        all(part.public for part in parts),
        all(part.shareable for part in parts),
        any(part.never_stale for part in parts),
    )


def unshared(headers: h.Headers) -> h.Headers:
    """Forbid shared caches further on to store a response (section 5.2.2.7). The client's own may keep it."""
    said = directives(h.get(headers, "cache-control"))
    kept = [f"{name}={said[name]}" for name in _PRIVATE_LIFETIMES if seconds(said.get(name)) is not None]
    kept += [name for name in _PRIVATE_FLAGS if name in said]
    others = [header for header in headers if not header[0].endswith(_CACHING_FIELDS)]
    return [*others, ("cache-control", ", ".join(["private", *kept]))]


def restricted(headers: h.Headers, whole: Freshness, others: Sequence[h.Headers], now: float) -> h.Headers:
    """Tell caches further on of the limits that the other parts put on a response."""
    said = directives(h.get(headers, "cache-control"))
    theirs = {name for other in others for name in directives(h.get(other, "cache-control"))}
    if stricter := [name for name in ("no-store", "private") if name in theirs and name not in said]:
        return h.replaced(h.without(headers, ("expires",)), "cache-control", ", ".join(stricter))
    stated = _stated_lifetime(headers, said, now)
    lifetime = max(0, round(whole.fresh_until - whole.created))
    if not stated or lifetime >= stated or not said.keys().isdisjoint(("private", "no-store", "no-cache")):
        return headers
    kept = [name for name in ("public", "must-revalidate", "proxy-revalidate", "no-transform") if name in said]
    return h.replaced(h.without(headers, ("expires",)), "cache-control", ", ".join([*kept, f"max-age={lifetime}"]))
