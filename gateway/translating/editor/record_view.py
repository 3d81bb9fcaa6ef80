"""One record in one language, as one audience may see it: its texts in reading order."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

from gateway.model.parsed import field_key
from gateway.model.segments import Segment
from gateway.model.site import Resource
from gateway.store.catalog.partitions import TOOLS
from gateway.store.catalog.progress import Counts, Has
from gateway.store.catalog.records import CatalogRecord, source_label
from gateway.texts.alignment import pairs
from gateway.texts.edits import DRAFT, PUBLISHED, Address, Stored
from gateway.texts.entry import Entries, Entry, from_arrays
from gateway.texts.segmentation import split_up
from gateway.translating.access import Access, is_doubtful
from gateway.translating.editor.words import searchable
from gateway.translating.status import Text, texts_of_record

_KINDS = {"translated": Has.TRANSLATED, "stale": Has.STALE, "missing": Has.MISSING, "spare": Has(0)}


class Row(NamedTuple):
    key: str
    original: Any
    state: str
    """As in a survey, or `spare`: a segment behind a whole translation, or a whole draft before segments."""
    entry: Entry | None = None
    source: str = ""
    segment: Segment | None = None
    live: Stored | None = None
    """The store's published text."""
    draft: Stored | None = None
    is_writable: bool = False

    @property
    def value(self) -> Any:
        return self.entry.value if self.entry else None

    @property
    def engine(self) -> str | None:
        """Set where the draft or the published text is a machine's that no person has confirmed."""
        return (self.draft and self.draft.engine) or (self.live and self.live.engine) or None

    @property
    def kinds(self) -> Has:
        kinds = _KINDS[self.state]
        if self.draft:
            kinds |= Has.DRAFT
        return kinds | Has.MACHINE if self.engine else kinds

    @property
    def original_words(self) -> str:
        return searchable(self.original, is_segment=self.segment is not None)

    @property
    def own_words(self) -> list[str]:
        values = (self.value, self.draft.value if self.draft else None)
        return [searchable(value, is_segment=self.segment is not None) for value in values if value is not None]

    def mentions(self, words: str) -> bool:
        return any(words in own for own in (self.original_words, *self.own_words))


class AuthorViews(NamedTuple):
    """What the authors of a record's translations get of it, which tells a rewritten original from a masked one."""

    audience: str
    audiences: Mapping[str, str]
    """By the names of users. Any other author counts as the tools."""
    copies: Mapping[str, CatalogRecord]
    """The record in the other audiences' catalogs."""

    def audience_of(self, author: str) -> str:
        return self.audiences.get(author, TOOLS)


class RecordView:
    def __init__(
        self,
        resource: Resource,
        code: str,
        record: str,
        cataloged: CatalogRecord,
        stored: Sequence[Stored],
        author_views: AuthorViews,
    ) -> None:
        self.resource = resource
        self.record = record
        self.cataloged = cataloged
        self.version = Address(resource.name, code, record, "")
        self._author_views = author_views
        self.unheard: set[str] = set()
        """The audiences whose catalogs must be renewed before some text can be judged. It is hidden until then."""
        self.access = self._access_to(stored)
        self.placement = self.access.placement
        self.hidden = 0
        self.rows = list(self._rows())

    @cached_property
    def by_key(self) -> dict[str, Row]:
        return {row.key: row for row in self.rows}

    @property
    def counts(self) -> Counts:
        kinds = [int(row.kinds) for row in self.rows]
        return Counts(*(sum(bool(own & bit) for own in kinds) for bit in map(int, Has)))

    def wanted(self, kinds: Has, words: str) -> list[Row]:
        """The rows that a filter shows. A record that is found by its id shows all of those kinds."""
        is_named = not words or words in searchable(self.record, is_segment=False)
        return [row for row in self.rows if row.kinds & kinds and (is_named or row.mentions(words))]

    def may_read(self, text: Stored, key: str) -> bool:
        """Whether the audience may see a text that is not among the stored ones, if it stood at this place."""
        placed = text._replace(address=self.version._replace(field=key))
        return key in self._access_to([placed]).readable(PUBLISHED)

    def _access_to(self, stored: Sequence[Stored]) -> Access:
        access = Access(self.resource.fields, self.version, self.cataloged.originals, stored)
        author_views = self._author_views
        for author, written_at in access.authors_in_doubt().items():
            audience = author_views.audience_of(author)
            theirs = author_views.copies.get(audience)
            if audience == author_views.audience:
                access.hear(author, self.cataloged.originals)
            elif theirs and theirs.read_at >= written_at:
                access.hear(author, theirs.originals)
            else:
                self.unheard.add(audience)
        return access

    def _rows(self) -> Iterator[Row]:
        found = [(spec.name, self._texts_in(number)) for number, spec in enumerate(self.resource.sources)]
        texts = list(texts_of_record(self.resource, self.record, self.cataloged.originals, found))
        live = self.access.readable(PUBLISHED)
        drafts = self.access.readable(DRAFT)
        locked = {address.field for address in self.access.locked()}
        documents = self.resource.fields.documents(self.cataloged.originals)
        whole_before = None

        def row(key: str, text: Text | None, segment: Segment | None) -> Row:
            is_open = not locked or self.placement.address_of(key) not in locked
            own = Row(key, self.placement.originals[key], "spare", segment=segment, draft=drafts.get(key))
            if text:
                shown = live.get(key) if self._is_store(text.source) else None
                own = own._replace(state=text.state, entry=text.entry, source=text.source, live=shown)
            return own._replace(is_writable=is_open and self.resource.shows_edits(text.source if text else ""))

        for text in texts:
            key = text.key.field
            if not self._is_visible(text, live):
                self.hidden += 1
                continue
            if text.segment and (whole := field_key(key)) in drafts and whole != whole_before:
                yield row(whole_before := whole, None, None)
            yield (own := row(key, text, text.segment))
            for suffix, segment in documents[key].segments.items() if key in documents and own.is_writable else ():
                yield row(key + suffix, None, segment)

    def _texts_in(self, number: int) -> Entries:
        """One source's translations, by the keys of their places."""
        spec = self.resource.sources[number]
        fields = self.resource.fields
        if spec.is_writable:
            return {key: text.entry for key, text in self.placement.texts(PUBLISHED).items()}
        known = self.cataloged.elsewhere.get(self.version.language, {}).get(source_label(number, spec.name))
        if not known:
            return {}
        texts = split_up(fields, from_arrays(known))
        return {key: texts[cataloged] for key, cataloged in pairs(fields, self.placement.originals, texts).items()}

    def _is_visible(self, text: Text, readable: Mapping[str, Stored]) -> bool:
        if text.entry is None or not is_doubtful(text.entry, text.original):
            return True
        if self._is_store(text.source):
            return text.key.field in readable
        # What other sources hold counts as written with `toolHeaders`.
        return self.may_read(Stored(self.version, text.value, text.entry.original, "", 0), text.key.field)

    def _is_store(self, source: str) -> bool:
        return any(spec.is_writable and spec.name == source for spec in self.resource.sources)
