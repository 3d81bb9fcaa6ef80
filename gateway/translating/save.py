"""Saves translations. Every way of writing comes through here, and nothing else writes a text to the store."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING, Generic, Literal, TypeVar

from gateway.model.site import Resource
from gateway.model.users import TOOLS, audience_of, refuse_drafter
from gateway.tasks.batches import slices
from gateway.texts.edits import PUBLISHED, Address, Edit, Result, Stored, batches
from gateway.texts.entry import UNKNOWN
from gateway.texts.policy import Way, outcome_of
from gateway.texts.publication import published_events
from gateway.texts.qa.context import qa_context
from gateway.texts.verdict import Judged, findings_in, in_words
from gateway.translating.slugs import shared_slugs
from gateway.translating.tool_context import ToolContext
from gateway.wire import jsontext
from gateway.wire.errors import Outage

if TYPE_CHECKING:
    from gateway.store.changes import Change
    from gateway.store.writing import Writer

_BATCH = 500
T = TypeVar("T")
JournalWay = Literal[
    "api", "import", "translate", "restore", "undo", "delete", "typing", "publish", "unpublish", "discard", "slugs"
]
"""How the history says that a change was made."""


@dataclass
class Saved(Generic[T]):
    result: T
    change: int | None
    """Its number in the history. None if no text has changed."""
    warnings: list[str]
    """Of slugs that several records now share, and of texts that have come back. A `Verdict` has the others."""


class Transaction:
    """What a way of writing does while it holds the store's write lock. It may read through `connection`.

    It refuses to change a published text for a user who may not publish, whichever way asks.
    """

    def __init__(self, context: ToolContext, change: Change, writer: Writer) -> None:
        self.connection = change.connection
        self.edits: list[Edit] = []
        """The slugs among all that it has written, and the texts that it has brought back."""
        self.warnings: list[str] = []
        self.drafted_in: set[str] = set()
        """The languages in which it has written drafts for a user who may not publish them."""
        self._site = context.site
        self._user = context.user
        self._only_drafts = context.only_drafts
        self._audience = audience_of(context.user)
        self._writer = writer
        self._change = change

    def stored(self, version: Address) -> list[Stored]:
        """A record's texts and drafts in one language, with what this transaction has written so far."""
        return self._writer.stored(version.resource, version.language, [version.record])

    def replaced(self, resource: str, code: str, ids: Sequence[str]) -> list[Stored]:
        """The texts and drafts that this transaction has so far taken out of a few hundred records."""
        from gateway.store import reading

        return reading.taken_out(self.connection, self._site.name, resource, code, ids, self._change.number)

    def write(
        self, given: Iterable[Judged], progress: Callable[[int], None] | None = None, *, moved: Sequence[Judged] = ()
    ) -> Counter[Result]:
        """Of several edits with one address, the last counts.

        `moved` go first. They keep stored texts in step with a write to the upstream, in any language.
        """
        if any(edit.address.mode == PUBLISHED for edit in moved):
            refuse_drafter(self._user, self._site.default.code, "change an original")
        edits: list[Edit] = list({edit.address: edit for edit in (*moved, *map(self._permitted, given))}.values())
        if self._audience != TOOLS:
            edits = [edit for batch in batches(edits, _BATCH) for edit in self._with_audiences(batch)]
        for resource in self._site.resources.values():
            if resource.fields.formatted:
                own = [edit for edit in edits if edit.address.resource == resource.name]
                self._writer.split_wholes(resource, own, self._only_drafts)
        self.edits += [edit for edit in edits if self._is_slug(edit.address)]
        return self._writer.apply(edits, progress)

    def write_typed(self, edits: list[Judged]) -> None:
        """For a draft that the editor saves every few words."""
        self._writer.way = "typing"
        if not (edits and self._writer.amend_draft(self._permitted(edits[0]))):
            self.write(edits)
        # Whoever types knows that it is a draft.
        self.drafted_in.clear()

    def put_back(self, current: list[Stored], back: Mapping[Address, Stored | None]) -> None:
        """Earlier texts return with their authors and times, and None removes."""
        for address in back:
            self._must_be_permitted(address, "undo a change to published texts")
        self._note_returned([text.again() for text in back.values() if text])
        self._writer.put_back(current, back)

    def restore(self, edits: list[Edit]) -> None:
        """Earlier texts are written anew, under the keys that they had."""
        for edit in edits:
            self._must_be_permitted(edit.address, "restore published texts")
        self._note_returned(edits)
        self._writer.apply(edits)

    def make_slugs(self) -> None:
        """For the records that it has written so far. A slug goes with the last text. `save` calls it in the end."""
        for resource in (resource for resource in self._site.addressed if resource.slug_from):
            self._writer.retire_lone(resource.name, resource.slug or "")
            for code, ids in self._writer.touched(resource.name).items():
                if not self._only_drafts(code):
                    self.make_slugs_for(resource, code, ids)

    def make_slugs_for(self, resource: Resource, code: str, ids: Sequence[str], *, renames: bool = False) -> None:
        from gateway.translating.made_slugs import slug_edits

        for language in (language for language in self._site.languages if language.code == code):
            for some in slices(ids):
                self._writer.apply(slug_edits(self.connection, self._site, resource, language, some, renames=renames))

    def retire(self, resource: str, record: str) -> None:
        """For a record that the upstream has deleted. `pipeline/write.py` decides who may ask it to."""
        self._writer.retire(resource, record)

    def _must_be_permitted(self, address: Address, action: str) -> None:
        if address.mode == PUBLISHED:
            refuse_drafter(self._user, address.language, action)

    def _permitted(self, edit: Edit) -> Edit:
        """A drafter's text is their own, whatever a file says. A later run could publish or reuse a machine's."""
        if not self._only_drafts(edit.address.language):
            return edit
        self._must_be_permitted(edit.address, "change a published text")
        if edit.value is not None:
            self.drafted_in.add(edit.address.language)
        return edit._replace(engine=None, author=None)

    def _is_slug(self, address: Address) -> bool:
        resource = self._site.resources.get(address.resource)
        return resource is not None and address.field == resource.slug

    def _with_audiences(self, edits: list[Edit]) -> Iterator[Edit]:
        """A text whose original the tools can read too is theirs, so that access to it outlasts its author."""
        from gateway.store.catalog import records as catalog
        from gateway.store.catalog.partitions import Partition

        resource = self._site.resources[edits[0].address.resource]
        partition = Partition(self._site.name, TOOLS, resource.name)
        cataloged = catalog.originals(self.connection, partition, {edit.address.record for edit in edits})
        known = {
            (record, jsontext.encode(original))
            for record, values in cataloged.items()
            for original in resource.fields.with_segments(values).values()
        }
        for edit in edits:
            is_known = edit.original is not UNKNOWN and (edit.address.record, jsontext.encode(edit.original)) in known
            yield edit._replace(audience=TOOLS if is_known else self._audience) if edit.audience is None else edit

    def _note_returned(self, edits: list[Edit]) -> None:
        """What was stored once may always come back, so its findings are only warnings."""
        self.edits += edits
        for edit in edits:
            name, code, record, key, mode = edit.address
            resource = self._site.resources.get(name)
            if resource and mode == PUBLISHED and edit.value is not None and key in resource.fields:
                found = findings_in(resource.fields, edit, qa_context(self._site, code))
                if told := in_words(finding for finding in found if outcome_of(finding.kind, Way.HISTORY)):
                    self.warnings.append(f"{name}/{record}/{key} in {code}: {told}")


