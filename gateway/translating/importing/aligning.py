"""Fits a file's texts to the records as they now are: blocks may have moved, or got new ids, since the export."""

from collections.abc import AsyncIterator, Container, Mapping, Sequence
from typing import Any, NamedTuple

from gateway.model.fields import Fields
from gateway.model.parsed import field_key
from gateway.model.site import Resource
from gateway.texts.access import Access
from gateway.texts.alignment import Alignment, aligned, pairs
from gateway.texts.edits import DRAFT, PUBLISHED, Address, Edit, Stored
from gateway.texts.entry import UNKNOWN, Entries, Entry
from gateway.texts.field_edits import edits_for
from gateway.texts.policy import Way
from gateway.texts.predecessors import predecessors
from gateway.texts.qa.context import QaContext, qa_context
from gateway.texts.segmentation import split_stored
from gateway.texts.staleness import is_blank, is_stale, same_text
from gateway.texts.verdict import Judged, in_words, judge
from gateway.translating.access import access_to
from gateway.translating.importing.conflicts import (
    difference,
    displaces,
    is_copy,
    may_outdate,
    repeated,
    reverts,
    untouched,
)
from gateway.translating.tool_context import ToolContext
from gateway.wire.jsontext import Record


class Placed(NamedTuple):
    """What becomes of one of the file's texts."""

    given: Address
    """Its address in the file."""
    edits: Sequence[Edit] = ()
    refusal: str = ""
    warning: str = ""
    present: Any = UNKNOWN
    """The original in the place that it was found to have."""
    is_current: bool = False
    """Whether it was made from that original."""
    is_revert: bool = False
    is_copy: bool = False
    """Whether it only repeats its original, and so leaves a translation as it is."""
    untouched: Stored | None = None
    """The stored text, if the file has it as it was exported for review."""
    changes: Sequence[str] = ()
    judged: Sequence[Judged] = ()
    """What the checks have made of `edits`."""


class _Version(NamedTuple):
    """What is known of one record in one language."""

    record: Record | None
    stored: list[Stored]
    earlier: dict[str, list[Stored]]
    """By key: the texts that the store had before, and those of the sources that it stands in front of."""


def may_see_less(context: ToolContext) -> bool:
    """Whether the upstream may hide from the context's user what it shows to another."""
    return context.user is not None and any(user.upstream_headers for user in context.site.users.values())


async def placed(
    context: ToolContext,
    resource: Resource,
    records: Mapping[str, Record],
    edits: Sequence[Edit],
    *,
    overwrite: bool,
    approved: Container[Address],
    are_located: bool = False,
) -> AsyncIterator[Placed]:
    """The edits are of one language and a few hundred records. Of the `approved`, the file says they are translated.

    If they `are_located`, they stand under the keys of their present places already.
    """
    code = edits[0].address.language
    by_record: dict[str, list[Edit]] = {}
    for edit in edits:
        by_record.setdefault(edit.address.record, []).append(edit)
    versions = await _versions(context, resource, code, records, list(by_record))
    unapproved = (edit for edit in edits if edit.address not in approved)
    copies = set() if overwrite else {edit.address for edit in unapproved if is_copy(edit)}
    copied = {address.record: record for address in copies if (record := versions[address.record].record) is not None}
    elsewhere = await context.elsewhere(resource, code, copied) if copied else []
    for record_id, version in versions.items():
        others = [texts[record_id] for texts in elsewhere if record_id in texts]
        own = by_record[record_id]
        for result in await _of_record(context, resource, version, own, overwrite, copies, others, are_located):
            yield result


async def _versions(
    context: ToolContext, resource: Resource, code: str, records: Mapping[str, Record], ids: list[str]
) -> dict[str, _Version]:
    versions = {record_id: _Version(records.get(record_id), [], {}) for record_id in ids}
    for text in await context.store.of_records(context.site.name, resource.name, code, ids):
        versions[text.address.record].stored.append(text)
    earlier = await context.store.corrected(context.site.name, resource.name, code, ids)
    for text in (*earlier, *await _covered(context, resource, code, versions)):
        for part in split_stored(resource.fields, [text]):
            versions[text.address.record].earlier.setdefault(part.address.field, []).append(part)
    return versions


async def _covered(
    context: ToolContext, resource: Resource, code: str, versions: Mapping[str, _Version]
) -> list[Stored]:
    """The other sources' texts for which the store has one of its own. An earlier export had them."""
    records = {name: version.record for name, version in versions.items() if version.record and version.stored}
    if not records:
        return []
    found = []
    for texts in await context.elsewhere(resource, code, records):
        for name in texts.keys() & records.keys():
            for text in versions[name].stored:
                entry = texts[name].get(text.address.field)
                if entry is not None and text.address.mode == PUBLISHED:
                    found.append(text._replace(value=entry.value, original=UNKNOWN))
    return found


