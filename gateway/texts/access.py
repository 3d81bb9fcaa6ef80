"""Keeps a gateway user from the translations of text that the upstream hides from them.

A translation is in doubt where this user gets something else than its original. That is either a real change or a
mask. It is a real change if those who could read that original now get the same as this user. Where the gateway can
no longer read as they did, the text is hidden.
"""

from collections.abc import Callable, Iterable, Mapping, Set
from functools import cached_property
from typing import Any

from gateway.model.parsed import field_key
from gateway.model.users import TOOLS
from gateway.texts.alignment import Alignment
from gateway.texts.edits import DRAFT, PUBLISHED, VERSION, Address, Stored
from gateway.texts.entry import Entry
from gateway.texts.staleness import is_blank, is_stale, is_teaser_of, visible_text
from gateway.texts.status import Text

AuthorsView = Callable[[Stored], Mapping[str, Any] | None]
"""Gives a record's values as the author of a text now gets them. None if that cannot be established."""

_ABSENT: Any = object()
_IN_PART = "\0"
"""Keeps a field that has only one paragraph left from looking like that paragraph."""


class Access:
    """One user's view of one record's stored texts in one language. The alignment is to what that user gets.

    Without `authors_view`, all authors get the same as the user. `withheld` has the keys of the places of which the
    upstream itself says that it holds their text back.
    """

    def __init__(
        self, alignment: Alignment, authors_view: AuthorsView | None = None, withheld: Set[str] = frozenset()
    ) -> None:
        self.alignment = alignment
        self.withheld = withheld
        self._authors_view = authors_view
        self._agrees: dict[object, bool] = {}

    def with_stored(self, stored: Iterable[Stored]) -> "Access":
        """The same user's access to other texts of the record, such as those of a later read."""
        return Access(self.alignment.with_stored(stored), self._authors_view, self.withheld)

    @cached_property
    def doubted(self) -> list[Stored]:
        texts = (text for text in self.alignment.all_stored() if text.address.field != VERSION)
        return [x for x in texts if x.address not in self._mine or is_in_doubt(x.entry, self._mine[x.address])]

    @cached_property
    def locked(self) -> set[Address]:
        """The texts that the user may neither read, overwrite nor delete."""
        if self._authors_view is None:
            return set()
        found = set()
        by_view: dict[int, Mapping[Address, Any]] = {id(self.alignment.values): self._mine}
        for text in self.doubted:
            values = self._authors_view(text)
            if values is None:
                found.add(text.address)
                continue
            if id(values) not in by_view:
                by_view[id(values)] = _originals_by_address(self.alignment.with_values(values))
            differs = _seen(by_view[id(values)], text.address) != _seen(self._mine, text.address)
            if differs or (values is not self.alignment.values and self._may_have_lost_rights(text)):
                found.add(text.address)
        return found

    @cached_property
    def locked_keys(self) -> set[str]:
        """Publishing a text removes its draft, and a draft is there to be published, so a lock holds for both."""
        return {address.field for address in self.locked}

    def readable(self, mode: str) -> dict[str, Stored]:
        """By the keys of their places."""
        return {key: text for key, text in self.alignment.texts(mode).items() if self._may_read(text, key)}

    def visible(self, text: Text) -> Text | None:
        """The text without a draft that the user may not read. None if they may not read its translation."""
        if text.published and text.is_successor:
            if not self.may_read_predecessor(text.published, text.key):
                text = text._replace(state="missing", entry=None, source="", published=None, is_successor=False)
        elif text.published:
            if not self._may_read(text.published, text.key):
                return None
        elif text.entry and is_in_doubt(text.entry, text.original):
            # What other sources hold counts as written with `toolHeaders`.
            other = Stored(self.alignment.version, text.entry.value, text.entry.original, "", 0)
            if not self.may_read_at(other, text.key):
                return None
        return text._replace(draft=None) if text.draft and not self._may_read(text.draft, text.key) else text

    def may_read_predecessor(self, text: Stored, key: str) -> bool:
        """It has no place by which to compare views, so its audience must get the same of both fields throughout."""
        if self._authors_view is None:
            return True
        fields = self.alignment.fields
        paths = frozenset(fields.path_of(field_key(own)) for own in (key, text.address.field))
        values = self._authors_view(text)
        if values is not None and (id(values), paths) not in self._agrees:
            theirs, mine = (
                {own: value for own, value in view.items() if fields.path_of(own) in paths}
                for view in (values, self.alignment.values)
            )
            self._agrees[id(values), paths] = theirs == mine
        return values is not None and self._agrees[id(values), paths]

    def may_read_at(self, text: Stored, key: str) -> bool:
        """Whether the user may read a text that is not among the stored ones, if it stood at this place."""
        placed = text._replace(address=self.alignment.version._replace(field=key))
        return key in self.with_stored([placed]).readable(PUBLISHED)

    def _may_have_lost_rights(self, text: Stored) -> bool:
        """Whether its audience now gets what looks like a teaser, as after the upstream has revoked their key.

        An editor's key is often revoked, and the tools' hardly ever. So for those, a shortened text is no such sign.
        """
        present = self._mine.get(text.address)
        if is_blank(present) or not text.entry.knows_original:
            return False
        return is_teaser_of(text.original, present, must_show_it=text.audience == TOOLS)

    def _may_read(self, text: Stored, key: str) -> bool:
        """Where the user gets a blank, they get no translation either."""
        present = self.alignment.originals.get(key)
        return text.address not in self.locked and not (is_blank(present) and is_in_doubt(text.entry, present))

    @cached_property
    def _mine(self) -> dict[Address, Any]:
        return _originals_by_address(self.alignment)


def is_in_doubt(entry: Entry, present: Any) -> bool:
    return is_stale(entry, present) if entry.knows_original else is_blank(present)


def _originals_by_address(alignment: Alignment) -> dict[Address, Any]:
    """The upstream's value for each stored text that has a place. For a guess out of context, that is its field's."""
    found = {}
    for mode in (PUBLISHED, DRAFT):
        guesses = alignment.out_of_context(mode)
        for key, text in alignment.texts(mode).items():
            whole = alignment.originals[field_key(key)]
            found[text.address] = [_IN_PART, whole] if key in guesses else alignment.originals[key]
    return found


def _seen(originals: Mapping[Address, Any], address: Address) -> Any:
    return visible_text(originals[address]) if address in originals else _ABSENT
