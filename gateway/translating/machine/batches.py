"""The texts of one language on their way to the engine and into the store, batch by batch."""

import asyncio
from collections.abc import Iterator, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, field
from typing import NamedTuple

from gateway.model.engine import Predecessor
from gateway.model.terms import Terms
from gateway.texts.edits import REUSE
from gateway.translating.machine.candidates import Candidate, Place
from gateway.translating.machine.masking import Masked
from gateway.translating.machine.predecessors import by_piece
from gateway.translating.machine.sending import Pair, Sender
from gateway.translating.machine.storing import CandidateWriter, Spot
from gateway.upstream.records import Progress


class _Item(NamedTuple):
    text: str
    masked: Masked
    places: list[Place]


@dataclass(frozen=True)
class EngineBatches:
    sender: Sender
    pair: Pair
    writer: CandidateWriter
    keep: tuple[str, ...]
    predecessors: Mapping[str, Predecessor] = field(default_factory=dict)
    """As coded text, by the present original. An engine that can is asked to change their translations little."""
    terms: Terms | None = None
    """Set if they are to go as empty elements."""

    async def send(self, wanted: Mapping[str, list[Place]], turn: asyncio.Lock | None, progress: Progress) -> None:
        """After a failure, the batches under way are still stored, since they have been paid for."""
        batches = self._batches(wanted)
        failures: list[Exception] = []
        done = 0

        async def work() -> None:
            nonlocal done
            try:
                while not failures and (batch := next(batches, None)):
                    async with turn or nullcontext():
                        await self._send(await self._affordable(await self._still_wanted(batch)))
                    progress(done := done + len(batch), len(wanted))
            except Exception as failure:
                failures.append(failure)

        progress(0, len(wanted))
        await asyncio.gather(*(work() for _ in range(1 if turn else self.sender.engine.at_once)))
        if failures:
            raise failures[0]

    def _batches(self, wanted: Mapping[str, list[Place]]) -> Iterator[list[_Item]]:
        batch: list[_Item] = []
        texts = 0
        size = 0
        for text, places in wanted.items():
            item = _Item(text, Masked(text, self.keep, self.sender.engine.most_bytes, self.terms), places)
            sizes = [len(piece.encode()) for piece in item.masked.pieces] or [0]
            if not self.sender.has_room(1, max(sizes)):
                self._hold_back(item, "it has a part that is too long for the engine")
                continue
            if batch and not self.sender.has_room(texts + len(sizes), size + sum(sizes)):
                yield batch
                batch = []
                texts = 0
                size = 0
            batch.append(item)
            texts = texts + len(sizes)
            size = size + sum(sizes)
        yield batch

    async def _still_wanted(self, batch: Sequence[_Item]) -> list[_Item]:
        """A person or another run may have been quicker, or the original may be gone."""
        places: dict[str, list[Place]] = {}
        for place, text in await self.writer.still_open(_spots(batch)):
            places.setdefault(text, []).append(place)
        return [item._replace(places=places[item.text]) for item in batch if item.text in places]

    async def _affordable(self, batch: Sequence[_Item]) -> list[_Item]:
        budget = self.sender.budget
        granted = await budget.take([sum(map(len, item.masked.pieces)) for item in batch])
        for at in sorted(set(range(len(batch))).difference(granted)):
            self._hold_back(batch[at], budget.refusal)
        return [batch[at] for at in granted]

    async def _send(self, batch: Sequence[_Item]) -> None:
        pieces = [piece for item in batch for piece in item.masked.pieces]
        if self.writer.dry_run:
            answers = self.sender.pretend(pieces)
        else:
            answers = await self.sender.answers(pieces, self.pair, self._predecessors_by_piece(batch))
        # A dry run has each text for its own answer, which the checks would take for an engine's echo.
        engine = REUSE if self.writer.dry_run else self.sender.name
        candidates: dict[Spot, Candidate] = {}
        for item in batch:
            if unanswered := [piece for piece in item.masked.pieces if piece not in answers]:
                self._hold_back(item, self.sender.refusals[unanswered[0]])
            else:
                answer = item.masked.unmasked([answers[piece] for piece in item.masked.pieces])
                candidates |= dict.fromkeys(_spots([item]), Candidate(answer, engine))
        await self.writer.put(candidates, is_reused=False)

    def _predecessors_by_piece(self, batch: Sequence[_Item]) -> dict[str, Predecessor]:
        found: dict[str, Predecessor] = {}
        for item in batch if self.sender.engine.revises else ():
            if former := self.predecessors.get(item.text):
                found |= by_piece(item.text, item.masked, former, self.sender.engine.most_bytes)
        return found

    def _hold_back(self, item: _Item, reason: str) -> None:
        for place in item.places:
            self.writer.tally.hold_back(place, reason)


def _spots(batch: Sequence[_Item]) -> list[Spot]:
    return [(place, item.text) for item in batch for place in item.places]
