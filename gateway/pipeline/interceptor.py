"""The place in a request at which a dialect may step in."""

from gateway.model.drafts import DialectWithDrafts, draft_of
from gateway.model.site import Resource
from gateway.pipeline.call import Call
from gateway.wire.messages import Response


class Interceptor(DialectWithDrafts):
    """A dialect that has routes, writes or a view of its own."""

    async def answer(self, call: Call) -> Response | None:
        """Answer an API request, or return None to let the pipeline go on with it. It may change `call`."""
        raise NotImplementedError


def turn_to_draft(call: Call, resource: Resource) -> None:
    """Point the call's request at the upstream's draft of its record, if the dialect knows of drafts."""
    request = call.request
    if draft := draft_of(call.site, resource, request.path, request.query):
        request.path, request.query = draft
