"""Notices parameters that the upstream will answer by the original text, because the gateway cannot read them."""

import re
from functools import lru_cache

from gateway.lists.planning import is_translated
from gateway.model.field_path import ANYWHERE, FieldPath
from gateway.model.shape import Shape
from gateway.model.site import Resource, Site
from gateway.wire import query as q

BY_ORIGINAL = ("x-locale-query", "original")
_SEARCHES = frozenset({"q", "s", "_q", "search", "_search", "$search", "query", "keyword", "keywords", "term"})
_WRAPPERS = frozenset({"rendered", "value", "raw", "html", ANYWHERE})


def goes_by_original(site: Site, resource: Resource, query: q.Query, *, is_list: bool) -> bool:
    """Whether the upstream's answer to `query`, which is what the gateway has left to it, goes by the original text."""
    shape = resource.shape
    if shape.untranslated and any(x.root in shape.untranslated and x.value not in ("0", "false") for x in query):
        return True
    if not resource.fields.paths and any(x.text.endswith(shape.untranslated_lists) for x in resource.lists):
        return True
    if shape.rewrapping and any(param.name in shape.rewrapping for param in query):
        return True
    if query and not is_list:
        query = tuple(param for param in query if param.root in shape.inner_queries)
    if not (query and (names := _names(site, resource))):
        return False
    for param in q.without(query, shape.paging_params):
        is_search = param.name in _SEARCHES and param.value.strip() and not resource.search
        if (is_search or names.search(param.name) or names.search(param.value)) and _may_filter(shape, param):
            return True
    return False


def is_beside_list(site: Site, path: str, query: q.Query) -> bool:
    """Whether an undeclared path just below a list's is asked by a text, as `/posts/search?q=tea` is."""
    route = site.route(path.rstrip("/").rpartition("/")[0]) if query else None
    return bool(route and route.is_list and goes_by_original(site, route.resource, query, is_list=True))


def _may_filter(shape: Shape, param: q.Param) -> bool:
    """Choosing a field or an embed by its name does not go by its text."""
    return bool(shape.selection.unselected((param,)) or re.search("filter|sort|where", param.name))


@lru_cache(256)
def _names(site: Site, resource: Resource) -> re.Pattern[str] | None:
    """Finds a translated field's name as in `-title`, `title_like` or `where[title]`, but not in `my-title`."""
    names = {_name(path) for other in (resource, *site.reachable(resource)) for path in other.fields.paths}
    for alias, field in resource.shape.aliases.items():
        if is_translated(site, resource, field):
            names |= {alias, alias.replace(".", "__")}
    choices = "|".join(map(re.escape, sorted(names)))
    return re.compile(rf"(?<![^\W_])(?<!\w-)(?:{choices})(?![^\W_]|-)") if names else None


def _name(path: FieldPath) -> str:
    return next((name for name in reversed(path.names) if name not in _WRAPPERS), path.names[-1])
