"""One record in one language, as one audience may see it: its texts in reading order."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

from gateway.lists.folding import finds
from gateway.model.parsed import field_key
from gateway.model.segments import Segment
from gateway.model.site import Resource
from gateway.model.users import TOOLS
from gateway.store.catalog.browsing import Filter
from gateway.store.catalog.progress import ORIGINALS, Counts, Has
from gateway.store.catalog.records import CatalogRecord
from gateway.texts.access import Access
from gateway.texts.alignment import Alignment
from gateway.texts.edits import DRAFT, Address, Stored
from gateway.texts.status import Text, is_made_slug, texts_of
from gateway.texts.word_count import count_words
from gateway.translating.editor.words import searchable

_KINDS = {"translated": Has.TRANSLATED, "stale": Has.STALE, "missing": Has.MISSING, "spare": Has(0)}


class AuthorViews:
    """What the authors of a record's translations get of it, which tells a rewritten original from a masked one.

    `audiences` gives the partition of each audience that can still be read as, and `copies` has the record in each.
    """

    def __init__(self, audience: str, audiences: Mapping[str, str], copies: Mapping[str, CatalogRecord]) -> None:
        self.audience = audience
        self.own = copies[audience]
        self.outdated: set[str] = set()
        """The audiences whose catalogs must be synced before some text can be judged. It is hidden until then."""
        self._audiences = audiences
        self._copies = copies

    def of_author(self, text: Stored) -> Mapping[str, Any] | None:
        audience = self._audiences.get(text.audience)
        if audience is None:
            return None
        theirs = self._copies.get(audience)
        if theirs and (theirs is self.own or theirs.read_at >= text.written_at):
            return theirs.originals
        self.outdated.add(audience)
        return None


class RecordView:
    def __init__(self, resource: Resource, version: Address, stored: Sequence[Stored], views: AuthorViews) -> None:
        self.resource = resource
        self.version = version
        self.record = version.record
        self.cataloged = views.own
        self.author_views = views
        self._elsewhere = self.cataloged.entries_elsewhere(resource, version.language)
        self.alignment = Alignment(resource.fields, self.cataloged.originals, version, stored, self._elsewhere)
        self.access = Access(self.alignment, views.of_author, set(self.cataloged.withheld))
        self.hidden: list[Text] = []
        """The texts whose translations the audience may not read."""
        self._hidden_predecessors = 0
        self.rows = list(self._rows())

    @cached_property
    def by_key(self) -> dict[str, Text]:
        return {row.key: row for row in self.rows}

    @property
    def counts(self) -> Counts:
        """As `status` counts. What is hidden from a user with headers of their own is not their work."""
        kinds = [int(kinds_of(row) & self._counted_kinds(row)) for row in self.rows]
        if self.author_views.audience == TOOLS:
            kinds += [int(_KINDS[text.state] & self._counted_kinds(text)) for text in self.hidden]
        counts = {bit: sum(bool(own & bit) for own in kinds) for bit in map(int, Has)}
        if self.author_views.audience == TOOLS:
            counts[Has.MISSING] -= self._hidden_predecessors
            counts[Has.STALE] += self._hidden_predecessors
        words = self._words_by_state()
        open_words = words["missing"] + words["stale"]
        return Counts(*counts.values())._replace(all_words=words.total(), open_words=open_words)

    def _counted_kinds(self, text: Text) -> Has:
        """A made slug is in no total, but its draft waits for review like any other."""
        return Has.DRAFT if is_made_slug(self.resource, text.key) else ~Has(0)

    def _words_by_state(self) -> Counter[str]:
        words = Counter[str]()
        hidden = self.hidden if self.author_views.audience == TOOLS else []
        for text in (*self.rows, *hidden):
            if text.state != "spare" and not is_made_slug(self.resource, text.key):
                words[text.state] += count_words(self.resource.fields, text.key, text.original)
        return words

    def is_writable(self, row: Text) -> bool:
        is_locked = self.alignment.stored_key(row.key) in self.access.locked_keys
        return not is_locked and self.resource.shows_edits(row.source)

    def wanted(self, wanted: Filter) -> list[Text]:
        """The rows that a filter shows. A record that is found by its id shows all of the filter's kinds."""
        rows = [row for row in self.rows if kinds_of(row) & wanted.kinds]
        in_originals = wanted.words_for(ORIGINALS)
        is_named = wanted.record == self.record
        if not wanted.words or is_named or finds(in_originals, searchable(self.record, self.resource.original_tag)):
            return rows
        return [
            row
            for row in rows
            if finds(in_originals, self.original_words(row))
            or any(finds(wanted.words, words) for words in self.translated_words(row))
        ]

    def original_words(self, row: Text) -> str:
        return searchable(row.original, self.resource.original_tag, is_segment=row.segment is not None)

    def translated_words(self, row: Text) -> list[str]:
        """The folded words of a row's translation, and those of its draft."""
        tag = self.resource.language_tags[self.version.language]
        values = (row.value, row.draft.value if row.draft else None)
        return [searchable(value, tag, is_segment=row.segment is not None) for value in values if value is not None]

    def _rows(self) -> Iterator[Text]:
        """Its visible texts, with the spare ones beside them."""
        documents = self.alignment.documents
        drafts = self.access.readable(DRAFT)
        drafted_whole = documents.keys() & drafts.keys()

        def spare(key: str, segment: Segment | None = None) -> Text:
            original = self.alignment.originals[key]
            return Text(self.record, key, original, "spare", draft=drafts.get(key), segment=segment)

        for text in texts_of(self.resource, self.alignment, self._elsewhere):
            row = self.access.visible(text)
            if row is None:
                self.hidden.append(text)
                continue
            self._hidden_predecessors += text.is_successor and not row.is_successor
            if row.segment and field_key(row.key) in drafted_whole:
                drafted_whole.remove(field_key(row.key))
                yield spare(field_key(row.key))
            yield row
            if row.key in documents and self.is_writable(row):
                yield from (spare(row.key + suffix, one) for suffix, one in documents[row.key].segments.items())


def engine_of(row: Text) -> str | None:
    """Set where the draft or the published text is a machine's that no person has confirmed."""
    return (row.draft and row.draft.engine) or row.engine


def kinds_of(row: Text) -> Has:
    kinds = _KINDS[row.state]
    if row.draft:
        kinds |= Has.DRAFT
    if engine_of(row):
        kinds |= Has.MACHINE
    return kinds
