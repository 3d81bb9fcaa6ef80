"""Decides what a dialect's write does to a record's stored versions. Nothing here does I/O."""

from collections.abc import Container, Mapping
from typing import Any

from gateway.model.site import Resource
from gateway.model.slugs import is_slug
from gateway.texts.alignment import Alignment
from gateway.texts.edits import DRAFT, PUBLISHED, Edit, Stored
from gateway.texts.staleness import is_blank, outlasts


def newly_written(
    alignment: Alignment,
    texts: Mapping[str, Any],
    shown: Mapping[str, Any],
    members: Container[str],
    is_read_back: bool,
) -> dict[str, Any]:
    """The sent texts without those that were only read and sent back.

    `members` are the names in the sent record, and `is_read_back` says that it has its id, as one that was read does.
    A field that is sent by itself, unchanged, is kept: that confirms a stale translation.
    """

    def is_echo(key: str, value: Any) -> bool:
        # Where the upstream's value stands in for a translation, sending it back must not replace that.
        stands_in = value == alignment.originals.get(key) and alignment.at(key, PUBLISHED) is not None
        return bool(value == shown.get(key)) and (stands_in or is_read_back or key not in members)

    return {key: value for key, value in texts.items() if not is_echo(key, value)}


def held_back(resource: Resource, alignment: Alignment) -> set[str]:
    """The places whose drafts translate an unpublished text, and would displace a live translation."""
    found = set()
    for key, live in alignment.texts(PUBLISHED).items():
        draft = alignment.at(key, DRAFT)
        present = alignment.originals[key]
        if draft and _is_served(resource, live, present) and not _is_served(resource, draft, present):
            found.add(key)
    return found


def outlasting(resource: Resource, before: Alignment, after: Alignment, *, over_blanks: bool) -> list[Edit]:
    """Edits that keep translations in service when an editor has changed their originals so that they would not be.

    With `over_blanks`, that holds for an original that was emptied too.
    """
    edits = []
    for mode in (PUBLISHED, DRAFT):
        was_served = {
            text.address
            for key, text in before.texts(mode).items()
            if _is_served(resource, text, before.originals[key])
        }
        for key, text in after.texts(mode).items():
            present = after.originals[key]
            # A rewritten paragraph is a new one.
            may_outlast = not after.fields.is_segment(key) and (over_blanks or not is_blank(present))
            if may_outlast and text.address in was_served and not _is_served(resource, text, present):
                edits.append(text.again()._replace(rewritten=present))
    return edits


def _is_served(resource: Resource, text: Stored, present: Any) -> bool:
    key = text.address.field
    if key == resource.slug and is_slug(present):
        return True
    return outlasts(text.entry, present, resource.stale_rule(key, present), is_segment=resource.fields.is_segment(key))
