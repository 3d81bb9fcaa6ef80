"""Answers a request that is byte for byte like an earlier hit, without working out its site and language again.

A shortcut is checked anew after each invalidation, and once a second.
"""

import math
import weakref
from collections.abc import Hashable, Iterable, Mapping
from enum import Enum, auto
from time import time
from typing import Any

from gateway.cache.directives import http_date
from gateway.cache.driver import Cache
from gateway.cache.entry import CacheEntry
from gateway.model.config import Config
from gateway.model.users import PREVIEW
from gateway.telemetry.accesslog import Served, log_access
from gateway.telemetry.metrics import Series
from gateway.wire import cookies
from gateway.wire import headers as h
from gateway.wire.forwarded import is_trusted
from gateway.wire.messages import Response

_MOST = 8192
_LARGEST = 2048
_LONGEST_COOKIES = 8192


class Body(Enum):
    """Which of an entry's bodies a shortcut sends."""

    NONE = auto()
    STORED = auto()
    RECODED = auto()


# Reaching a member through its enum takes longer than a hit can spare.
_STORED = Body.STORED


class Shortcut:
    """It holds its entry weakly, so that it keeps no evicted body alive."""

    __slots__ = ("body", "dated", "entry", "fixed", "head", "headers", "series", "served", "until", "version")

    def __init__(self, entry: CacheEntry, response: Response, served: Served, series: Series) -> None:
        self.entry = weakref.ref(entry)
        self.body = Body.NONE
        if response.body:
            self.body = Body.STORED if response.body is entry.response.body else Body.RECODED
        self.dated = h.get(response.headers, "date") is not None and h.get(entry.response.headers, "date") is None
        self.fixed = h.encoded(h.without(response.headers, ("age", "date") if self.dated else ("age",)))
        self.headers = self.fixed
        self.head: bytes | None = None
        """The status line and `headers` as HTTP/1.1, once a server has needed them."""
        self.served = served
        self.series = series
        self.until = 0.0
        self.version = -1


class Shortcuts:
    def __init__(self, config: Config, cache: Cache) -> None:
        deciding = {"host", "x-locale", "accept-language", "authorization", "origin", "cookie", "connection"}
        deciding |= {
            "x-forwarded-host",
            "x-forwarded-proto",
            "x-forwarded-prefix",
            "content-length",
            "transfer-encoding",
        }
        deciding |= {"accept-encoding", "cache-control", "if-none-match", "if-modified-since", "range", "if-range"}
        deciding.add(PREVIEW)
        deciding.update(name for site in config.sites for name in site.match_headers)
        deciding.update(name.lower() for site in config.sites for name in site.vary)
        deciding.update(name for site in config.sites for name in site.visitor.header_names)
        self._ignored_names = cache.keys.ignored - deciding
        self._ignored = frozenset(name.encode() for name in self._ignored_names)
        self._special = self._ignored | {b"cookie"}
        selectors = {selector for site in config.sites for selector in site.select}
        is_analytics = cache.keys.is_analytics_cookie
        self._is_idle_cookie = lambda name: is_analytics(name) and f"cookie:{name}" not in selectors
        self._proxies = config.trusted_proxies
        self._memory = cache.memory
        self._logs_access = config.access_log
        self._known: dict[Hashable, Shortcut] = {}

    def key(self, scope: Mapping[str, Any]) -> Hashable:
        special = self._special
        get = scope.get
        headers = scope["headers"]
        for name, _ in headers:
            if name in special:
                headers = self._deciding(headers)
                break
        trusted = self._proxies and is_trusted((get("client") or ("",))[0], self._proxies)
        where = scope["path"], get("raw_path"), get("query_string"), get("root_path"), get("scheme")
        return scope["method"], where, trusted, tuple(headers)

    def find(self, key: Hashable, now: float) -> tuple[Shortcut, bytes] | None:
        try:
            shortcut = self._known.get(key)
        except TypeError:
            # The server passes headers as lists.
            return None
        if shortcut is None:
            return None
        entry = shortcut.entry()
        if entry is not None and (
            (now < shortcut.until and shortcut.version == self._memory.version) or self._renew(shortcut, entry, now)
        ):
            if shortcut.body is _STORED:
                return shortcut, entry.response.body
            return shortcut, (entry.recoded if shortcut.body is Body.RECODED else None) or b""
        del self._known[key]
        return None

    def account(self, shortcut: Shortcut, scope: Mapping[str, Any], began: float) -> None:
        """Note an answered hit in the metrics and the access log."""
        seconds = time() - began
        shortcut.series.observe(seconds)
        if self._logs_access:
            log_access(scope, shortcut.served, seconds)

    def add(
        self, scope: Mapping[str, Any], entry: CacheEntry, response: Response, served: Served, series: Series
    ) -> None:
        whole = not response.body or response.body is entry.response.body or response.body is entry.recoded
        key = self.key(scope)
        size = len(repr(key)) + sum(len(value) + 60 for _, value in response.headers)
        # Without a Host, the address comes from the socket, which is not in the key.
        plain = any(name == b"host" for name, _ in scope["headers"]) and all(
            type(pair) is tuple for pair in scope["headers"]
        )
        if whole and plain and size <= 2 * _LARGEST and self._ignored_names.isdisjoint(entry.vary):
            if len(self._known) >= _MOST:
                self._known.clear()
            self._known[key] = Shortcut(entry, response, served, series)

    def _deciding(self, headers: Iterable[tuple[bytes, bytes]]) -> list[tuple[bytes, bytes]]:
        ignored = self._ignored
        kept = []
        for header in headers:
            if header[0] == b"cookie" and len(header[1]) <= _LONGEST_COOKIES:
                if rest := cookies.line_without(header[1].decode("latin-1"), self._is_idle_cookie):
                    kept.append((b"cookie", rest.encode("latin-1")))
            elif header[0] not in ignored:
                kept.append(header)
        return kept

    def _renew(self, shortcut: Shortcut, entry: CacheEntry, now: float) -> bool:
        """Once a second, and after any invalidation."""
        freshness = entry.freshness
        if now >= freshness.fresh_until or not self._memory.holds(entry):
            return False
        age = max(0, math.floor(now - freshness.created))
        shortcut.headers = [*shortcut.fixed, (b"age", b"%d" % age)]
        shortcut.head = None
        if shortcut.dated:
            shortcut.headers.append((b"date", http_date(int(now)).encode()))
        shortcut.until = min(freshness.fresh_until, freshness.created + age + 1)
        shortcut.version = self._memory.version
        return True
