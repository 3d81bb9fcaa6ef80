"""The credentials of a site's own front end."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from hashlib import sha256
from hmac import compare_digest

from gateway.wire import headers as h
from gateway.wire import query as q

_SHORTEST_SECRET = 8


@dataclass(frozen=True, repr=False)
class Visitor:
    """What a visitor sends. It is false where the site names nothing, and its visitors are anonymous."""

    headers: tuple[tuple[str, str], ...] = ()
    query: q.Query = ()

    def __bool__(self) -> bool:
        return bool(self.headers or self.query)

    @cached_property
    def fingerprint(self) -> str:
        """Stands for the credentials in a key, without giving them away."""
        return sha256(ascii((sorted(self.headers), _pairs(self.query))).encode()).hexdigest()

    @cached_property
    def header_names(self) -> frozenset[str]:
        return frozenset(name for name, _ in self.headers)

    @cached_property
    def cookie_names(self) -> frozenset[str]:
        return frozenset(name for name, _ in h.cookies(list(self.headers)))

    @cached_property
    def param_roots(self) -> frozenset[str]:
        return frozenset(param.root for param in self.query)

    def is_carried_by(self, headers: h.Headers, query: q.Query) -> bool:
        """Whether a request has all these credentials, and no other value under their names."""
        return compare_digest(self._under_own_names(headers, query), self._own)

    @cached_property
    def _own(self) -> bytes:
        return self._under_own_names(list(self.headers), self.query)

    def _under_own_names(self, headers: h.Headers, query: q.Query) -> bytes:
        lines = sorted(header for header in headers if header[0] in self.header_names and header[0] != "cookie")
        cookies = sorted(cookie for cookie in h.cookies(headers) if cookie[0] in self.cookie_names)
        params = _pairs(param for param in query if param.root in self.param_roots)
        return ascii((lines, cookies, params)).encode()

    def masked_query(self, query: q.Query) -> q.Query:
        """The query to show, without the values of the visitor's parameters."""
        return tuple(p._replace(raw=f"{p.name}=...") if p.root in self.param_roots else p for p in query)

    def masked(self, text: str) -> str:
        """A message to show, in which the upstream may have repeated the credentials."""
        for param in self.query:
            text = text.replace(param.raw, f"{param.name}=...")
        secrets = [value.rpartition(" ")[2] for _, value in self.headers]
        secrets += [value for _, value in h.cookies(list(self.headers))]
        secrets += [param.value for param in self.query]
        for secret in secrets:
            if len(secret) >= _SHORTEST_SECRET:
                text = text.replace(secret, "...")
        return text


def _pairs(params: Iterable[q.Param]) -> list[tuple[str, str]]:
    return sorted((param.name, param.value) for param in params)
