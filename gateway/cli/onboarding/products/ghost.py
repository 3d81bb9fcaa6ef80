"""Ghost: a fixed set of resources that are read by the Content API, and written by the Admin API."""

from collections.abc import Sequence

from gateway.cli.onboarding.finding import Addresses, FoundResource
from gateway.cli.onboarding.products.product import Asking, Probe, Product
from gateway.wire import query as q
from gateway.wire.errors import InputError

_CONTENT = "/ghost/api/content"
_ADMIN = "/ghost/api/admin"
_META = dict.fromkeys(("meta_title", "meta_description"), "text")
_SHARING = _META | dict.fromkeys(("og_title", "og_description", "twitter_title", "twitter_description"), "text")
_OF_A_POST = {
    "title": "text",
    "html": "html",
    "plaintext": "text",
    "excerpt": "text",
    "custom_excerpt": "text",
    "feature_image_alt": "text",
    "feature_image_caption": "html",
    **_SHARING,
}
_MENUS = ("navigation[]", "secondary_navigation[]")
_FIELDS = {
    "posts": _OF_A_POST,
    "pages": _OF_A_POST,
    "tags": {"name": "text", "description": "text", **_SHARING},
    "authors": {"bio": "text", "location": "text", **_META},
    "settings": {"title": "text", "description": "text", **{f"{menu}.label": "text" for menu in _MENUS}, **_SHARING},
}
"""Many are null in every record until an editor fills them in."""
_EMBEDS = {"tags": "tags", "primary_tag": "tags", "authors": "authors", "primary_author": "authors"}
_ADDRESSES = {
    "posts": Addresses("slug", "title", "url", ("canonical_url",)),
    "pages": Addresses("slug", "title", "url", ("canonical_url",)),
    "tags": Addresses("slug", "name", "url", ("canonical_url",)),
    "authors": Addresses(url="url"),
    "settings": Addresses(links=tuple(f"{menu}.url" for menu in _MENUS)),
}


class Ghost(Product):
    title = "Ghost"
    shape = "ghost"
    kept_links = ("/ghost/", "/content/", "/assets/", "/public/", "/members/", "/rss/", "/404/")

    def recognizes(self, answer: Probe) -> bool:
        return f"{_CONTENT}/" in f"{answer.path}/"

    def lists_below(self, root: Probe) -> Asking:
        """Any of its URLs stands for all."""
        paths = [f"{_home_of(root.path)}{_CONTENT}/{name}/" for name in _FIELDS]
        keys = tuple(param for param in root.query if param.name == "key")
        if (yield paths[0], keys).status in (401, 403):
            raise InputError("Ghost needs the Content API key of one of its integrations; end the URL in ?key=KEY")
        return paths

    def whole_query(self, finding: FoundResource, path: str, query: q.Query) -> Asking:
        """Themes go by the names of internal tags, such as `#newsletter`, so the tools do not read those."""
        if finding.name == "tags":
            finding.tool_query = (*query, *q.written("filter=visibility:public"))
        search_index = f"{_home_of(path)}{_CONTENT}/search-index/{finding.name}/"
        if finding.list_path and (yield search_index, query).is_usable:
            finding.other_lists = [search_index]
        return finding.tool_query

    def is_protocol(self, path: str, member: str) -> bool:
        """Its fields are known, so no sample needs to be judged."""
        return True

    def addresses_of(self, finding: FoundResource) -> Addresses | None:
        return _ADDRESSES[finding.name]

    def website_path(self, findings: Sequence[FoundResource]) -> str:
        return _home_of(findings[0].item_paths[0])

    def adjust(self, finding: FoundResource, findings: Sequence[FoundResource]) -> None:
        name = finding.name
        finding.fields = dict(_FIELDS[name])
        written = f"{_home_of(finding.item_paths[0])}{_ADMIN}/{'users' if name == 'authors' else name}/"
        finding.writes = [written]
        if finding.list_path:
            finding.slug_path = f"{finding.list_path}slug/{{id}}/"
            finding.writes.append(f"{written}{{id}}/")
        if name in ("posts", "pages"):
            names = {other.name for other in findings}
            finding.embeds = {place: other for place, other in _EMBEDS.items() if other in names}


def _home_of(path: str) -> str:
    return path.partition(_CONTENT)[0]
