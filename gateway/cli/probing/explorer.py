"""Goes from the URLs that a user names to all the resources that they lead to."""

import time
from collections.abc import Iterable, Mapping
from functools import partial

from gateway.cli.onboarding.behaviour import find_behaviour
from gateway.cli.onboarding.envelopes import records_of, without
from gateway.cli.onboarding.examination import NoRecords, examine, product_of, read_item, shape_for
from gateway.cli.onboarding.expansions import find_expansion
from gateway.cli.onboarding.finding import FoundResource, resource_name
from gateway.cli.onboarding.index_keys import find_index_keys
from gateway.cli.onboarding.products.product import Probe, Product
from gateway.cli.onboarding.relations import Stranger, are_of, learn
from gateway.cli.onboarding.roots import lists_below, not_tried, operations_in
from gateway.cli.onboarding.totals import Walked
from gateway.cli.probing.api import Api
from gateway.cli.probing.graphql import refuse_endpoint
from gateway.lists.pages import Page
from gateway.model.field_path import dig
from gateway.model.selection import objects_in
from gateway.model.shape import Shape
from gateway.tasks.batches import each
from gateway.upstream.walk import RefusedPage, TooManyPages, larger, walk
from gateway.wire import query as q
from gateway.wire.errors import InputError, Outage
from gateway.wire.headers import is_secret
from gateway.wire.jsontext import Record

_SAMPLES = 1000
_ITEMS = 100
_AT_ONCE = 4
_MOST_RESOURCES = 200
_AT_THE_END = (200, 400, 404, 416, 422)
"""How an API answers when it is asked for a page that it does not have."""


