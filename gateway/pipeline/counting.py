"""The route beside a list that counts its records, such as Payload's `/api/posts/count`."""

from dataclasses import replace

from gateway.lists.pages import Page
from gateway.lists.planning import Plan
from gateway.model.site import Route
from gateway.pipeline import bodies
from gateway.pipeline.call import Call
from gateway.pipeline.exact import exact_page
from gateway.pipeline.slug_lists import narrowed
from gateway.wire.messages import Response


def counted_list(call: Call, route: Route) -> Route | None:
    """The list whose records the request is to count, if it is."""
    if not route.id or route.id != route.resource.shape.count_path:
        return None
    listing = call.site.route(call.request.path.rstrip("/").rpartition("/")[0])
    return listing if listing and listing.is_list and listing.resource is route.resource else None


async def count(call: Call, listing: Route, plan: Plan) -> Response | None:
    """The total of the list that the gateway makes, or the upstream's refusal. None if it can make none."""
    shape = listing.resource.shape
    path = listing.pattern.fill()
    reading = call.but(request=replace(call.request, path=path))
    base = await exact_page(reading, listing, await narrowed(reading, listing, plan))
    call.degraded = reading.degraded
    if base is None or base.content is None:
        return base.response if base else None
    page = Page(shape, path, base.query, base.response.headers, base.body, base.records)
    return bodies.rewritten(base.response, {shape.total[0]: page.total})
