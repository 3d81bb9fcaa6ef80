"""Writes texts to the store. Whatever a change replaces or removes goes to the history.

Only `translating/save.py` may use this, so that no text gets in unchecked.
"""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence

import sqlalchemy as sa

from gateway.model import cache_tags
from gateway.model.site import Resource
from gateway.model.users import TOOLS
from gateway.store import journal, reading, schema, slugs
from gateway.store.changes import Change
from gateway.store.preparing import FORGET
from gateway.tasks.batches import slices
from gateway.texts.edits import (
    PUBLISHED,
    SPLIT,
    Address,
    Edit,
    Effects,
    Result,
    Stored,
    as_texts,
    batches,
    continues,
    packed,
    plan,
    rewritten_versions,
)
from gateway.texts.publication import changed_for_readers, losing_texts
from gateway.texts.segmentation import split_stored

_TYPING_SECONDS = 600
_BATCH = 2000
_KEY = ("site", "resource", "language", "record", "mode")
_DELETE = schema.versions.delete().where(*(schema.versions.c[name] == sa.bindparam(name) for name in _KEY))


class Writer:
    """One author's writes to one site within a change. `way` is for the journal, such as `api` or `import`."""

    def __init__(self, change: Change, site: str, author: str, way: str) -> None:
        self._change = change
        self._site = site
        self._author = author
        self.way = way
        self._reduced: set[Address] = set()
        """The published versions that have lost a text."""
        self.published: list[Address] = []
        """The versions in which it has changed what readers get."""
        self.losing_texts: list[Address] = []
        """The published versions in which a text has gone, or may have given way to an outdated one."""

    def touched(self, resource: str) -> dict[str, list[str]]:
        """The records that this change has written so far, by language."""
        return self._change.touched(self._site, resource)

    def stored(self, resource: str, code: str, ids: Sequence[str]) -> list[Stored]:
        return reading.of_records(self._change.connection, self._site, resource, [code], ids)

    def split_wholes(self, resource: Resource, edits: Sequence[Edit], only_drafts: Callable[[str], bool]) -> None:
        """Stores the edited records' whole translations as segments, which is how their alignment has seen them.

        In a language for which `only_drafts` holds, the published ones stay as they are.
        """
        for batch in batches(edits, _BATCH):
            current = self._current(batch)
            if only_drafts(batch[0].address.language):
                current = [text for text in current if text.address.mode != PUBLISHED]
            split = split_stored(resource.fields, current)
            kept = {text.address for text in split}
            wholes = [(text, SPLIT) for text in current if text.address not in kept]
            rows: dict[Address, list[Stored]] = {text.address.version: [] for text, _ in wholes}
            for text in split:
                rows.get(text.address.version, []).append(text)
            self._rewrite(current, wholes, rows)

    def apply(self, edits: Sequence[Edit], progress: Callable[[int], None] | None = None) -> Counter[Result]:
        """No two edits may have the same address. `progress` is told the size of each batch that is done."""
        results: Counter[Result] = Counter()
        for batch in batches(edits, _BATCH):
            current = self._current(batch)
            effects = plan(batch, {stored.address: stored for stored in current})
            self._carry_out(current, effects)
            results.update(effects.results)
            done = [edit.address for edit, result in zip(batch, effects.results, strict=True) if result != "unchanged"]
            self._enter(done)
            if progress:
                progress(len(batch))
        return results

    def amend_draft(self, edit: Edit) -> bool:
        """Goes on with a draft that its author has lately begun in this way, so that the history gets it only once.

        False, with nothing done, for any other edit, and for one that loses much of the draft.
        """
        current = self._current([edit])
        draft = next((text for text in current if text.address == edit.address), None)
        if not (draft and draft.author == self._author and continues(draft, edit)):
            return False
        begun = journal.entries(self._change.connection, self._site, [draft.change]).get(draft.change)
        if not (begun and begun.way == self.way and begun.made_at > self._change.time - _TYPING_SECONDS):
            return False
        self._carry_out(current, Effects(amended=[draft._replace(value=edit.value, written_at=self._change.time)]))
        return True

    def put_back(self, current: list[Stored], back: Mapping[Address, Stored | None]) -> None:
        """Earlier texts return as they were, and None removes. `current` must hold all texts of their versions."""
        replaced = (text for text in current if text.address in back)
        removed = [(text, "overwritten" if back[text.address] else "deleted") for text in replaced]
        returning = [text._replace(change=self._change.number) for text in back.values() if text]
        self._carry_out(current, Effects(removed=removed, amended=returning))
        self._enter(list(back))

    def retire(self, resource: str, record: str) -> None:
        """Moves all of a record's texts to the history, in all languages."""
        current = reading.of_record(self._change.connection, self._site, resource, record)
        self._carry_out(current, Effects(removed=[(text, "retired") for text in current]))
        self._enter([text.address for text in current])

    def retire_lone(self, resource: str, field: str) -> None:
        """Moves a field's text to the history, where this change has deleted all other texts of its version."""
        versions = {version for version in self._reduced if version.resource == resource}
        self._reduced -= versions
        for code in {version.language for version in versions}:
            for ids in slices([version.record for version in versions if version.language == code]):
                current = [text for text in self.stored(resource, code, ids) if text.address.mode == PUBLISHED]
                others = {text.address.record for text in current if text.address.field != field}
                lone = [text for text in current if text.address.record not in others]
                self._carry_out(lone, Effects(removed=[(text, "retired") for text in lone]))
                self._enter([text.address for text in lone])

    def _current(self, batch: Sequence[Edit]) -> list[Stored]:
        first = batch[0].address
        ids = list(dict.fromkeys(edit.address.record for edit in batch))
        return self.stored(first.resource, first.language, ids)

    def _enter(self, changed: Sequence[Address]) -> None:
        self._change.enter(self._site, self._author, self.way, len(as_texts(changed)))

    def _carry_out(self, current: list[Stored], effects: Effects) -> None:
        self.published += changed_for_readers(current, effects)
        self.losing_texts += losing_texts(effects, brings_back=self.way in ("undo", "restore"))
        self._rewrite(current, effects.removed, rewritten_versions(current, effects, self._stamped))

    def _stamped(self, edit: Edit) -> Stored:
        return Stored(
            edit.address,
            edit.value,
            edit.original,
            edit.author or self._author,
            self._change.time,
            self._change.number,
            edit.engine,
            edit.rewritten,
            edit.lookalikes,
            edit.audience or TOOLS,
            edit.pairing,
        )

    def _rewrite(
        self, current: list[Stored], removed: list[tuple[Stored, str]], rows: Mapping[Address, list[Stored]]
    ) -> None:
        """Puts `rows` in place of these versions, and what is removed into the history."""
        change = self._change
        gone: dict[tuple[Address, str], list[Stored]] = {}
        for stored, reason in removed:
            gone.setdefault((stored.address.version, reason), []).append(stored)
        self._reduced.update(version for version, why in gone if why == "deleted" and version.mode == PUBLISHED)
        stamp = {"change": change.number, "removed_at": change.time}
        former = [{**self._key(v), **packed(texts), **stamp, "reason": why} for (v, why), texts in gone.items()]
        new = [{**self._key(v), **packed(texts), "change": change.number} for v, texts in rows.items() if texts]
        old = [self._key(version) for version in {stored.address.version for stored in current}.intersection(rows)]
        statements = ((schema.history.insert(), former), (_DELETE, old), (FORGET, old), (schema.versions.insert(), new))
        for statement, values in statements:
            if values:
                change.connection.execute(statement, values)
        existing = {stored.address.version for stored in current}
        comes_or_goes = any(v.mode == PUBLISHED and bool(texts) != (v in existing) for v, texts in rows.items())
        if slugs.follow(change.connection, self._site, rows) or comes_or_goes:
            change.tags.add(cache_tags.addresses(self._site))
        for version in rows:
            change.touch(self._site, version)

    def _key(self, version: Address) -> dict[str, str]:
        values = (self._site, version.resource, version.language, version.record, version.mode)
        return dict(zip(_KEY, values, strict=True))
