"""Reads Cache-Control and HTTP dates."""

import re
from collections.abc import Mapping
from email.utils import formatdate, mktime_tz, parsedate_tz
from functools import lru_cache
from typing import NamedTuple

_DIRECTIVE = re.compile(r'([^\s,="]+)(?:=(?:"((?:[^"\\]|\\.)*)"|([^\s,]*)))?')
_LONGEST = 2**31
_CLOCK = r"(?:[01]\d|2[0-3]):[0-5]\d:(?:[0-5]\d|60)"
_DAY = r"(?:0[1-9]|[12]\d|3[01])"
_HTTP_DATE = re.compile(
    rf"[a-z]{{3}}, {_DAY} [a-z]{{3}} \d{{4}} {_CLOCK} GMT"
    rf"|[a-z]{{3,6}}day, {_DAY}-[a-z]{{3}}-\d\d {_CLOCK} GMT"
    rf"|[a-z]{{3}} [a-z]{{3}} (?: [1-9]|{_DAY}) {_CLOCK} \d{{4}}",
    re.ASCII | re.IGNORECASE,
)


def directives(value: str | None) -> Mapping[str, str]:
    """By lower-case name. Of repeated directives the first counts (RFC 9111 section 4.2.1)."""
    return _parsed(value[:2048]) if value else {}


@lru_cache(maxsize=256)
def _parsed(value: str) -> Mapping[str, str]:
    return {match[1].lower(): match[2] or match[3] or "" for match in reversed(list(_DIRECTIVE.finditer(value)))}


def seconds(value: str | None) -> int | None:
    """delta-seconds (section 1.2.2), or None if it is absent or malformed."""
    if not value or not (value.isascii() and value.isdigit()):
        return None
    return min(int(value.lstrip("0")[:11] or "0"), _LONGEST)


def timestamp(value: str | None) -> float | None:
    return _timestamp(value) if value and len(value) < 40 else None


def expiry(value: str) -> float | None:
    """Only the three forms of RFC 9110 section 5.6.7 count. Any other Expires is in the past (section 5.3)."""
    return timestamp(value) if _HTTP_DATE.fullmatch(value) else None


@lru_cache(maxsize=256)
def _timestamp(value: str) -> float | None:
    try:
        parts = parsedate_tz(value)
        return mktime_tz((*parts[:9], parts[9] or 0)) if parts else None
    except (ValueError, OverflowError, IndexError):
        return None


@lru_cache(maxsize=1)
def http_date(second: int) -> str:
    return formatdate(second, usegmt=True)


class RequestDirectives(NamedTuple):
    """What a request asks of caches (section 5.2.1)."""

    max_age: float | None = None
    min_fresh: float = 0
    max_stale: float = 0
    no_store: bool = False
    only_if_cached: bool = False


NO_DIRECTIVES = RequestDirectives()


def request_directives(cache_control: str | None) -> RequestDirectives:
    """A field with nothing that concerns this cache gives NO_DIRECTIVES itself (section 5.2.3)."""
    if not (cache_control and (asked := directives(cache_control))):
        return NO_DIRECTIVES
    found = RequestDirectives(
        max_age=0 if "no-cache" in asked else seconds(asked.get("max-age")),
        min_fresh=seconds(asked.get("min-fresh")) or 0,
        max_stale=_LONGEST if asked.get("max-stale") == "" else seconds(asked.get("max-stale")) or 0,
        no_store="no-store" in asked,
        only_if_cached="only-if-cached" in asked,
    )
    return NO_DIRECTIVES if found == NO_DIRECTIVES else found
