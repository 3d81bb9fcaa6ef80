"""The keys of sites.yaml, each checked on its own. `resolve` checks how they fit together."""

import re
from importlib.util import find_spec
from ipaddress import ip_network
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from gateway.model.locales import to_tag
from gateway.model.options import (
    Count,
    FieldText,
    HeaderMap,
    HeaderName,
    OneOrMore,
    PathText,
    Seconds,
    Settings,
    Text,
    http_url,
)

MB = 1024 * 1024


def _tag(text: str) -> str:
    if (tag := to_tag(text)) is None:
        raise ValueError("write a locale or language tag, such as de_DE or de")
    return tag


def _hreflang(text: str) -> str:
    return "" if text.strip().lower() in ("", "x-default") else _tag(text)


def _matching(pattern: str, advice: str) -> AfterValidator:
    def check(text: str) -> str:
        if not re.fullmatch(pattern, text):
            raise ValueError(advice)
        return text

    return AfterValidator(check)


def _comma_list(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return value
    return [part.strip() for part in str(value).split(",") if part.strip()]


def _upstream_url(url: str) -> str:
    if "?" in url or "#" in url:
        raise ValueError("leave out the query; a resource's baseQuery adds parameters")
    return http_url(url).rstrip("/")


def _store_url(url: str) -> str:
    if re.fullmatch(r"sqlite(\+\w+)?:///(?!:memory:).+", url):
        return "sqlite:///" + url.partition(":///")[2]
    if re.fullmatch(r"postgres(ql)?(\+\w+)?://([^@]*@)?[^@/:]*(:\d+)?(/[^@]*)?|postgres\S*://\S*\[[\da-f:]+\]\S*", url):
        return url
    raise ValueError("write sqlite:///FILE or postgresql://USER:PASSWORD@HOST/DATABASE")


def _redis_url(url: str) -> str:
    if not re.fullmatch(r"rediss?://(\S*@)?([\w.-]+|\[[\da-f:]+\])(:\d{1,5})?(/\d*)?(\?\S*)?|unix://\S+", url):
        raise ValueError("write redis://HOST:6379/0, rediss://... or unix:///PATH")
    if find_spec("redis") is None:
        raise ValueError("Redis needs the extra: pip install 'locale-gateway[redis]'")
    return url


Tag = Annotated[str, AfterValidator(_tag)]
Name = Annotated[str, _matching(r"\w[\w.-]*", "use letters, digits, '-', '_' and '.' only")]
Selector = Annotated[
    str,
    _matching(
        r"path|x-locale|accept-language|user|query:\S+", "use path, x-locale, query:NAME, accept-language or user"
    ),
]
Strategy = Literal[
    "exact", "partial", "start", "end", "word_start", "iexact", "ipartial", "istart", "iend", "iword_start"
]
Origin = Annotated[
    str,
    BeforeValidator(lambda text: text.lower().rstrip("/") if isinstance(text, str) else text),
    _matching(r"\*|[a-z][a-z0-9+.-]*://[^/\s*]+", "write an origin, such as https://app.example.com, or '*'"),
]


class Limits(Settings):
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
    cache_entry: Count = 8 * MB
    """Bytes of the largest passed-through response that is cached."""


class Cache(Settings):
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
    redis: Annotated[str, AfterValidator(_redis_url)] | None = None
    """A Redis through which machines share entries and invalidation."""


class Cors(Settings):
    origins: Annotated[tuple[Origin, ...], OneOrMore]
    """Origins whose pages may call the API, or '*'."""
    credentials: bool = False
    """Let the listed origins send cookies."""


class Upstream(Settings):
    url: Annotated[str, AfterValidator(_upstream_url)] | None = None
    """Where the untranslated API is."""
    timeout: Annotated[float, Field(gt=0)] | None = None
    """Seconds for its answer."""
    host: Annotated[str, _matching(r"[\w.:\[\]-]+", "write a host name, such as api.example.com")] | None = None
    """The Host header to send, and the name to expect in its certificate."""
    ca_bundle: Text | None = None
    """A PEM file with the authorities to trust."""
    headers: HeaderMap = Field(default_factory=dict)
    """Sent for every caller."""
    tool_headers: HeaderMap = Field(default_factory=dict)
    """Sent only by commands and the admin page."""

    @model_validator(mode="before")
    @classmethod
    def _from_url(cls, value: Any) -> Any:
        return {"url": value} if isinstance(value, str) else value


class BaseVariant(Settings):
    base: str
    """The base to use if the condition holds."""
    condition: str
    """A TYPO3 condition on applicationContext or getenv()."""


class LanguageSettings(Settings):
    locale: Tag
    """Such as de_DE."""
    language_id: Annotated[int, Field(ge=0)] | None = None
    """The number in X-Locale. Default: the position, from 0."""
    code: Annotated[str, _matching(r"[A-Za-z][A-Za-z0-9_-]*", "write a code such as de or de-CH")] | None = None
    """Its name in URLs, files and the store. Default: hreflang, else the locale's tag."""
    title: str = ""
    """Its name for people."""
    base: str | None = None
    """A path, or a full URL on another host. Default: / for the first language, else /CODE/."""
    base_variants: tuple[BaseVariant, ...] = ()
    """Other bases, by condition."""
    hreflang: Annotated[str, AfterValidator(_hreflang)] = ""
    """The Content-Language. Default: the primary language."""
    fallback_type: Literal["strict", "fallback", "free"] | None = None
    """What happens to untranslated records. Default: the dialect's."""
    fallbacks: Annotated[tuple[str, ...], BeforeValidator(_comma_list)] = ()
    """Ids or codes of the languages to try next."""
    aliases: Annotated[tuple[Tag, ...], OneOrMore] = ()
    """More tags that mean this language."""
    enabled: bool = True
    """If false, its URLs are 404."""

    @model_validator(mode="before")
    @classmethod
    def _from_locale(cls, value: Any) -> Any:
        return {"locale": value} if isinstance(value, str) else value


class UserSettings(Settings):
    name: Annotated[str, _matching(r"[^:\x00-\x1f]+", "write a name without a colon")]
    """Shown in the store's history, and the name for Basic."""
    token: Annotated[str, BeforeValidator(lambda text: str(text).strip()), Field(min_length=1)] | None = None
    """Sent as Bearer."""
    password: Text | None = None
    """Sent as Basic."""
    edit: Annotated[tuple[str, ...], BeforeValidator(_comma_list)] = ()
    """The languages that the user may write, or all."""
    admin: bool = False
    """May purge and read the metrics."""
    language: str | None = None
    """The user's own language, for `select: [user]`."""
    upstream_headers: HeaderMap = Field(default_factory=dict)
    """What the upstream gets in place of the user's credential."""


class Policies(Settings):
    """What a resource may set, and a site for all its resources."""

    missing_fields: Literal["fallback", "empty"] | None = None
    """What a field that a translation lacks shows."""
    empty_values: Literal["fallback", "keep"] | None = None
    """Whether a translated "" or [] counts."""
    stale: Literal["serve", "fallback"] | None = None
    """What happens to a translation whose original has changed."""
    ttl: Seconds | None = None
    """Replaces cache.ttl."""
    update: Literal["patch", "put", "merging-put"] | None = None
    """How a part of a record is sent to the upstream. Default: the dialect's."""
    scan_limit: Count | None = None
    """The most records that the gateway reads to page a list itself. Default: 20000, or 1000 if uncached."""


class LanguageMode(Settings):
    mode: Literal["auto", "ignore"] = "auto"
    """With ignore, there is no constraint and no overlay."""


class ResourceSettings(Policies):
    list: Annotated[tuple[PathText, ...], OneOrMore] = ()
    """The upstream's paths for lists."""
    item: Annotated[tuple[PathText, ...], OneOrMore] = ()
    """The upstream's paths for one record."""
    shape: Any = None
    """How the upstream wraps and pages lists: a name or a mapping. Default: the dialect's."""
    id: Text | None = None
    """The field that identifies a record. Default: the shape's."""
    path_id: Text | None = None
    """The field that {id} stands for, where it is not the id."""
    fields: Annotated[tuple[FieldText, ...], OneOrMore] = ()
    """The translatable fields."""
    slug: Text | None = None
    """A translatable field by whose translation a record's path may name it."""
    filters: dict[Text, Strategy] = Field(default_factory=dict)
    """How field=value matches, by field, where the upstream does not compare exactly."""
    search: Annotated[tuple[Text, ...], OneOrMore] = ()
    """The fields that the shape's search parameter looks in. Default: the translatable ones."""
    embeds: dict[FieldText, str] = Field(default_factory=dict)
    """Fields that hold other records, with their resource."""
    language_field: Text | None = None
    """The field that tells base rows from translation rows, where they share an endpoint."""
    base_query: str = ""
    """Added to the upstream's list requests."""
    translations: Annotated[tuple[Any, ...], OneOrMore] | None = None
    """One source or several. The first that has a field wins. Default: the store."""
    language: LanguageMode = LanguageMode()
    """Turns languages off for this resource."""


class TcaApi(Settings):
    enabled: bool = True
    """If false, the site is a plain pass-through."""
    api_prefix: str | None = None
    """Another spelling of the site's apiPrefix."""


class Typo3Settings(Settings):
    tca_api: TcaApi = Field(default=TcaApi(), alias="tca_api")
    """The settings of TYPO3's API extension."""


class SiteSettings(Policies):
    name: Name | None = None
    """The name by which the store knows the site."""
    base: str = "/"
    """The site's public URL or path."""
    base_variants: tuple[BaseVariant, ...] = ()
    """Other bases, by condition."""
    upstream: Upstream = Upstream()
    """The untranslated API: a URL or a mapping. Left out in middleware mode."""
    dialect: str | None = None
    """The conventions that clients speak."""
    api_prefix: str | None = None
    """Paths outside it pass through. Default: the dialect's."""
    select: Annotated[tuple[Selector, ...], OneOrMore] | None = None
    """Where the language comes from; the first match wins. Default: the dialect's."""
    match_headers: HeaderMap = Field(default_factory=dict)
    """Request headers that pick this site."""
    typo3_config: Text | None = Field(default=None, alias="typo3Config")
    """A TYPO3 site file to take base, languages and settings from."""
    localized_writes: Literal["refuse", "base"] = "refuse"
    """Whether a write in another language may overwrite the original."""
    cors: Cors | None = None
    """Lets the gateway answer cross-origin requests."""
    settings: Typo3Settings = Typo3Settings()
    """TYPO3's site settings."""
    languages: tuple[Any, ...] = ()
    """The first is the upstream's language."""
    users: tuple[Any, ...] = ()
    """Who may use the gateway's own routes."""
    resources: dict[Name, Any] = Field(default_factory=dict)
    """The kinds of record, by name."""


class TopSettings(Settings):
    sites: dict[Name, Any] | None = None
    """Several sites, by name."""
    cache: Any = None
    """Cache settings, or false."""
    store: Annotated[str, AfterValidator(_store_url)] | None = None
    """The database for stored translations. Default: sqlite:///translations.db."""
    plugins: Annotated[tuple[Text, ...], OneOrMore] = ()
    """Python files that add sources, dialects, shapes or hooks."""
    access_log: bool = False
    """Write a JSON line to standard output for each request."""
    limits: Limits = Limits()
    """Bounds on sizes, times and queues."""
    trusted_proxies: Annotated[
        tuple[Annotated[str, AfterValidator(lambda text: str(ip_network(text, strict=False)))], ...], OneOrMore
    ] = ()
    """Addresses or networks whose X-Forwarded-* headers are believed."""
