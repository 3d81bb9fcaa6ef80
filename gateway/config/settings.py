"""The keys of sites.yaml, each checked on its own. The loader checks how they fit together."""

import re
from collections.abc import Mapping
from ipaddress import ip_network
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from gateway.model.field_path import FieldPath
from gateway.model.graphql import ResourceGraphQL, SiteGraphQL
from gateway.model.locales import to_tag
from gateway.model.options import (
    Count,
    FieldText,
    HeaderMap,
    OneOrMore,
    PathText,
    Seconds,
    Settings,
    Text,
    matching,
)
from gateway.model.settings import Cors, Limits, Selector, UpstreamSettings
from gateway.shapes.mapped import IndexSettings
from gateway.wire.paths import Pattern

PLAIN_TEXT = "text"
BY_POST = "POST "
_WebUrl = Annotated[str, matching(r"(?i:https?)://[^\s?#@/]+(/[^\s?#]*)?", "write a URL such as https://example.com/")]
_RootPath = Annotated[
    str, matching(r"/[^\s?#*]*", "write a path from the root, such as /shop/; it covers all below it")
]


def _tag(text: str) -> str:
    if (tag := to_tag(text)) is None:
        raise ValueError("write a locale or language tag, such as de_DE or de")
    return tag


def _hreflang(text: str) -> str:
    return "" if text.strip().lower() in ("", "x-default") else _tag(text)


