"""Finds the places that lack a translation in one language."""

from collections.abc import Collection, Mapping

from gateway.model.engine import Predecessor
from gateway.model.language import Language
from gateway.model.locales import primary
from gateway.model.parsed import field_key
from gateway.model.site import Resource
from gateway.model.users import TOOLS
from gateway.texts.carrying import carried_over
from gateway.texts.coded import as_coded
from gateway.texts.edits import REUSE, Address, Stored
from gateway.texts.harmless import conceals_words
from gateway.texts.memory.framing import unframed
from gateway.texts.qa.codes import segment_errors
from gateway.texts.qa.context import qa_context
from gateway.texts.qa.terms import lacks_a_term
from gateway.texts.staleness import is_harmless_edit, looks_hidden
from gateway.texts.status import Text
from gateway.translating.machine.candidates import Place
from gateway.translating.machine.tally import Tally
from gateway.translating.status import texts_for_user
from gateway.translating.tool_context import ToolContext
from gateway.wire.jsontext import Record


class Needs:
    def __init__(self, context: ToolContext, language: Language, tally: Tally) -> None:
        self._context = context
        self._language = language
        self._tally = tally
        self._qa = qa_context(context.site, language.code)
        self.places: dict[str, list[Place]] = {}
        """By their original, as coded text."""
        self.elsewhere: list[Stored] = []
        """The translations that other sources than the store have."""
        self.former: dict[str, Predecessor] = {}
        """By bare original: the earlier one, and a person's translation of that."""

    async def look_at(self, resource: Resource, records: Mapping[str, Record], states: Collection[str]) -> None:
        inherited = await self._inherited(resource, records) if "missing" in states else {}
        async for text in texts_for_user(self._context, resource, self._language, records):
            is_elsewhere = bool(text.entry) and text.published is None
            is_missing = text.state == "missing" or text.is_successor
            if text.state in states or (is_missing and "missing" in states):
                follows = self._context.site.machine.update_stale and _may_follow(resource, text)
                self._add(
                    Place(resource, text.record, text.key, is_elsewhere, follows), text, inherited if is_missing else {}
                )
                if follows:
                    self._note_former(resource, text)
            elif "stale" in states and self._is_machines_without_a_term(resource, text):
                self._add(Place(resource, text.record, text.key, lacks_a_term=True), text, {})
            if is_elsewhere:
                self.elsewhere.append(text.as_stored(Address(resource.name, self._language.code, text.record, "")))

    def _is_machines_without_a_term(self, resource: Resource, text: Text) -> bool:
        """It was published before the term was listed."""
        if text.state != "translated" or text.engine in (None, REUSE):
            return False
        return lacks_a_term(resource.fields, text.key, text.original, text.value, self._qa)

    async def _inherited(self, resource: Resource, records: Mapping[str, Record]) -> dict[tuple[str, str], str]:
        """The places that a person has translated in a fallback of the same language, as `de` is for `de-CH`."""
        found = {}
        for other in self._context.site.languages[1:]:
            if other.code in self._language.chain[1:] and primary(other.tag) == primary(self._language.tag):
                async for text in texts_for_user(self._context, resource, other, records):
                    if not text.engine and (text.state == "translated" or _is_still_right(text)):
                        found[text.record, text.key] = other.code
        return found

    def _note_former(self, resource: Resource, text: Text) -> None:
        """An engine gets only what the tools could read."""
        now, before, value = (
            as_coded(resource.fields, text.key, x) for x in (text.original, text.previous, text.value)
        )
        if now and before and value and (text.published is None or text.published.audience == TOOLS):
            frame, bare = unframed(before)
            inside = frame.inside(value)
            self.former[unframed(now)[1]] = Predecessor(bare, inside) if inside else Predecessor(before, value)

    def _add(self, place: Place, text: Text, inherited: Mapping[tuple[str, str], str]) -> None:
        if code := inherited.get((text.record, text.key)) or inherited.get((text.record, field_key(text.key))):
            self._tally.hold_back(place, f"its readers get a person's translation in {code}")
            return
        fields = place.resource.fields
        # A stale whole translation is followed by segments.
        parsed = fields.documents({place.key: text.original}).get(place.key)
        if parsed and parsed.document:
            for suffix, segment in parsed.segments.items():
                self.places.setdefault(segment.text, []).append(place._replace(key=place.key + suffix))
        elif (original := as_coded(fields, place.key, text.original)) is None:
            if text.original:
                self._tally.hold_back(place, "it is no text; give its field a format, or a path to the texts in it")
        elif original and place.key == place.resource.slug:
            self._tally.hold_back(place, "it is a slug, and would change the record's address")
        elif original:
            self.places.setdefault(original, []).append(place)


def _may_follow(resource: Resource, text: Text) -> bool:
    """Whether it is a person's stale text whose original now says something else, and is not being hidden."""
    if text.state != "stale" or text.engine or not resource.shows_edits(text.source):
        return False
    return not (_is_still_right(text) or looks_hidden(text.previous, text.original))


def _is_still_right(text: Text) -> bool:
    """Whether a stale text's original has had a harmless edit, and its translation has all the links of that."""
    if text.state != "stale" or text.is_successor:
        return False
    if not is_harmless_edit(text.previous, text.original, is_segment=text.segment is not None):
        return False
    if text.segment is None:
        return True
    carried = carried_over(text.previous, text.original, text.value)
    return not (conceals_words(text.segment) or segment_errors(text.original, carried))