async def save(
    context: ToolContext,
    author: str,
    way: JournalWay,
    work: Callable[[Transaction], T],
    *,
    dry_run: bool = False,
    run: str = "",
    file: str = "",
    undoes: int = 0,
) -> Saved[T]:
    """Runs `work` in the store's own thread, as one change: all of it or nothing. It is on disk when this returns.

    Changes with the same `run` are one entry in the history. That also shows `file`, and marks what it `undoes`.
    """
    # SQLAlchemy is loaded only where a store is used.
    from gateway.store import events
    from gateway.store.writing import Writer
    from gateway.translating.webhooks.work import reopened_work

    def make(change: Change) -> tuple[Saved[T], list[Edit]]:
        change.run = run
        change.file = file
        change.undoes = undoes
        writer = Writer(change, context.site.name, author, way)
        transaction = Transaction(context, change, writer)
        result = work(transaction)
        transaction.make_slugs()
        events.add(change.connection, context.site, published_events(context.site, writer.published))
        events.add(change.connection, context.site, reopened_work(change, context.site, writer.losing_texts))
        if codes := ", ".join(sorted(transaction.drafted_in)):
            transaction.warnings.append(f"saved as a draft for review, since {author} may not publish in {codes}")
        return Saved(result, change.number if change.is_in_journal else None, transaction.warnings), transaction.edits

    saved, edits = await context.store.write(make, dry_run=dry_run)
    # The texts are stored by now, so a failure must not say otherwise.
    with suppress(Outage):
        saved.warnings += await shared_slugs(context, edits, reads_upstream=way in ("api", "import"))
    return saved
