"""Where the upstream keeps a record's draft, which some dialects know."""

from gateway.model.dialect import Dialect
from gateway.model.site import Resource, Site
from gateway.wire.query import Query


class DialectWithDrafts(Dialect):
    def as_draft(self, resource: Resource, path: str, query: Query) -> tuple[str, Query] | None:
        """The upstream's path and query for a record's draft. None if it has no drafts, or these ask for one."""
        return None


def draft_of(site: Site, resource: Resource, path: str, query: Query) -> tuple[str, Query] | None:
    return site.dialect.as_draft(resource, path, query) if isinstance(site.dialect, DialectWithDrafts) else None
