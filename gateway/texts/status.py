"""Decides the state of each text of a record: for `status`, exports, `translate`, `explain` and the admin page."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Literal, NamedTuple

from gateway.model.parsed import Parsed, field_key
from gateway.model.segments import Segment
from gateway.model.site import Resource, SourceSpec
from gateway.model.slugs import is_slug
from gateway.texts.alignment import Alignment, aligned
from gateway.texts.edits import DRAFT, PUBLISHED, Address, Stored
from gateway.texts.entry import GUESSED, Entries, Entry
from gateway.texts.predecessors import predecessors
from gateway.texts.segmentation import is_blank_document
from gateway.texts.staleness import is_blank, is_stale

State = Literal["translated", "stale", "missing", "spare"]
"""Only the editor has spare texts: a segment behind a whole translation, or a whole draft before segments."""

_BySource = Sequence[tuple[SourceSpec, Entries]]
"""Each source's translations of a record, by the keys of their places."""


class Text(NamedTuple):
    """One field or segment of one record in one language."""

    record: str
    key: str
    original: Any
    state: State
    entry: Entry | None = None
    """The translation of the first source that has one."""
    source: str = ""
    published: Stored | None = None
    """The same as the store has it, if that source is the store."""
    draft: Stored | None = None
    segment: Segment | None = None
    where: str = ""
    """For a segment: its kind and its position in the field."""
    is_successor: bool = False
    """Whether it has no translation of its own, and `published` is that of the text which it has succeeded."""

    @property
    def value(self) -> Any:
        return self.entry.value if self.entry else None

    @property
    def previous(self) -> Any:
        """The original that a stale value was made from."""
        return self.entry.original if self.entry and self.state == "stale" else None

    @property
    def engine(self) -> str | None:
        """Set while the translation is a machine's that no person has confirmed."""
        return self.published.engine if self.published else None

    @property
    def is_guessed(self) -> bool:
        """Whether the translation was cut out of a whole one, whose paragraphs may break elsewhere."""
        return self.entry is not None and self.entry.notes.pairing == GUESSED

    @property
    def has_machine_draft(self) -> bool:
        """Whether it lacks a current translation, and a machine has drafted one."""
        if self.state == "translated" or self.draft is None:
            return False
        return bool(self.draft.engine) and not is_stale(self.draft.entry, self.original)

    def as_stored(self, version: Address) -> Stored:
        """Returns its translation, from whichever source, with the original that it was made from."""
        address = version._replace(field=self.key)
        stored = self.published or Stored(address, None, None, author="", written_at=0)
        original = self.previous if self.state == "stale" else self.original
        pairing = self.entry.notes.pairing if self.entry else ""
        return stored._replace(address=address, value=self.value, original=original, pairing=pairing)


def is_translation(resource: Resource, key: str, entry: Entry) -> bool:
    """An empty value is none, unless the resource keeps those. A document without text or images is empty too."""
    if entry.value is None:
        return False
    if resource.keeps_empty:
        return True
    path = resource.fields.path_of(key)
    return not (is_blank(entry.value) or is_blank_document(path.format if path else None, entry.value))


def is_made_slug(resource: Resource, key: str) -> bool:
    """A slug that the gateway makes can be corrected like a text. It is nobody's work, so no total counts it."""
    return key == resource.slug and resource.slug_from is not None


def state_of(resource: Resource, key: str, entry: Entry | None, original: Any) -> State:
    if entry is None or not is_translation(resource, key, entry):
        return "missing"
    if key == resource.slug and is_slug(original):
        return "translated"
    return "stale" if is_stale(entry, original) else "translated"