async def _of_record(
    context: ToolContext,
    resource: Resource,
    version: _Version,
    edits: list[Edit],
    overwrite: bool,
    copies: Container[Address],
    others: Sequence[Entries],
    are_located: bool,
) -> list[Placed]:
    """`copies` must not displace a translation, in the store or among the other sources' in `others`."""
    address = edits[0].address.version
    fields = resource.fields
    record = version.record
    in_file = {edit.address.field: Entry(edit.value, edit.original) for edit in edits}
    alignment = Alignment(fields, fields.values(record or {}), address, version.stored, [in_file])
    results = []
    for mode in dict.fromkeys(edit.address.mode for edit in edits):
        own = [edit for edit in edits if edit.address.mode == mode]
        results += [_located(alignment, edit) for edit in own] if are_located else _in_place(fields, alignment, own)
    if context.user:
        access = await access_to(context, resource, address, record, version.stored)
    else:
        access = Access(alignment, None, resource.withheld(record or {}))
    if overwrite:
        results = [x._replace(edits=[_with_engine(edit, version.earlier) for edit in x.edits]) for x in results]
    qa = qa_context(context.site, address.language)
    only_drafts = context.only_drafts(address.language)
    results = [_checked(result, access, qa, only_drafts=only_drafts) for result in results]
    results = _without_untouched_predecessors(results, alignment)
    results = [_weighed(x, alignment, None if overwrite else version.earlier, context.user is None) for x in results]
    behind = [aligned(fields, alignment.originals, texts) for texts in others]
    return [_unless_displacing(x, alignment, behind) if x.given in copies else x for x in results]


def _unless_displacing(result: Placed, alignment: Alignment, behind: Sequence[Entries]) -> Placed:
    for edit in result.judged:
        key = alignment.place_of(edit.address.field)
        stored = alignment.stored[PUBLISHED].get(edit.address.field)
        served = stored.entry if stored else next((texts[key] for texts in behind if key in texts), None)
        if displaces(edit, served):
            return Placed(result.given, is_copy=True)
    return result


def _without_untouched_predecessors(results: list[Placed], alignment: Alignment) -> list[Placed]:
    """An export shows a text's predecessor as its stale translation. To send that back is not to confirm it."""
    if not alignment.stored[PUBLISHED]:
        return results
    found = predecessors(alignment, alignment.originals.keys() - alignment.texts(PUBLISHED).keys())

    def kept(result: Placed) -> Placed:
        for edit in result.judged:
            if old := untouched(edit, found.get(alignment.place_of(edit.address.field)), None):
                return Placed(result.given, untouched=old)
        return result

    return list(map(kept, results))


def _checked(result: Placed, access: Access, qa: QaContext, *, only_drafts: bool) -> Placed:
    # Whoever may not see a text is told that, and nothing of what is stored.
    is_locked = result.given.field in access.locked_keys
    edits = [Edit(result.given, None)] if is_locked else result.edits
    verdict = judge(access, edits, Way.IMPORT, qa, only_drafts=only_drafts)
    errors = in_words(verdict.errors)
    if errors and not verdict.edits:
        return Placed(result.given, (), errors)
    if edits and not verdict.edits:
        # It repeats what is published, which takes no draft.
        return Placed(result.given, untouched=access.alignment.stored[PUBLISHED].get(edits[-1].address.field))
    warnings = (errors and f"it is a draft, since {errors}", result.warning, in_words(verdict.warnings))
    return result._replace(judged=verdict.edits, warning="; ".join(filter(None, warnings)))


def _with_engine(edit: Edit, earlier: Mapping[str, list[Stored]]) -> Edit:
    """A machine's text that is brought back with its mark is still the machine's."""
    made = repeated(edit, (text for text in earlier.get(edit.address.field, ()) if text.engine))
    return edit._replace(engine=made.engine) if made else edit


def _weighed(
    result: Placed, alignment: Alignment, earlier: Mapping[str, list[Stored]] | None, sees_all: bool
) -> Placed:
    """Check a result against what the store has, and list its changes. With `earlier` None, it overwrites that."""
    changes = []
    present = result.present
    for edit in result.judged:
        key = edit.address.field
        published = alignment.stored[PUBLISHED].get(key)
        draft = alignment.stored[DRAFT].get(key)
        if kept := untouched(edit, published, draft):
            return Placed(result.given, untouched=kept)
        if earlier is not None and present is UNKNOWN and may_outdate(edit, published, earlier.get(key, ())):
            return Placed(result.given, (), "the stored translation is of another original; --overwrite replaces it")
        if (
            earlier
            and edit.value is not None
            and reverts(edit, result.is_current, published, draft, earlier.get(key, ()))
        ):
            return Placed(result.given, is_revert=True)
        if change := difference(edit, published, draft):
            # A user who gets a blank or no record gets no translation of it either.
            is_hidden = not sees_all and (published or draft) and (present is UNKNOWN or is_blank(present))
            changes.append("its translation is replaced" if is_hidden else change)
    return result._replace(changes=changes)


