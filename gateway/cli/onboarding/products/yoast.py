"""The texts and addresses that the WordPress plugin Yoast SEO adds to posts and terms."""

from collections.abc import Collection

from gateway.model.field_path import FieldPath
from gateway.wire.jsontext import Record

HEAD = "yoast_head_json"
LINKS = (f"{HEAD}.canonical", f"{HEAD}.og_url")
_TEXTS = ("title", "description", "og_title", "og_description", "og_site_name", "twitter_title", "twitter_description")
_OF_A_PAGE = ("name", "description")
_IN_SCHEMA = {
    "Article": ("headline", "articleSection[]", "keywords[]"),
    "WebPage": _OF_A_PAGE,
    "CollectionPage": _OF_A_PAGE,
    "WebSite": _OF_A_PAGE,
    "ImageObject": ("caption",),
    "BreadcrumbList": ("itemListElement[].name",),
}
"""By the type of a node. The names of a `Person` and of an `Organization` stay."""


def yoast_fields(records: Collection[Record]) -> dict[str, str]:
    """Those that some record has. Yoast leaves out what is empty."""
    paths = [f"{HEAD}.{name}" for name in _TEXTS]
    paths += [f"{HEAD}.schema.@graph[@type={kind}].{name}" for kind, names in _IN_SCHEMA.items() for name in names]
    return {path: "text" for path in paths if any(map(FieldPath(path).slots, records))}
