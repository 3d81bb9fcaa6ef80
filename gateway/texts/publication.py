"""Decides which of a write's effects reach readers, and which events they make."""

from collections.abc import Iterable, Sequence

from gateway.model.site import NO_DEFAULT, Site
from gateway.model.webhooks import Event
from gateway.texts.edits import PUBLISHED, Address, Edit, Effects, Stored
from gateway.texts.entry import Entry, Notes
from gateway.texts.staleness import is_blank


def changed_for_readers(current: Sequence[Stored], effects: Effects) -> list[Address]:
    """The published versions that gain, lose or change a text. Who made or confirmed one is nothing to readers."""
    after: dict[Address, Entry | None] = {stored.address: None for stored, _ in effects.removed}
    after |= {stored.address: stored.entry for stored in effects.amended}
    after |= {edit.address: _entry_of(edit) for edit in effects.added if not _marks_a_new_record(edit)}
    before = {stored.address: stored.entry for stored in current}
    changed = (address for address, entry in after.items() if entry != before.get(address))
    return list(dict.fromkeys(address.version for address in changed if address.mode == PUBLISHED))


def losing_texts(effects: Effects, *, brings_back: bool) -> list[Address]:
    """Returns the published versions that lose a text. With `brings_back`, an earlier and maybe stale one returns."""
    blanked = {edit.address for edit in effects.added if is_blank(edit.value)}
    lost = (
        text.address
        for text, reason in effects.removed
        if reason == "deleted" or (reason == "overwritten" and (brings_back or text.address in blanked))
    )
    return list(dict.fromkeys(address.version for address in lost if address.mode == PUBLISHED))


def published_events(site: Site, versions: Iterable[Address]) -> list[Event]:
    """Returns an event for each language whose readers get one of these versions, if only as a fallback."""
    ids: dict[tuple[str, str], list[str]] = {}
    for version in versions:
        for language in site.offered:
            if version.language in language.chain or version.language == NO_DEFAULT:
                ids.setdefault((language.code, version.resource), []).append(version.record)
    return [Event("published", code, resource, own) for (code, resource), own in ids.items()]


def everything_replaced(site: Site) -> list[Event]:
    """Returns the events for a change that may have replaced any text."""
    resources = [resource.name for resource in site.resources.values() if resource.is_writable and resource.fields]
    codes = [language.code for language in site.offered if not language.is_default]
    published = [Event("published", code, resource, None) for code in codes for resource in resources]
    work = [Event("work", language.code, resource, None) for language in site.languages[1:] for resource in resources]
    return published + work


def _entry_of(edit: Edit) -> Entry:
    return Entry(edit.value, edit.original, Notes(edit.rewritten, tuple(edit.lookalikes), edit.pairing))


def _marks_a_new_record(edit: Edit) -> bool:
    """This mark hides a record that readers have never had. Its own language may have only a draft."""
    return edit.address.language == NO_DEFAULT and edit.value is True