def _in_place(fields: Fields, alignment: Alignment, edits: list[Edit]) -> list[Placed]:
    """Find the present place of each edit. All are of one record, language and mode."""
    units = {edit.address.field: Entry(edit.value, edit.original) for edit in edits}
    places = {given: key for key, given in pairs(fields, alignment.originals, units).items()}
    return [_at(alignment, places.get(edit.address.field), edit) for edit in edits]


def _located(alignment: Alignment, edit: Edit) -> Placed:
    """Place an edit that has its key. It keeps all that the file tells of how it was made."""
    key = edit.address.field
    if key not in alignment.originals:
        return Placed(edit.address, (), "no record has this text")
    result = _for_original(alignment, key, edit)
    edits = [
        own._replace(
            author=edit.author, engine=edit.engine, audience=edit.audience, pairing=edit.pairing or own.pairing
        )
        for own in result.edits
    ]
    return result._replace(edits=edits, warning="")


def _at(alignment: Alignment, key: str | None, edit: Edit) -> Placed:
    """Place one edit. `key` is where its original, or a text like it, now stands."""
    given = edit.address
    fields = alignment.fields
    originals = alignment.originals
    if key is None and given.field in originals:
        return Placed(given, (), "another text now stands in its place")
    if key is None:
        result = _fitted(alignment, given.field, edit)
        warning = "the record no longer has its text, so it is an orphan for now" if originals else ""
        return result._replace(warning=warning)
    if key == given.field and fields.is_segment(key):
        # The digest in the key shows that the file's original is this one, whatever a tool has done to its spelling.
        edit = edit._replace(original=originals[key])
    return _for_original(alignment, key, edit)


def _for_original(alignment: Alignment, key: str, edit: Edit) -> Placed:
    """Place an edit at `key`, unless it is stale and would replace a current translation."""
    given = edit.address
    present = alignment.originals[key]
    published = alignment.at(key, PUBLISHED)
    is_current = same_text(edit.original, present)
    if not is_current and published and not is_stale(published.entry, present):
        return Placed(given, (), "it is of another original, and the present one has a translation")
    result = _fitted(alignment, key, edit)
    warning = "" if is_current else "it is of another original than the upstream has, so it is stale"
    return result._replace(warning=warning, present=present, is_current=is_current)


def _fitted(alignment: Alignment, key: str, edit: Edit) -> Placed:
    """Turn the file's edit into those for the store: under its stored key, and in segments where it is rich text."""
    given = edit.address
    path = alignment.fields.path_of(key)
    mode = edit.address.mode
    present = alignment.originals.get(key)
    if not (path and (path.repeats or path.format)):
        return Placed(given, [edit])
    if path.format and key in alignment.originals:
        if same_text(edit.original, present) and edit.confirms and mode == PUBLISHED:
            return Placed(given, edits_for(alignment, {key: edit.value}, mode))
        if mode == PUBLISHED and _has_published_segments(alignment, key):
            return _over_segments(alignment, key, edit)
    fitted = alignment.edit(key, edit.value, mode)._replace(original=edit.original, confirms=edit.confirms)
    return Placed(given, [fitted])


def _has_published_segments(alignment: Alignment, key: str) -> bool:
    return any(name != key and field_key(name) == key for name in alignment.texts(PUBLISHED))


def _over_segments(alignment: Alignment, key: str, edit: Edit) -> Placed:
    """For a whole translation that the file does not confirm for the present original. It must fit the segments."""
    if not same_text(edit.original, alignment.originals[key]):
        return Placed(edit.address, (), "it is not for the present original, whose segments have translations")
    edits = edits_for(alignment, {key: edit.value}, PUBLISHED)
    if all(alignment.fields.is_segment(own.address.field) for own in edits if own.value is not None):
        return Placed(edit.address, [own._replace(confirms=False) for own in edits])
    cause = "its paragraphs or markup differ from the original's, whose segments have translations"
    advice = f"to replace those, give its original too, as in a column '{key} (original)', and no mark"
    return Placed(edit.address, (), f"{cause}; {advice}")