def texts_of(resource: Resource, alignment: Alignment, elsewhere: Sequence[Entries]) -> list[Text]:
    """In reading order. `elsewhere` has an item for each of the resource's sources; that of the store is not used.

    A language's own translations count, not those of its fallbacks.
    """
    alignment = alignment.beside(elsewhere)
    by_source: list[tuple[SourceSpec, Entries]] = []
    for spec, entries in zip(resource.sources, elsewhere, strict=True):
        if spec.is_writable:
            by_source.append((spec, {key: text.entry for key, text in alignment.texts(PUBLISHED).items()}))
        elif entries:
            by_source.append((spec, aligned(resource.fields, alignment.originals, entries)))
    texts = [*_present_texts(resource, alignment, by_source), *_blanked_segments(alignment)]
    if guesses := alignment.out_of_context(PUBLISHED, resource.stale):
        texts = [text._replace(state="stale") if text.published and text.key in guesses else text for text in texts]
    return _with_predecessors(resource, alignment, texts)


def is_complete(resource: Resource, values: Mapping[str, Any], layers: Sequence[Entries]) -> bool:
    """Whether each text that the record has now is current in the first of these layers that translates it."""
    alignment = Alignment(resource.fields, values, Address(resource.name, "", "", ""), (), layers)
    by_source = [(resource.sources[0], aligned(resource.fields, alignment.originals, entries)) for entries in layers]
    texts = _present_texts(resource, alignment, by_source)
    return all(text.state == "translated" for text in texts if not is_blank(text.original))


def _with_predecessors(resource: Resource, alignment: Alignment, texts: list[Text]) -> list[Text]:
    found = predecessors(alignment, {text.key for text in texts if text.state == "missing"})
    source = next((spec.name for spec in resource.sources if spec.is_writable), "")
    for position, text in enumerate(texts) if found else ():
        if old := found.get(text.key):
            texts[position] = text._replace(
                state="stale", entry=old.entry, source=source, published=old, is_successor=True
            )
    return texts


def _present_texts(resource: Resource, alignment: Alignment, by_source: _BySource) -> Iterator[Text]:
    """A field with a format goes by segment, unless a whole translation of it is what readers get."""
    for field, original in alignment.values.items():
        parsed = alignment.documents.get(field)
        if parsed is None or parsed.document is None or _is_served_whole(resource, field, parsed, by_source):
            text = _text(resource, alignment, field, by_source)
            is_made = is_made_slug(resource, field)
            if (
                text.entry
                or (is_made and text.draft)
                or (isinstance(original, str | list | dict) and original and not is_made)
            ):
                yield text
            continue
        for number, (suffix, segment) in enumerate(parsed.segments.items(), 1):
            text = _text(resource, alignment, field + suffix, by_source)
            yield text._replace(segment=segment, where=f"{segment.where}, {number} of {len(parsed.segments)}")


def _is_served_whole(resource: Resource, field: str, parsed: Parsed, by_source: _BySource) -> bool:
    for _, entries in by_source:
        if field in entries and is_translation(resource, field, entries[field]):
            return True
        if any(field + suffix in entries for suffix in parsed.segments):
            break
    return False


def _text(resource: Resource, alignment: Alignment, key: str, by_source: _BySource) -> Text:
    record = alignment.version.record
    original = alignment.originals[key]
    draft = alignment.at(key, DRAFT)
    for spec, entries in by_source:
        state = state_of(resource, key, entries.get(key), original)
        if state != "missing":
            published = alignment.at(key, PUBLISHED) if spec.is_writable else None
            return Text(record, key, original, state, entries[key], spec.name, published, draft)
    return Text(record, key, original, "missing", draft=draft)


def _blanked_segments(alignment: Alignment) -> Iterator[Text]:
    """The segments of a field that is blank now. The upstream may be hiding their text, so they are no orphans."""
    blank = {key for key, value in alignment.values.items() if is_blank(value)}
    for stored in alignment.unplaced(PUBLISHED) if blank else ():
        key = stored.address.field
        if field_key(key) in blank and alignment.fields.is_segment(key):
            yield Text(alignment.version.record, key, None, "stale", stored.entry, published=stored)
