"""WordPress: its root leads to post types and taxonomies, and each record's links to what can be embedded."""

import re
from collections.abc import Collection, Iterator, Sequence
from typing import Any
from urllib.parse import urlsplit

from gateway.cli.onboarding.finding import Addresses, FoundResource
from gateway.cli.onboarding.products.product import Asking, Probe, Product, type_names
from gateway.cli.onboarding.products.yoast import LINKS, yoast_fields
from gateway.model.field_path import dig
from gateway.model.selection import objects_in
from gateway.wire import headers as h
from gateway.wire import query as q
from gateway.wire.errors import InputError
from gateway.wire.links import linked

_ROOT = "https://api.w.org/"
_PROTOCOL = frozenset(
    """
    guid class_list media_details avatar_urls _embedded yoast_head yoast_head_json footnotes author_name type_label
    """.split()
)
_OF_A_POST = {f"{name}.rendered": "html" for name in ("title", "content", "excerpt")}
_OF_A_TERM = {"name": "html", "description": "html"}
_WITHOUT_SAMPLES = {
    "posts": _OF_A_POST,
    "pages": _OF_A_POST,
    "media": {"title.rendered": "html", "caption.rendered": "html", "description.rendered": "html", "alt_text": "text"},
    "categories": _OF_A_TERM,
    "tags": _OF_A_TERM,
    "comments": {"content.rendered": "html"},
    "menus": _OF_A_TERM,
    "menu-items": {"title.rendered": "html", "attr_title": "text", "description": "html"},
}
_SITE = "site"
_OF_THE_INDEX = ("routes", "namespaces", "authentication")
_MENUS_OF_BLOCKS = "wp_navigation"


