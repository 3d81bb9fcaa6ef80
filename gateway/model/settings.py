"""The sections of sites.yaml that the running gateway reads as they were written."""

import re
from importlib.util import find_spec
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from gateway.model.options import Count, HeaderMap, HeaderName, OneOrMore, Seconds, Settings, Text, http_url, matching

MB = 1024 * 1024


def _upstream_url(url: str) -> str:
    if "?" in url or "#" in url:
        raise ValueError("leave out the query; a resource's baseQuery adds parameters")
    return http_url(url).rstrip("/")


def _redis_url(url: str) -> str:
    if not re.fullmatch(r"rediss?://(\S*@)?([\w.-]+|\[[\da-f:]+\])(:\d{1,5})?(/\d*)?(\?\S*)?|unix://\S+", url):
        raise ValueError("write redis://HOST:6379/0, rediss://... or unix:///PATH")
    if find_spec("redis") is None:
        raise ValueError("Redis needs the extra: pip install 'locale-gateway[redis]'")
    return url


Selector = Annotated[
    str,
    matching(
        r"path|x-locale|accept-language|user|query:\S+|(?:cookie|header):[A-Za-z0-9_!#$%&'*+.^`|~-]+",
        "use path, x-locale, query:NAME, cookie:NAME, header:NAME, accept-language or user",
    ),
]
Origin = Annotated[
    str,
    BeforeValidator(lambda text: text.lower().rstrip("/") if isinstance(text, str) else text),
    matching(r"\*|[a-z][a-z0-9+.-]*://[^/\s*]+", "write an origin, such as https://app.example.com, or '*'"),
]


class Limits(Settings):
    request_head: Count = 64 * 1024
    """Bytes of a request's URL and headers."""
    client_timeout: Annotated[float, Field(gt=0)] = 30
    """Seconds for a client to send its headers, and for a pause in its body or in reading a stream."""
    request_body: Count = 10 * MB
    """Bytes of a request body that the gateway has to parse."""
    upstream_body: Count = 32 * MB
    """Bytes of upstream JSON to overlay, after decompression."""
    json_depth: Annotated[int, Field(gt=0, le=300)] = 100
    """Levels of nesting in JSON that the gateway parses."""
    import_file: Count = 200 * MB
    """Bytes of a translators' file."""
    upstream_timeout: Annotated[float, Field(gt=0)] = 10
    """Seconds for an upstream's answer, where the site sets no timeout."""
    upstream_connections: Count = 256
    """Requests that may await one upstream's answer at once."""
    waiting_requests: Count = 2048
    """Requests that may queue for a connection, or for another caller's fetch."""
    scan_calls: Count = 1000
    """Upstream pages in one scan; a tenth of it where the scan cannot be cached."""
    scans_per_minute: Count = 10
    """Scans of more than ten pages that callers may cause for each resource, in each process."""
    filter_time: Annotated[float, Field(gt=0)] = 5
    """Seconds of computing for one sort or filter on translated fields."""
    cache_entry: Count = 8 * MB
    """Bytes of the largest passed-through response that is cached."""
    catalog_age: Annotated[float, Field(ge=1)] = 3600
    """Seconds after which a running gateway reads a resource into the catalog again."""


class CacheSettings(Settings):
    ttl: Seconds = 60
    """Seconds that a declared resource is fresh where the upstream does not say."""
    max_bytes: Count = 256 * MB
    """Size of each process's memory cache."""
    override: bool = False
    """Let ttl win over the upstream's freshness and no-cache, for declared resources."""
    stale_while_revalidate: Seconds = 0
    """Seconds that a stale response is served while a new one is fetched."""
    stale_if_error: Seconds = 300
    """Seconds that a stale response stands in for a failure."""
    ignore_headers: Annotated[tuple[HeaderName, ...], OneOrMore] = ()
    """Request headers that never change an answer."""
    ignore_cookies: Annotated[tuple[Text, ...], OneOrMore] = ()
    """Cookies that never change an answer. * stands for any text."""
    keep_cookies: Annotated[tuple[Text, ...], OneOrMore] = ()
    """Well-known analytics or consent cookies that the upstream needs all the same. * stands for any text."""
    redis: Annotated[str, AfterValidator(_redis_url)] | None = None
    """A Redis through which machines share entries and invalidation."""


class Cors(Settings):
    origins: Annotated[tuple[Origin, ...], OneOrMore]
    """Origins whose pages may call the API, or '*'."""
    credentials: bool = False
    """Let the listed origins send cookies."""


class VisitorSettings(Settings):
    headers: HeaderMap = Field(default_factory=dict, repr=False)
    """The headers by which the front end signs in."""
    query: str = Field(default="", repr=False)
    """The parameters by which it does, as in a URL."""


class UpstreamSettings(Settings):
    url: Annotated[str, AfterValidator(_upstream_url)] | None = None
    """Where the untranslated API is."""
    timeout: Annotated[float, Field(gt=0)] | None = None
    """Seconds for its answer."""
    host: Annotated[str, matching(r"[\w.:\[\]-]+", "write a host name, such as api.example.com")] | None = None
    """The Host header to send, and the name to expect in its certificate."""
    ca_bundle: Text | None = None
    """A PEM file with the authorities to trust."""
    keep_alive: bool = True
    """If false, each request gets a connection of its own."""
    headers: HeaderMap = Field(default_factory=dict)
    """Sent for every caller."""
    tool_headers: HeaderMap = Field(default_factory=dict)
    """Sent only by commands and the admin page."""
    visitor: VisitorSettings = VisitorSettings()
    """The credentials of the site's own front end, whose requests are cached. The gateway adds them to none."""

    @model_validator(mode="before")
    @classmethod
    def _from_url(cls, value: Any) -> Any:
        return {"url": value} if isinstance(value, str) else value
