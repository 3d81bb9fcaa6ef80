"""The reader of commands and the admin page."""

from collections.abc import Callable, Collection, MutableMapping, Sequence
from dataclasses import dataclass

from gateway.model.site import Resource
from gateway.upstream import refusals
from gateway.upstream.records import Get, Progress
from gateway.upstream.whole import WholeReader
from gateway.wire import query as q
from gateway.wire.jsontext import Record
from gateway.wire.messages import Response


@dataclass(slots=True)
class ToolReader(WholeReader):
    """It adds `toolQuery`, asks for the parts that the upstream would leave out, and tells more of a failure."""

    bring_out: Callable[[Resource, Record, bool], None] | None = None
    """Gives a record the fields that it has only among its inline translations. With True it keeps those."""

    async def one(self, resource: Resource, record_id: str) -> Record | None:
        record = await WholeReader.one(self, resource, record_id)
        if record and self.bring_out:
            self.bring_out(resource, record, True)
        return record

    async def by_ids(self, resource: Resource, ids: Sequence[str]) -> dict[str, Record]:
        found = await WholeReader.by_ids(self, resource, ids)
        self._bring_out_all(resource, found)
        return found

    async def all_into(
        self, found: MutableMapping[str, Record], resource: Resource, progress: Progress, expected: Collection[str]
    ) -> None:
        await WholeReader.all_into(self, found, resource, progress, expected)
        self._bring_out_all(resource, found)

    def _bring_out_all(self, resource: Resource, found: MutableMapping[str, Record]) -> None:
        if self.bring_out:
            for record_id, record in found.items():
                self.bring_out(resource, record, True)
                found[record_id] = record

    async def get(self, get: Get) -> tuple[Response, Get]:
        *preferred, last = self._queries(get)
        for query in preferred:
            response = await self.fetch(get._replace(query=query))
            if response.status not in (400, 422):
                return response, get._replace(query=query)
            response.close()
        return await self.fetch(get._replace(query=last)), get._replace(query=last)

    def account(self, asked: Get, response: Response) -> str:
        """The request and the upstream's message, for an error."""
        query = asked.query if asked.endpoint else q.overridden(asked.resource.tool_query, asked.query)
        url = refusals.shown_url((asked.origin or self.site.upstream.url or "") + asked.path, query)
        message = "" if response.ok else refusals.redirect_in(response) or refusals.message_in(response, self.limits)
        return self.site.visitor.masked(f"GET {url}: {message}" if message else f"GET {url}")

    def _queries(self, get: Get) -> list[q.Query]:
        """The queries to try in turn, until the upstream accepts one."""
        resource = get.resource
        if get.endpoint:
            return [get.query]
        query = resource.shape.restricted(resource.tool_query, get.query)
        queries = resource.with_all_parts(query) if resource.fields.nested or resource.embeds else [query]
        route = self.site.route(get.path)
        # A parameter for the list may mean nothing to an item.
        is_item = route and route.id and not route.is_list
        return [*queries, get.query] if resource.tool_query and is_item else queries
