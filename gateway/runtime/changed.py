"""The records that writes and purges have touched, until the sync worker takes note of them."""

from collections.abc import Callable, Collection

from gateway.model.site import SINGLE, Site
from gateway.wire import paths

_MOST_IDS = 1000


class Changed:
    """`tell` gets the arguments of each `add` at once."""

    def __init__(self, site: Site, tell: Callable[[str, Collection[str] | None], None]) -> None:
        self._site = site
        self._tell = tell
        self._ids: dict[str, set[str]] = {}
        self._whole: set[str] = set()

    def add(self, resource: str, ids: Collection[str] | None = None) -> None:
        """None stands for all of the resource's records."""
        self._tell(resource, ids)
        if ids is None or len(self._ids.get(resource, ())) + len(ids) > _MOST_IDS:
            self._whole.add(resource)
        else:
            self._ids.setdefault(resource, set()).update(ids)

    def add_path(self, path: str) -> None:
        """Add what a write to this path touches. `/articles/1/publish` counts as `/articles/1`."""
        if route := next(filter(None, map(self._site.written_route, paths.ancestors(path))), None):
            resource = route.resource
            names_record = not route.is_list and (resource.path_has_id or not route.id)
            if route.id and not (route.is_list or names_record):
                # It may be the id all the same.
                self._tell(resource.name, [resource.shape.bare_id(route.id)])
            self.add(resource.name, [resource.shape.bare_id(route.id) or SINGLE] if names_record else None)

    def take_over(self, earlier: "Changed") -> None:
        """After a reload: what the earlier configuration has noted, or will for a write under way, arrives here."""
        self._ids = earlier._ids
        self._whole = earlier._whole

    def take(self) -> list[tuple[str, set[str] | None]]:
        """Return and forget what was added: resources with their ids, or with None for all their records."""
        taken = [*self._ids.items(), *((resource, None) for resource in self._whole)]
        self._ids.clear()
        self._whole.clear()
        return taken
