"""One run of machine translation: find what is needed, reuse what the site has, and send the rest."""

import asyncio
import secrets
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from gateway.model.engine import LanguageRefused, Machine, Predecessor
from gateway.model.language import Language
from gateway.model.site import Resource
from gateway.texts.qa.icu_syntax import ICU_ARGUMENT
from gateway.translating.machine.batches import EngineBatches
from gateway.translating.machine.candidates import Place
from gateway.translating.machine.memory import reusable
from gateway.translating.machine.needs import Needs
from gateway.translating.machine.sending import Sender
from gateway.translating.machine.storing import CandidateWriter
from gateway.translating.machine.tally import Tally
from gateway.translating.preparing import prepare
from gateway.translating.tool_context import ToolContext
from gateway.upstream.records import Progress, quiet
from gateway.wire.jsontext import Record

Records = Mapping[Resource, Mapping[str, Record]]
"""As the catalog has just been renewed with them."""


@dataclass
class MachineRun:
    context: ToolContext
    machine: Machine
    sender: Sender | None
    author: str
    states: Collection[str] = ("missing", "stale")
    dry_run: bool = False
    turn: asyncio.Lock | None = None
    """Held for each batch, where other runs work on the same site."""
    tallies: dict[Language, Tally] = field(default_factory=dict)
    refusals: list[str] = field(default_factory=list)
    """Of languages that the engine does not know."""
    token: str = field(default_factory=secrets.token_hex)
    """Its changes carry it, and so are one entry in the history."""

    def begin_entry(self) -> None:
        """What it writes from now on is another entry in the history."""
        self.token = secrets.token_hex()

    async def fill(
        self, language: Language, records: Records, resources: Collection[Resource], progress: Progress = quiet
    ) -> None:
        """The records of other resources than these only lend their translations."""
        context = self.context
        tally = self.tallies.setdefault(language, Tally())
        needs = Needs(context, language, tally)
        for resource, own in records.items():
            await needs.look_at(resource, own, self.states if resource in resources else ())
        if not (places := needs.places):
            return
        writer = CandidateWriter(context, language, tally, self.author, self.machine.publish, self.dry_run, self.token)
        candidates = await context.store.read(
            reusable, context.site, language.code, self.machine, places, needs.elsewhere
        )
        await writer.put(
            [(place, text) for text in candidates for place in places.pop(text)], candidates, is_reused=True
        )
        wanted = {text: allowed for text in list(places) if (allowed := self._to_send(text, places.pop(text), tally))}
        if wanted and self.sender:
            await self._send(self.sender, writer, wanted, needs.former, progress)
        for resource in () if self.dry_run else resources:
            await prepare(context, resource, records[resource])

    def _to_send(self, text: str, places: list[Place], tally: Tally) -> list[Place]:
        allowed = []
        for place in places:
            if self.sender is None:
                tally.hold_back(place, "the site has no translation to reuse, and no engine is set")
            elif not self.machine.may_send(place.resource.name):
                tally.hold_back(place, "its resource is not under machine.resources")
            elif ICU_ARGUMENT.search(text):
                tally.hold_back(place, "it is a message with plural forms or choices, which engines garble")
            else:
                allowed.append(place)
        return allowed

    async def _send(
        self,
        sender: Sender,
        writer: CandidateWriter,
        wanted: dict[str, list[Place]],
        former: Mapping[str, Predecessor],
        progress: Progress,
    ) -> None:
        try:
            pair = ("", "") if self.dry_run else await sender.pair(self.context.site.default, writer.language)
        except LanguageRefused as refusal:
            self.refusals.append(str(refusal))
            for place in (place for places in wanted.values() for place in places):
                writer.tally.hold_back(place, "the engine lacks this language")
        else:
            terms = self.context.site.glossary.get(writer.language.code)
            masked = await sender.terms_to_mask(terms, wanted, pair, is_dry_run=self.dry_run)
            batches = EngineBatches(sender, pair, writer, self.machine.keep, former, masked)
            await batches.send(wanted, self.turn, progress)
