"""Puts translations at their places, in view of the catalog and the store as they are at that moment."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

from gateway.model.language import Language
from gateway.model.site import Resource
from gateway.model.users import TOOLS
from gateway.store import reading
from gateway.store.catalog import records as catalog
from gateway.store.catalog.partitions import Partition
from gateway.store.database import Connection
from gateway.tasks.batches import slices
from gateway.texts.alignment import Alignment
from gateway.texts.edits import Address, by_record
from gateway.texts.qa.context import qa_context
from gateway.translating.machine.candidates import Candidate, Decision, Place, decide, obstacle
from gateway.translating.machine.tally import Tally
from gateway.translating.save import Transaction, save
from gateway.translating.tool_context import ToolContext

Spot = tuple[Place, str]
"""A place with its original, as coded text. The markup around the whole of it may be left out."""
_PLACES_AT_ONCE = 1000


@dataclass(frozen=True)
class CandidateWriter:
    """For one language."""

    context: ToolContext
    language: Language
    tally: Tally
    author: str
    publish: bool
    dry_run: bool
    run: str
    """It makes one entry in the history of all that is written with it."""

    async def still_open(self, spots: Sequence[Spot]) -> list[Spot]:
        """Those that would take a translation now. The others are held back."""
        found = []
        for some in slices(spots, _PLACES_AT_ONCE):
            for spot, reason in await self.context.store.read(self._obstacles, some):
                if reason:
                    self.tally.hold_back(spot[0], reason)
                else:
                    found.append(spot)
        return found

    async def put(self, candidates: Mapping[Spot, Candidate], *, is_reused: bool) -> None:
        store = self.context.store
        for some in slices(list(candidates), _PLACES_AT_ONCE):
            # Much that is reused is a draft that the store already has, and needs no write.
            decisions = await store.read(self._decisions, some, candidates) if is_reused or self.dry_run else None
            if not self.dry_run and (decisions is None or any(found.edit for _, found in decisions)):
                write = partial(self._write, some, candidates, is_reused)
                decisions = (await save(self.context, self.author, "translate", write, run=self.run)).result
            for place, found in decisions or ():
                self.tally.add(place, found, is_reused=is_reused)

    def _write(
        self, spots: Sequence[Spot], candidates: Mapping[Spot, Candidate], is_reused: bool, transaction: Transaction
    ) -> list[tuple[Place, Decision]]:
        decisions = self._decisions(transaction.connection, spots, candidates)
        if not is_reused and (renewed := [edit for _, found in decisions for edit in found.renewed]):
            transaction.write(renewed)
        transaction.write(edit for _, found in decisions if found.edit for edit in (*found.removals, found.edit))
        return decisions

    def _obstacles(self, connection: Connection, spots: Sequence[Spot]) -> list[tuple[Spot, str]]:
        return [(spot, obstacle(alignment, *spot)) for spot, alignment in self._placed(connection, spots)]

    def _decisions(
        self, connection: Connection, spots: Sequence[Spot], candidates: Mapping[Spot, Candidate]
    ) -> list[tuple[Place, Decision]]:
        qa = qa_context(self.context.site, self.language.code)
        return [
            (place, decide(alignment, place, original, candidates[place, original], qa, publish=self.publish))
            for (place, original), alignment in self._placed(connection, spots)
        ]

    def _placed(self, connection: Connection, spots: Sequence[Spot]) -> Iterator[tuple[Spot, Alignment]]:
        site = self.context.site.name
        code = self.language.code
        grouped: dict[Resource, dict[str, list[Spot]]] = {}
        for spot in spots:
            grouped.setdefault(spot[0].resource, {}).setdefault(spot[0].record, []).append(spot)
        for resource, spots_by_record in grouped.items():
            originals = catalog.originals(connection, Partition(site, TOOLS, resource.name), spots_by_record)
            stored = by_record(reading.of_records(connection, site, resource.name, [code], list(spots_by_record)))
            for record, own in spots_by_record.items():
                version = Address(resource.name, code, record, "")
                alignment = Alignment(resource.fields, originals.get(record, {}), version, stored.get(record, ()))
                yield from ((spot, alignment) for spot in own)