class WordPress(Product):
    title = "WordPress"
    shape = "wordpress"
    is_public = True
    kept_links = (
        "/wp-admin/",
        "/wp-content/",
        "/wp-includes/",
        "/wp-login.php",
        "/wp-signup.php",
        "/wp-comments-post.php",
        "/xmlrpc.php",
        "/feed/",
        "/comments/feed/",
    )

    def recognizes(self, answer: Probe) -> bool:
        """An item has no total, and its link to the root gives way to its own. It still names the total's header."""
        names_total = any("x-wp-total" in f"{name}: {value}".lower() for name, value in answer.headers)
        return names_total or bool(linked(", ".join(h.values(answer.headers, "link")), _ROOT))

    def lists_below(self, root: Probe) -> Asking:
        """Its index of routes is no guide: a GET of some of them runs a test, or calls another host."""
        is_index = type(root.body) is dict and "routes" in root.body
        if not (is_index or (root.body is None and root.status == 200)):
            return None
        named = urlsplit(linked(", ".join(h.values(root.headers, "link")), _ROOT) or "")
        if "rest_route" in named.query:
            raise InputError(
                "this WordPress has no paths for its API; choose permalinks other than plain in its settings"
            )
        base = (named.path or root.path).rstrip("/")
        found = []
        for index in ("types", "taxonomies"):
            kinds = (yield f"{base}/wp/v2/{index}", root.query).body
            for kind in objects_in(kinds.values()) if type(kinds) is dict else ():
                slug = str(kind.get("slug"))
                if kind.get("rest_base") and (slug == _MENUS_OF_BLOCKS or not slug.startswith("wp_")):
                    found.append(f"{base}/{kind.get('rest_namespace') or 'wp/v2'}/{kind['rest_base']}")
        return [*found, f"{base}/wp/v2/users", f"{base}/wp/v2/comments", f"{base}/"]

    def name_at(self, path: str) -> str:
        """The API's root has the site's title and tagline."""
        return _SITE if path.rstrip("/").endswith("/wp-json") else super().name_at(path)

    def is_protocol(self, path: str, member: str) -> bool:
        return member in _PROTOCOL or path in _OF_THE_INDEX or super().is_protocol(path, member)

    def format_at(self, path: str) -> str | None:
        """Titles and names come with entities."""
        return "html" if path.endswith(".rendered") or path in _OF_A_TERM else None

    def linked_lists(self, finding: FoundResource) -> Iterator[str]:
        return iter(_embeddable(finding).values())

    def combined_lists(self, paths: Collection[str]) -> Iterator[str]:
        return (path.removesuffix("posts") + "search" for path in paths if path.endswith("/wp/v2/posts"))

    def addresses_of(self, finding: FoundResource) -> Addresses:
        """A comment's link leads to its post's page, and an attachment's to its file. A user's name stays as it is."""
        kind = (finding.list_path or "").rpartition("/")[2]
        records = finding.samples.values()
        if kind == "menu-items":
            return Addresses(links=("url",))
        if (
            kind in ("media", "menus", "navigation")
            or finding.is_combined
            or not all("link" in record for record in records)
        ):
            return Addresses()
        links = tuple(path for path in LINKS if any(dig(record, path) for record in records))
        if kind in ("comments", "users"):
            return Addresses(links=("link", *links))
        title = next((path for path in ("title.rendered", "name") if path in finding.fields), None)
        if title and all("slug" in record for record in records):
            return Addresses("slug", title, "link", links)
        return Addresses(url="link", links=links)

    def website_path(self, findings: Sequence[FoundResource]) -> str:
        """The API is below the home page."""
        paths = (finding.list_path or "" for finding in findings)
        home = next((path.partition("/wp-json/")[0] for path in paths if "/wp-json/" in path), "")
        return home.removesuffix("/index.php")

    def graphql_path(self, findings: Sequence[FoundResource]) -> str:
        """That of WPGraphQL."""
        return f"{self.website_path(findings)}/graphql"

    def graphql_keys(self, finding: FoundResource) -> dict[str, Any]:
        keys = {"types": ["MediaItem"] if finding.name == "media" else type_names(finding), "id": "databaseId"}
        decoded = [path for path in ("title.rendered", "name") if finding.fields.get(path) == "html"]
        names = {"uri": finding.addresses.url} if finding.addresses.url else {}
        return keys | {key: value for key, value in (("decoded", decoded), ("names", names)) if value}

    def hints(self, findings: Sequence[FoundResource]) -> Iterator[str]:
        names = {finding.name for finding in findings}
        if _SITE in names and "menu-items" not in names:
            yield "To translate classic menus too, send an application password: -H 'Authorization: Basic ...'."

    def adjust(self, finding: FoundResource, findings: Sequence[FoundResource]) -> None:
        kind = (finding.list_path or "").rpartition("/")[2]
        finding.fields = finding.fields or dict(_WITHOUT_SAMPLES.get(kind, {}))
        finding.fields |= yoast_fields(finding.samples.values())
        if finding.name == _SITE and not finding.list_path:
            finding.fields = dict(_OF_A_TERM)
            finding.tool_query = q.replaced(finding.tool_query, "_fields", ",".join(_OF_A_TERM))
            finding.writes = [f"{finding.item_paths[0].rstrip('/')}/wp/v2/settings"]
            finding.doubts = []
        if kind == "users":
            finding.fields.pop("name", None)
            finding.search = ["name", "slug"]
        names = {other.list_path: other.name for other in findings}
        finding.embeds |= {place: names[path] for place, path in _embeddable(finding).items() if path in names}


def _embeddable(finding: FoundResource) -> dict[str, str]:
    """The places that `_embed` fills, each with the path of its records' list."""
    found = {}
    for record in finding.samples.values():
        relations = (pair for links in objects_in([record.get("_links")]) for pair in links.items())
        for rel, link in ((name, link) for name, links in relations for link in objects_in([links])):
            path = urlsplit(str(link.get("href"))).path
            if link.get("embeddable") and "." not in rel:
                of_list = re.sub(r"/\d+$", "", path)
                tests = (("taxonomy", link.get("taxonomy")), ("type", link.get("post_type")))
                choice = "".join(f"[{member}={value}]" for member, value in tests if value)
                found[f"_embedded.{rel}{'[]' * (of_list == path)}{choice}"] = of_list
        if "featured_media" in record and finding.list_path:
            found["_embedded.wp:featuredmedia"] = f"{finding.list_path.rpartition('/')[0]}/media"
        if "parent" in record and finding.list_path:
            is_comment = finding.list_path.endswith("/comments")
            found["_embedded.in-reply-to" if is_comment else "_embedded.up"] = finding.list_path
    return found
