"""The place in a request at which a dialect may step in."""

from gateway.model.dialect import Dialect
from gateway.model.site import Resource, Site
from gateway.pipeline.call import Call
from gateway.wire.messages import Response
from gateway.wire.query import Query


class Interceptor(Dialect):
    """A dialect that has routes, writes or a view of its own."""

    async def answer(self, call: Call) -> Response | None:
        """Answer an API request, or return None to let the pipeline go on with it. It may change `call`."""
        raise NotImplementedError

    def as_draft(self, resource: Resource, path: str, query: Query) -> tuple[str, Query] | None:
        """The upstream's path and query for a record's draft. None if it has no drafts, or these ask for one."""
        return None


def draft_of(site: Site, resource: Resource, path: str, query: Query) -> tuple[str, Query] | None:
    return site.dialect.as_draft(resource, path, query) if isinstance(site.dialect, Interceptor) else None


def turn_to_draft(call: Call, resource: Resource) -> None:
    """Point the call's request at the upstream's draft of its record, if the dialect knows of drafts."""
    request = call.request
    if draft := draft_of(call.site, resource, request.path, request.query):
        request.path, request.query = draft
