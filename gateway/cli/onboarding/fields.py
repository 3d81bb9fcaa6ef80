"""Guesses which field identifies a record, and which fields hold text for people."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

from gateway.wire.jsontext import Record, scalar_text

_ID_NAMES = ("id", "_id", "uid", "uuid", "pk", "sku", "code", "key", "slug")
_TEXT_WORDS = frozenset(
    """
    title name label headline heading subtitle description summary teaser abstract excerpt intro lead text body content
    caption alt message note notes comment question answer tagline bio
    """.split()
)
_OTHER_WORDS = frozenset(
    """
    id uid uuid sku slug code key token hash password url uri href link path email phone fax type kind status state role
    locale lang language currency unit color colour format mime date time at timezone user username first last file
    filename host class icon zip postcode street iban author
    """.split()
)
_NOT_TEXT = re.compile(
    r"""[\W\d_]*                         # numbers, dates, phone numbers
    |([a-z][a-z0-9+.-]*:|www\.|[./#])\S*  # URLs, paths, colours
    |\S+@\S+
    |\d{4}-\d\d-\d\d[T\ ].*
    |\w{3},\ \d\d\ \w{3}\ \d{4}.*
    |[0-9A-Fa-f-]{16,}
    |\S+\.[a-z0-9]{2,4}                   # files and hosts""",
    re.VERBOSE,
)
_ADDRESSABLE = re.compile(r"[^.\[\]%@\s][^.\[\]%]*")
_DEEPEST = 4


def unique_fields(records: Sequence[Record], preferred: str) -> list[str]:
    """The fields whose values could identify a record, the likeliest first."""

    def rank(name: str) -> int:
        names = (preferred, *_ID_NAMES)
        return names.index(name) if name in names else len(names) + (_words(name)[-1:] != ["id"])

    found = []
    for name in records[0] if records else ():
        values = {scalar_text(record.get(name)) for record in records}
        if len(values) == len(records) and all(value and " " not in value for value in values):
            found.append(name)
    return sorted(found, key=rank)


def text_fields(records: Sequence[Record], id_field: str) -> list[str]:
    samples: dict[str, list[str]] = {}
    for record in records:
        for path, value in _strings(record, "", 0):
            samples.setdefault(path, []).append(value.strip())
    return [path for path, values in samples.items() if path != id_field and _is_text(path, [v for v in values if v])]


def _strings(value: Any, path: str, depth: int) -> Iterator[tuple[str, str]]:
    if type(value) is str:
        yield path, value
    elif type(value) is dict and depth < _DEEPEST:
        for name, item in value.items():
            if _ADDRESSABLE.fullmatch(name):
                yield from _strings(item, f"{path}.{name}" if path else name, depth + 1)
    elif type(value) is list and not path.endswith("]"):
        by_id = all(type(item) is dict and scalar_text(item.get("id")) for item in value)
        for item in value:
            yield from _strings(item, path + ("[id]" if by_id else "[]"), depth)


def _words(name: str) -> list[str]:
    return [word.lower() for word in re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])", name)]


def _is_text(path: str, values: list[str]) -> bool:
    words = _words(re.sub(r"\[\w*\]", "", path).rpartition(".")[2])
    is_a_persons = words[-1:] == ["name"] and not _OTHER_WORDS.isdisjoint(words)
    if not values or is_a_persons or not _OTHER_WORDS.isdisjoint(words[-1:]):
        return False
    if 2 * sum(_NOT_TEXT.fullmatch(value) is not None for value in values) > len(values):
        return False
    if not _TEXT_WORDS.isdisjoint(words):
        return True
    is_enum = len(values) >= 6 and 3 * len(set(values)) <= len(values) and max(map(len, values)) < 25
    # Scripts without spaces count as prose too.
    return not is_enum and 2 * sum(" " in value or not value.isascii() for value in values) >= len(values)