class Explorer:
    def __init__(self, api: Api, shapes: Mapping[str, Shape]) -> None:
        self._api = api
        self._shapes = shapes
        self.product = Product()
        self.findings: list[FoundResource] = []
        self.passed_over: dict[str, str] = {}
        """Why a path that a root lists has no finding."""
        self._tried: set[str] = set()
        self._from_roots: set[str] = set()
        self._credentials: q.Query = ()
        self._params: dict[str, tuple[str, ...]] = {}
        """The parameters that an OpenAPI document declares for each path."""
        self._walked: dict[FoundResource, Walked] = {}

    async def start_at(self, path: str, query: q.Query) -> None:
        answer = await self._api.get(path, query)
        below = await self._api.run(lists_below(answer, self._api.host))
        if below is None:
            await refuse_endpoint(self._api, answer)
        if below is None and not answer.is_usable:
            raise InputError(self._api.complaint(answer))
        self._params |= operations_in(answer)
        self.passed_over |= not_tried(operations_in(answer))
        self._credentials = query if below else tuple(param for param in query if is_secret(param.name))
        try:
            if below is None:
                self._add(await self._examined(answer))
        except NoRecords as lack:
            raise InputError(f"{self._api.shown(path)} {lack}") from None
        self._from_roots.update(below or ())
        for other in below or ():
            self._add(await self._try(other, self.passed_over))
        if not self.findings:
            raise InputError(f"no list below {self._api.shown(path)} can be read; send credentials with -H")

    async def follow_relations(self) -> None:
        """Adds the resources that the records lead to, and then those that theirs lead to, until none is new."""
        count = 0
        while count < len(self.findings) < _MOST_RESOURCES:
            count = len(self.findings)
            for finding in list(self.findings):
                for path in self.product.linked_lists(finding):
                    self._add(await self._try(path, {}))
                while await self._settle(learn(finding, self.findings, self.product), finding):
                    pass
        for finding in self.findings:
            learn(finding, self.findings, self.product)

    def drop_those_without_text(self) -> None:
        """Drops the resources without text that only a root has named, unless other records embed or side-load them."""
        held = {name for x in self.findings for name in (*x.embeds.values(), *x.side_loads.values())}
        for finding in list(self.findings):
            is_idle = not (finding.fields or finding.embeds or finding.side_loads or finding.name in held)
            if is_idle and finding.list_path in self._from_roots and len(self.findings) > 1:
                self.findings.remove(finding)
                self.passed_over[finding.list_path] = "has no text for people"

    def add_combined_lists(self) -> None:
        for path in self.product.combined_lists(self._from_roots):
            if path not in self._tried:
                self._add(FoundResource(resource_name(path), path, shape=self.product.shape, is_combined=True))

    async def find_behaviour(self, finding: FoundResource) -> None:
        if finding.listed and finding.list_path:
            shape = shape_for(finding, self._shapes)
            await self._api.run(find_behaviour(finding, shape, self.product, self._walked[finding]))

    async def find_index_keys(self, finding: FoundResource) -> None:
        """It comes after `find_behaviour`, which gives a mapped shape its total."""
        if finding.listed and finding.list_path:
            shape = shape_for(finding, self._shapes)
            await self._api.run(find_index_keys(finding, shape, self._walked[finding].pages[0], time.time()))

    async def _settle(self, strangers: Iterable[Stranger], holder: FoundResource) -> bool:
        """Makes a resource for the first of the strangers that are records, and tells whether there was one."""
        if len(self.findings) >= _MOST_RESOURCES:
            return False
        for stranger in strangers:
            if found := await self._list_of(stranger, holder):
                found.kinds.add(stranger.kind)
                self._add(found)
                return True
            if stranger.are_records and not any(stranger.kind in x.kinds for x in self.findings):
                found = FoundResource(resource_name(stranger.kind), id_field=stranger.id_field, kinds={stranger.kind})
                found.shape = self.product.shape or "plain"
                found.add_samples(stranger.objects)
                self._add(found)
                return True
        return False

    async def _list_of(self, stranger: Stranger, holder: FoundResource) -> FoundResource | None:
        """A list, not tried before, that has the stranger's objects as its records."""
        beside = holder.list_path or next(iter(holder.item_paths), None)
        if not beside:
            return None
        for path in self.product.homes(stranger.kind, stranger.objects[0], beside):
            if found := await self._try(path, {}):
                verdict = are_of(found, stranger.objects)
                if verdict or (verdict is None and self.product.knows_records):
                    return found
        return None

    def _add(self, finding: FoundResource | None) -> None:
        paths = [(x.list_path, x.item_paths) for x in self.findings if x.has_paths]
        if finding and (finding.list_path, finding.item_paths) not in paths:
            self._tried.update((finding.list_path or "", *finding.item_paths))
            stem = finding.name
            number = 1
            while any(other.name == finding.name for other in self.findings):
                number += 1
                finding.name = f"{stem}-{number}"
            self.findings.append(finding)

    async def _try(self, path: str, reasons: dict[str, str]) -> FoundResource | None:
        if path in self._tried:
            return None
        self._tried.add(path)
        answer = await self._api.get(path, self._credentials)
        if not answer.is_usable:
            reasons[path] = f"answered {answer.status}" if answer.status >= 300 else "did not send JSON"
            return None
        try:
            return await self._examined(answer)
        except NoRecords as lack:
            reasons[path] = str(lack).partition(";")[0]
            return None

    async def _examined(self, answer: Probe) -> FoundResource:
        if (product := product_of(answer)).title:
            self.product = product
        pages: list[Probe] = []
        finding: FoundResource = await self._api.run(
            examine(answer, self._shapes, self._params.get(answer.path, ()), pages)
        )
        shape = shape_for(finding, self._shapes)
        finding.kinds = {kind for x in finding.listed[:1] or finding.samples.values() if (kind := product.kind_of(x))}
        if not product.shape:
            others = [*(other.name for other in self.findings), *map(resource_name, sorted(self._from_roots))]
            records_in = partial(records_of, shape, is_list=bool(finding.list_path))
            await self._api.run(find_expansion(finding, others, records_in))
        if finding.list_path:
            await self._sample_list(finding, shape, product, pages)
        if finding.reads_items:
            step = -(-len(finding.listed) // _ITEMS)
            read = partial(read_item, finding, shape)
            items = await each(lambda record: self._api.run(read(record)), finding.listed[::step], _AT_ONCE)
            finding.samples |= {finding.id_of(item) or "": item for item in items if item}
        return finding

    async def _sample_list(self, finding: FoundResource, shape: Shape, product: Product, pages: list[Probe]) -> None:
        """A list that breaks off here gives fewer samples. The proof reads it again, and says why."""

        async def get(path: str, query: q.Query) -> Page:
            answer = await self._api.get(path, q.overridden(whole, query))
            pages.append(answer)
            if type(records := answer.is_usable and shape.content(answer.body, is_list=True)) is not list:
                raise RefusedPage(502, self._api.complaint(answer))
            return Page(shape, path, query, answer.headers, answer.body, records)

        path = finding.list_path or ""
        listed: list[Record] = []
        whole: q.Query = await self._api.run(product.whole_query(finding, path, finding.tool_query))
        is_whole = False
        try:
            async for page in walk(await larger(await get(path, ()), get), get, base_path="", most_pages=10**6):
                listed += objects_in(page.records)
                finding.envelopes.append(without(page.body, next((x for x in shape.records if dig(page.body, x)), "")))
                if len(listed) >= _SAMPLES:
                    break
            else:
                is_whole = True
        except (Outage, TooManyPages):
            is_whole = pages[-1].status in _AT_THE_END
        finding.listed = listed or finding.listed
        finding.add_samples(finding.listed)
        self._walked[finding] = Walked(pages, len(finding.samples), is_whole)
