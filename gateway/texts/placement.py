"""Finds the stored texts that belong to a record's present places, and the keys under which to store new ones.

A text stays under its first key when its block moves or gets a new id, so that its history stays in one piece.
"""

from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any

from gateway.model.fields import Fields, spare_key
from gateway.texts.alignment import Lookalikes, Pairs, pairs
from gateway.texts.edits import DRAFT, PUBLISHED, Address, Edit, Stored
from gateway.texts.entry import UNKNOWN


class Placement:
    """For one record in one language. `originals` are its present values and segments, by key."""

    def __init__(
        self, fields: Fields, originals: Mapping[str, Any], version: Address, stored: Iterable[Stored]
    ) -> None:
        self.originals = originals = fields.with_segments(originals)
        self.fields = fields
        self._version = version
        self.stored: dict[str, dict[str, Stored]] = {PUBLISHED: {}, DRAFT: {}}
        """By mode, and by the key under which each is stored."""
        for text in stored:
            if text.address.language == version.language:
                self.stored[text.address.mode][text.address.field] = text
        published = self.stored[PUBLISHED]
        drafts = self.stored[DRAFT]
        self._kept_as: Pairs = pairs(fields, originals, {key: text.entry for key, text in published.items()})
        if drafts:
            used = set(self._kept_as.values())
            rest = {key: value for key, value in originals.items() if key not in self._kept_as}
            self._kept_as |= pairs(fields, rest, {key: text.entry for key, text in drafts.items() if key not in used})

    def texts(self, mode: str) -> dict[str, Stored]:
        """By the keys of their places."""
        return {key: text for key in self.originals if (text := self.at(key, mode))} if self.stored[mode] else {}

    def at(self, key: str, mode: str) -> Stored | None:
        return self.stored[mode].get(self.address_of(key))

    def edit(self, key: str, value: Any, mode: str) -> Edit:
        """Sets a place's translation, as made from its present original."""
        address = self._version._replace(field=self.address_of(key), mode=mode)
        original = self.originals.get(key, UNKNOWN)
        return Edit(address, value, original, order=self.order, lookalikes=self._lookalikes.of(key))

    def address_of(self, key: str) -> str:
        """The key under which a place's translation is stored, or would be."""
        return self._kept_as.get(key) or spare_key(key, self._in_use.__contains__)

    @cached_property
    def _lookalikes(self) -> Lookalikes:
        return Lookalikes(self.fields, self.originals)

    @cached_property
    def _in_use(self) -> set[str]:
        return set(self._kept_as.values())

    @cached_property
    def order(self) -> list[str]:
        """The stored keys in reading order. One that belongs to no present place stays behind the one it followed."""
        if not self.fields.moves:
            return []
        ranks = {self.address_of(key): (position, 0) for position, key in enumerate(self.originals)}
        position = -1
        for number, key in enumerate(self.stored[PUBLISHED] | self.stored[DRAFT], 1):
            position, _ = ranks.setdefault(key, (position, number))
        return sorted(ranks, key=ranks.__getitem__)
