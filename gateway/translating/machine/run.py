"""One run of machine translation: find what is needed, reuse what the site has, and send the rest."""

import asyncio
import secrets
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

from gateway.model.engine import LanguageRefused, Machine, Predecessor
from gateway.model.language import Language
from gateway.model.parsed import field_key
from gateway.model.site import Resource
from gateway.texts.edits import REUSE, Stored
from gateway.texts.memory.framing import unframed
from gateway.texts.qa.context import qa_context
from gateway.texts.qa.icu_syntax import ICU_ARGUMENT
from gateway.texts.qa.terms import predates_a_term
from gateway.translating.machine.batches import EngineBatches
from gateway.translating.machine.candidates import Candidate, Place
from gateway.translating.machine.memory import reusable
from gateway.translating.machine.needs import Needs
from gateway.translating.machine.sending import Sender
from gateway.translating.machine.storing import CandidateWriter, Spot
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
        spots = [(place, text) for text, own in places.items() for place in own]
        reused = await self._from_memory(language, spots, needs.elsewhere)
        await writer.put(reused, is_reused=True)
        wanted: dict[str, list[Place]] = {}
        for place, text in (spot for spot in spots if spot not in reused):
            if reason := self._why_not_send(place, text):
                tally.hold_back(place, reason)
            else:
                # A title and the link to it are one text for the engine.
                wanted.setdefault(unframed(text)[1], []).append(place)
        if wanted and self.sender:
            await self._send(self.sender, writer, wanted, needs.former, progress)
        for resource in () if self.dry_run else resources:
            await prepare(context, resource, records[resource])

    async def _from_memory(
        self, language: Language, spots: Sequence[Spot], elsewhere: Sequence[Stored]
    ) -> dict[Spot, Candidate]:
        wanted = [(text, (place.resource.name, place.record, field_key(place.key))) for place, text in spots]
        site = self.context.site
        matches = await self.context.store.read(reusable, site, language.code, self.machine.engine, wanted, elsewhere)
        found = {}
        for spot, key in zip(spots, wanted, strict=True):
            if (match := matches.get(key)) and not self._is_worth_asking_again(match.unit.stored):
                draft_reason = "people have translated it in several ways" if match.is_disputed else ""
                found[spot] = Candidate(match.value, match.engine, draft_reason)
        return found

    def _is_worth_asking_again(self, stored: Stored) -> bool:
        """An engine's answer that lacks a term may be better, now that the glossary has changed."""
        site = self.context.site
        if self.sender is None or stored.engine in (None, REUSE) or not site.glossary:
            return False
        qa = qa_context(site, stored.address.language)
        return predates_a_term(site.resources[stored.address.resource].fields, stored, qa)

    def _why_not_send(self, place: Place, text: str) -> str:
        if self.sender is None:
            return "the site has no translation to reuse, and no engine is set"
        if not self.machine.may_send(place.resource.name):
            return "its resource is not under machine.resources"
        if ICU_ARGUMENT.search(text):
            return "it is a message with plural forms or choices, which engines garble"
        return ""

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
