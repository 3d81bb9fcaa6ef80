"""The records that writes and purges have touched, until the catalog's keeper takes note of them."""

from collections.abc import Collection

from gateway.model.site import SINGLE, Site
from gateway.wire import paths

_MOST_IDS = 1000


class Changed:
    def __init__(self, site: Site) -> None:
        self._site = site
        self._ids: dict[str, set[str] | None] = {}

    def add(self, resource: str, ids: Collection[str] | None = None) -> None:
        """None stands for all of the resource's records."""
        known = self._ids.setdefault(resource, set())
        if known is not None and ids is not None and len(known) + len(ids) <= _MOST_IDS:
            known.update(ids)
        else:
            self._ids[resource] = None

    def add_path(self, path: str) -> None:
        """`/articles/1/publish` counts as `/articles/1`."""
        if route := next(filter(None, map(self._site.route, paths.ancestors(path))), None):
            resource = route.resource
            names_record = not route.is_list and (resource.path_has_id or not route.id)
            self.add(resource.name, [resource.shape.bare_id(route.id) or SINGLE] if names_record else None)

    def take(self) -> dict[str, set[str] | None]:
        taken, self._ids = self._ids, {}
        return taken
