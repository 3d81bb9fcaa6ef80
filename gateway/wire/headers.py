"""Header lists: lower-case names and Latin-1 values, in their order, repeats kept."""

import re
from collections.abc import Container, Iterable, Mapping

from gateway.wire.memo import remembering

Headers = list[tuple[str, str]]
ByName = Mapping[str, str]
"""Each field's lines, joined by commas."""

ACCEPT_JSON = ("accept", "application/json, */*;q=0.8")
# RFC 9110 section 7.6.1, and the fields that speak to a proxy (section 11.7).
_HOP_BY_HOP = frozenset(
    {
        "connection",
        "keep-alive",
        "proxy-authenticate",
        "proxy-authentication-info",
        "proxy-authorization",
        "proxy-connection",
        "te",
        "trailer",
        "transfer-encoding",
        "upgrade",
    }
)
_CHARSET = re.compile(r'(;\s*charset\s*=\s*)"?([^";\s]+)"?', re.IGNORECASE)
_WEIGHT = re.compile(r"q\s*=\s*([01](?:\.\d*)?|\.\d+)", re.ASCII)
_CONTROL = re.compile(r"[\x00-\x08\x0a-\x1f\x7f]")
_TOKEN = re.compile(r"[\w!#$%&'*+.^`|~-]+", re.ASCII)
_as_token = remembering(_TOKEN.fullmatch)
LOOKS_SECRET = re.compile(r"auth|key|token|secret|session|passw|cookie|credential|signature|jwt")


def decoded(raw: Iterable[tuple[bytes, bytes]]) -> Headers:
    return [(name.decode("latin-1").lower(), value.decode("latin-1")) for name, value in raw]


def encoded(headers: Headers) -> list[tuple[bytes, bytes]]:
    return [(name.encode("latin-1"), value.encode("latin-1")) for name, value in headers]


def sendable(headers: Headers) -> Headers:
    """Without those that servers refuse to write: with a control character, or with a name that is no token."""
    return [
        header
        for header in headers
        if (header[1].isprintable() or not _CONTROL.search(header[1])) and _as_token(header[0])
    ]


def values(headers: Headers, name: str) -> list[str]:
    return [value for key, value in headers if key == name]


def get(headers: Headers, name: str) -> str | None:
    """The field's lines joined by commas, or None."""
    found = None
    for key, value in headers:
        if key == name:
            found = value if found is None else f"{found}, {value}"
    return found


def by_name(headers: Headers) -> ByName:
    """It costs what one `get` does."""
    found = dict(headers)
    if len(found) < len(headers):
        found = {}
        for name, value in headers:
            found[name] = f"{found[name]}, {value}" if name in found else value
    return found


def tokens(value: str | None) -> list[str]:
    return [token for part in value.split(",") if (token := part.strip())] if value else []


def weighted(value: str) -> list[tuple[str, float]]:
    """The lower-cased members of an Accept-* field with their weights. Malformed weights drop their member."""
    members = []
    for member in tokens(value.lower()):
        name, _, parameter = member.partition(";")
        if not parameter.strip():
            members.append((name.strip(), 1.0))
        elif weight := _WEIGHT.fullmatch(parameter.strip()):
            members.append((name.strip(), min(float(weight[1]), 1.0)))
    return members


def without(headers: Headers, names: Container[str]) -> Headers:
    return [header for header in headers if header[0] not in names]


def replaced(headers: Headers, name: str, value: str) -> Headers:
    kept = [header for header in headers if header[0] != name]
    kept.append((name, value))
    return kept


def overridden(headers: Headers, others: Headers) -> Headers:
    return without(headers, {name for name, _ in others}) + others if others else headers


def end_to_end(headers: Headers) -> Headers:
    return without(headers, hop_by_hop(get(headers, "connection") or ""))


@remembering
def hop_by_hop(connection: str) -> frozenset[str]:
    """The names of the fields that go no further, in a message with this Connection."""
    return _HOP_BY_HOP.union(tokens(connection.lower()))


def with_tokens(headers: Headers, name: str, more: Iterable[str]) -> Headers:
    """Merge names into a list field such as Vary."""
    present = get(headers, name)
    if not (merged := _distinct(",".join((present or "", *more)))):
        return headers
    return [*headers, (name, merged)] if present is None else replaced(headers, name, merged)


@remembering
def _distinct(value: str) -> str:
    found: dict[str, str] = {}
    for token in tokens(value):
        found.setdefault(token.lower(), token)
    return ", ".join(found.values())


def media_type(headers: Headers) -> str:
    return type_and_charset(get(headers, "content-type") or "")[0]


def charset(headers: Headers) -> str | None:
    return type_and_charset(get(headers, "content-type") or "")[1]


@remembering
def type_and_charset(value: str) -> tuple[str, str | None]:
    match = _CHARSET.search(value)
    return value.partition(";")[0].strip().lower(), match[2].lower() if match else None


def as_utf8(headers: Headers) -> Headers:
    if charset(headers) in (None, "utf-8"):
        return headers
    return replaced(headers, "content-type", _CHARSET.sub(r"\1utf-8", get(headers, "content-type") or ""))


def whole_number(text: str | None) -> int | None:
    return int(text) if text and len(text) < 19 and text.isascii() and text.isdigit() else None


def content_length(headers: Headers) -> int | None:
    return whole_number(get(headers, "content-length"))


def cookies(headers: Headers) -> list[tuple[str, str]]:
    pairs = (pair.strip().partition("=") for line in values(headers, "cookie") for pair in line.split(";"))
    return [(name, value) for name, _, value in pairs if name or value]


def with_one_cookie_line(headers: Headers) -> Headers:
    """HTTP/2 may split the field, and HTTP/1.1 allows only one (RFC 9113 section 8.2.3)."""
    lines = values(headers, "cookie")
    return replaced(headers, "cookie", "; ".join(lines)) if len(lines) > 1 else headers


def header_name(name: str) -> str:
    if not _TOKEN.fullmatch(name):
        raise ValueError("write a header name, such as X-Api-Key")
    return name.lower()


def header_value(value: str) -> str:
    if not value.strip().replace("\t", " ").isprintable():
        raise ValueError("write the header's value on one line")
    return value.strip().encode().decode("latin-1")


def is_secret(parameter: str) -> bool:
    """Whether a query parameter is named like a credential."""
    return bool(LOOKS_SECRET.search(re.sub("author(?!iz)|keyword|page_?token", "", parameter.lower())))
