"""Finds the member that says when a record was last changed."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

from gateway.cli.onboarding.envelopes import members
from gateway.cli.onboarding.index_spellings import names_modification_time
from gateway.model.field_path import dig
from gateway.wire.jsontext import Record

_OWN_PARTS = ("", "attributes", "meta", "sys")
"""Where a record has its own members. Any other object may be a related record."""


def modification_member(records: Sequence[Record]) -> str | None:
    """The path of a modification time that has a time zone.

    Every record must have it: where it is empty until the first edit, a filter on it misses new records.
    """
    for path, name, _ in members(records[0]):
        is_own = path.removesuffix(name).rstrip(".") in _OWN_PARTS
        if is_own and names_modification_time(name) and all(moment_of(dig(x, path)) is not None for x in records):
            return path
    return None


def moment_of(value: Any) -> float | None:
    """The seconds since 1970 of an ISO 8601 time. None for any other value, and for a time without a zone."""
    try:
        time = datetime.fromisoformat(value)
    except (TypeError, ValueError):
        return None
    return time.timestamp() if time.tzinfo else None