def _comma_list(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return value
    return [part.strip() for part in str(value).split(",") if part.strip()]


def _formats_by_path(entry: Any) -> dict[str, Any]:
    """One entry of `fields`: a path, or paths with their formats."""
    formats = (
        {str(path): name for path, name in entry.items()} if isinstance(entry, Mapping) else {str(entry): PLAIN_TEXT}
    )
    if isinstance(entry, list | tuple | bool) or not formats:
        raise ValueError("write a field as its path, or as path: format")
    for path in formats:
        FieldPath(path)
    return formats


def _list_path(text: str) -> str:
    Pattern(text.removeprefix(BY_POST))
    return text


def _store_url(url: str) -> str:
    if re.fullmatch(r"sqlite(\+\w+)?:///(?!:memory:).+", url):
        return "sqlite:///" + url.partition(":///")[2]
    hosts = r"[^@/:,]*(:\d+)?(,[^@/:,]*(:\d+)?)*"
    if re.fullmatch(rf"postgres(ql)?(\+\w+)?://([^@]*@)?{hosts}(/[^@]*)?|postgres\S*://\S*\[[\da-f:]+\]\S*", url):
        return url
    raise ValueError("write sqlite:///FILE or postgresql://USER:PASSWORD@HOST/DATABASE")


Tag = Annotated[str, AfterValidator(_tag)]
Name = Annotated[str, matching(r"\w[\w.-]*", "use letters, digits, '-', '_' and '.' only")]
Strategy = Literal[
    "exact", "partial", "start", "end", "word_start", "iexact", "ipartial", "istart", "iend", "iword_start"
]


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
    code: Annotated[str, matching(r"[A-Za-z][A-Za-z0-9_-]*", "write a code such as de or de-CH")] | None = None
    """Its name in URLs, files and the store. Default: hreflang, else the locale's tag."""
    title: str = ""
    """Its name for people."""
    base: str | None = None
    """A path, or a full URL on another host. Default: / for the first language, else /CODE/."""
    base_variants: tuple[BaseVariant, ...] = ()
    """Other bases, by condition."""
    website: _WebUrl | None = None
    """Where its pages are. Default: the site's website, with the language's base."""
    hreflang: Annotated[str, AfterValidator(_hreflang)] = ""
    """The Content-Language. Default: the primary language."""
    fallback_type: Literal["strict", "fallback", "free"] | None = None
    """What happens to untranslated records. Default: the dialect's."""
    fallbacks: Annotated[tuple[str, ...], BeforeValidator(_comma_list)] = ()
    """Ids or codes of the languages to try next."""
    aliases: Annotated[tuple[Tag, ...], OneOrMore] = ()
    """More tags that mean this language."""
    formality: Literal["formal", "informal"] | None = None
    """How machine translation is to address the reader."""
    enabled: bool = True
    """If false, its URLs are 404."""

    @model_validator(mode="before")
    @classmethod
    def _from_locale(cls, value: Any) -> Any:
        return {"locale": value} if isinstance(value, str) else value


class UserSettings(Settings):
    name: Annotated[str, matching(r"[^:\x00-\x1f]+", "write a name without a colon")]
    """Shown in the store's history, and the name for Basic."""
    token: Annotated[str, BeforeValidator(lambda text: str(text).strip()), Field(min_length=1)] | None = None
    """Sent as Bearer."""
    password: Text | None = None
    """Sent as Basic."""
    edit: Annotated[tuple[str, ...], BeforeValidator(_comma_list)] = ()
    """The languages that the user may write, or all."""
    publish: Annotated[tuple[str, ...], BeforeValidator(_comma_list)] = ("all",)
    """Those of them in which the user may publish, or all. In the others every write is a draft."""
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
    stale: Literal["harmless", "serve", "fallback", "always"] | None = None
    """When a translation whose original has changed is served: after a small edit, never, or over any text."""
    empty_originals: Literal["keep", "overlay"] | None = None
    """Whether a translation whose original is not known may replace a null, "" or [] from the upstream."""
    ttl: Seconds | None = None
    """Replaces cache.ttl."""
    update: Literal["patch", "put", "merging-put"] | None = None
    """How a part of a record is sent to the upstream. Default: the dialect's."""
    scan_limit: Count | None = None
    """The most records that the gateway reads to page a list itself. Default: 20000, or 1000 if uncached."""


class LanguageMode(Settings):
    mode: Literal["auto", "ignore"] = "auto"
    """With ignore, there is no constraint and no overlay."""


class ResourceSettings(Policies, IndexSettings):
    list: Annotated[tuple[Annotated[str, AfterValidator(_list_path)], ...], OneOrMore] = ()
    """The upstream's paths for lists. `POST /api/search` is one that is read by POST."""
    item: Annotated[tuple[PathText, ...], OneOrMore] = ()
    """The upstream's paths for one record."""
    writes: Annotated[tuple[PathText, ...], OneOrMore] = ()
    """More paths by which its records are written. Writes there are guarded and invalidate; reads pass through."""
    shape: Any = None
    """How the upstream wraps and pages lists: a name or a mapping. Default: the dialect's."""
    id: Text | None = None
    """The field that identifies a record. Default: the shape's."""
    path_id: Text | None = None
    """The field that {id} stands for, where it is not the id."""
    fields: Annotated[tuple[Annotated[dict[str, Text], BeforeValidator(_formats_by_path)], ...], OneOrMore] = ()
    """The translatable fields: each a path, or a path with its format, such as `body: html`."""
    slug: Text | None = None
    """The field by whose translation a record's address may name it."""
    slug_from: Text | None = None
    """The translatable field from whose translation a slug is made."""
    url: Text | None = None
    """The field with the address of a record's page, or a pattern such as /blog/{slug}."""
    links: Annotated[tuple[FieldText, ...], OneOrMore] = ()
    """More fields that hold addresses."""
    filters: dict[Text, Strategy] = Field(default_factory=dict)
    """How field=value matches, by field, where the upstream does not compare exactly."""
    search: Annotated[tuple[Text, ...], OneOrMore] = ()
    """The fields that the shape's search parameter looks in. Default: the translatable ones."""
    embeds: dict[FieldText, str] = Field(default_factory=dict)
    """Fields that hold other records, with their resource."""
    side_loads: dict[FieldText, str] = Field(default_factory=dict)
    """Places in an answer's envelope that hold other records, with their resource."""
    language_field: Text | None = None
    """The field that tells base rows from translation rows, where they share an endpoint."""
    base_query: str = ""
    """Added to the upstream's list requests."""
    tool_query: str = ""
    """Added to what commands and the admin page ask the upstream, and to no client's request."""
    tool_headers: HeaderMap | None = None
    """Sent by commands and the admin page for this resource, in place of the upstream's toolHeaders."""
    read_items: bool = False
    """Whether commands and the admin page read each item, since the lists lack fields."""
    translations: Annotated[tuple[Any, ...], OneOrMore] | None = None
    """One source or several. The first that has a field wins. Default: the store."""
    graphql: ResourceGraphQL | None = None
    """Its types in the site's GraphQL."""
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
    website: _WebUrl | None = None
    """Where the original's pages are. With it, links stay in their language."""
    keep_links: Annotated[tuple[_RootPath, ...], OneOrMore] = ()
    """Paths of the website under which links stay as they are."""
    upstream: UpstreamSettings = UpstreamSettings()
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
    graphql: SiteGraphQL | None = None
    """The upstream's GraphQL endpoint, whose answers get the same translations."""
    cors: Cors | None = None
    """Lets the gateway answer cross-origin requests."""
    glossary: Text | None = None
    """A table or workbook of terms, with a column for each language."""
    machine: Any = None
    """Machine translation: the engine, and what it may do."""
    settings: Typo3Settings = Typo3Settings()
    """TYPO3's site settings."""
    languages: tuple[Any, ...] = ()
    """The first is the upstream's language."""
    users: tuple[Any, ...] = ()
    """Who may use the gateway's own routes."""
    webhooks: tuple[Any, ...] = ()
    """Who is told of published texts and of new work."""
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
