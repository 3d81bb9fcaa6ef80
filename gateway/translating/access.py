"""Keeps a gateway user from the translations of text that the upstream hides from them.

A translation is in doubt where this user gets something else than its original. That is either a real change or a
mask. It is a real change if its author now gets the same as this user.
"""

from collections.abc import Mapping, Sequence, Set
from typing import Any

from gateway.model.fields import Fields
from gateway.model.language import Language
from gateway.model.site import Resource
from gateway.texts.edits import DRAFT, PUBLISHED, VERSION, Address, Edit, Stored
from gateway.texts.entry import Entry
from gateway.texts.field_edits import split_stored
from gateway.texts.placement import Placement
from gateway.texts.staleness import is_blank, is_stale, visible_text
from gateway.translating import blanks
from gateway.translating.status import Text
from gateway.translating.tool_context import ToolContext
from gateway.wire.errors import Outage, Problem, excerpt
from gateway.wire.jsontext import Record

_ABSENT: Any = object()


class Access:
    """One user's view of one record's stored texts in one language. `originals` are what that user gets."""

    def __init__(
        self,
        fields: Fields,
        version: Address,
        originals: Mapping[str, Any],
        stored: Sequence[Stored],
        withheld: Set[str] = frozenset(),
    ) -> None:
        self._fields = fields
        self._version = version
        self._originals = originals
        self._withheld = withheld
        self._authors_originals: dict[str, Mapping[str, Any]] = {}
        self.update(stored)

    def update(self, stored: Sequence[Stored]) -> None:
        """For a fresh read of the store inside a transaction."""
        record = self._version[:3]
        self._stored = split_stored(self._fields, (text for text in stored if text.address[:3] == record))
        self.placement = self._placed(self._originals)
        self._mine = self._present(self.placement) if self._stored else {}
        self._doubted = [
            text
            for text in self._stored
            if text.address.field != VERSION
            and (text.address not in self._mine or is_doubtful(text.entry, self._mine[text.address]))
        ]

    def authors_in_doubt(self) -> dict[str, float]:
        """Each with the time of their newest text that is in doubt. Those texts are locked until `hear` is called."""
        return {text.author: text.written_at for text in sorted(self._doubted, key=lambda text: text.written_at)}

    def hear(self, author: str, originals: Mapping[str, Any]) -> None:
        """What an author gets of the record now."""
        self._authors_originals[author] = originals

    def readable(self, mode: str) -> dict[str, Stored]:
        """By the keys of their places. Where the user gets a blank, they get no translation either."""
        locked = self.locked()
        doubted = {text.address for text in self._doubted}
        return {
            key: text
            for key, text in self.placement.texts(mode).items()
            if text.address not in locked and not (text.address in doubted and is_blank(self.placement.originals[key]))
        }

    def locked(self) -> set[Address]:
        """What the user may neither read, overwrite nor delete."""
        found = set()
        for author in {text.author for text in self._doubted}:
            if (originals := self._authors_originals.get(author)) is self._originals:
                continue
            theirs = self._present(self._placed(originals)) if originals is not None else None
            for address in (text.address for text in self._doubted if text.author == author):
                if theirs is None or _seen(theirs.get(address, _ABSENT)) != _seen(self._mine.get(address, _ABSENT)):
                    found.add(address)
        return found

    def check(self, edits: Sequence[Edit]) -> None:
        """Publishing a text removes its draft, and a draft is there to be published, so both modes count."""
        locked = {address.field for address in self.locked()}
        if refused := [edit.address.field for edit in edits if edit.address.field in locked]:
            named = excerpt(", ".join(refused))
            raise Problem(
                403, f"The upstream does not show you the text of {named}, so you cannot change its translation."
            )
        if hidden := [key for key in blanks.over_blanks(edits) if key in self._withheld]:
            raise Problem(409, f"{min(hidden)}: {blanks.REFUSAL}.")

    def deletions(self, modes: Sequence[str]) -> list[Edit]:
        """Of all texts in these modes that are not locked."""
        locked = {address.field for address in self.locked()}
        return [
            Edit(t.address, None) for t in self._stored if t.address.mode in modes and t.address.field not in locked
        ]

    def _placed(self, originals: Mapping[str, Any]) -> Placement:
        return Placement(self._fields, originals, self._version, self._stored)

    @staticmethod
    def _present(placement: Placement) -> dict[Address, Any]:
        """The upstream's value for each stored text that has a place."""
        placed = (pair for mode in (PUBLISHED, DRAFT) for pair in placement.texts(mode).items())
        return {text.address: placement.originals[key] for key, text in placed}


def is_doubtful(entry: Entry, present: Any) -> bool:
    return is_stale(entry, present) if entry.knows_original else is_blank(present)


def _seen(value: Any) -> Any:
    return value if value is _ABSENT else visible_text(value)


async def access_to(
    context: ToolContext,
    resource: Resource,
    code: str,
    record_id: str,
    record: Record | None,
    stored: Sequence[Stored] | None = None,
) -> Access:
    """Reads the record as the authors of the texts in doubt, where their credentials differ from the user's."""
    if stored is None:
        stored = await context.store.of_records(context.site.name, resource.name, code, [record_id])
    originals = resource.fields.values(record or {})
    version = Address(resource.name, code, record_id, "")
    access = Access(resource.fields, version, originals, stored, blanks.withheld(resource, record))
    for author in access.authors_in_doubt():
        if (other := context.of_author(author)) is context:
            access.hear(author, originals)
            continue
        try:
            access.hear(author, resource.fields.values(await other.original(resource, record_id) or {}))
        except Problem as problem:
            if isinstance(problem, Outage):
                raise
    return access


async def open_to_user(
    context: ToolContext,
    resource: Resource,
    language: Language,
    records: Mapping[str, Record],
    texts: list[Text],
    mode: str = PUBLISHED,
) -> list[Text]:
    """A survey's texts, without those that the context's user may not read. A command reads them all."""
    doubted: dict[str, list[Text]] = {}
    for text in texts if context.user else ():
        if text.entry and is_doubtful(text.entry, text.original):
            doubted.setdefault(text.key.id, []).append(text)
    hidden = set()
    for record_id, own in doubted.items():
        stored = []
        if resource.is_writable:
            stored = await context.store.of_records(context.site.name, resource.name, language.code, [record_id])
        # What other sources hold counts as written with `toolHeaders`.
        version = Address(resource.name, language.code, record_id, "")
        from_store = {spec.name for spec in resource.sources if spec.is_writable}
        others = [
            Stored(version._replace(field=t.key.field), t.value, t.entry.original, "", 0)
            for t in own
            if t.entry and t.source not in from_store
        ]
        access = await access_to(context, resource, language.code, record_id, records[record_id], [*stored, *others])
        readable = access.readable(PUBLISHED) | access.readable(mode)
        hidden |= {text.key for text in own if text.key.field not in readable}
    return [text for text in texts if text.key not in hidden]
