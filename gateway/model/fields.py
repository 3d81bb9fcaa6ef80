"""Field paths such as `title`, `seo.description`, `blocks[id].text` and `tags[]`.

A path names places in a record. Each place has a key, by which sources and files know it: the path itself, with
the item's id or position between the brackets (`blocks[intro].text`, `tags[0]`).
"""

import re
from collections.abc import Iterable, Iterator
from typing import Any

from gateway.wire.jsontext import Record, scalar_text

Slot = tuple[str, Any, Any]
"""A key, the object or array that holds the value, and its name or index there."""

_STEP = re.compile(r"([^.\[\]]+)(?:\[([^.\[\]]*)\])?")


class FieldPath:
    def __init__(self, text: str) -> None:
        matches = [_STEP.fullmatch(step) for step in text.split(".")]
        if not all(matches):
            raise ValueError("write a field as title, seo.description, blocks[id].text or blocks[].text")
        self.text = text
        self._steps: list[tuple[str, str | None]] = [(match[1], match[2]) for match in matches if match]
        self.names = tuple(name for name, _ in self._steps)
        self.root = self.names[0]
        self.is_plain = text == self.root
        self.key_pattern = r"\.".join(
            re.escape(name) + ("" if by is None else r"\[.+\]" if by else r"\[\d+\]") for name, by in self._steps
        )

    def slots(self, record: Record, *, vacant: bool = False) -> list[Slot]:
        """The places that exist in this record. With `vacant`, also those of which only the last name is absent."""
        found: list[Slot] = [("", [record], 0)]
        for number, (name, by) in enumerate(self._steps, 1):
            optional = vacant and by is None and number == len(self._steps)
            parents = [(f"{key}." if key else "", holder[at]) for key, holder, at in found]
            found = [
                (key + name, value, name)
                for key, value in parents
                if type(value) is dict and (optional or name in value)
            ]
            if by is not None:
                found = [slot for key, holder, at in found for slot in _items(key, holder[at], by)]
        return found


def _items(key: str, items: Any, by: str) -> Iterator[Slot]:
    if type(items) is not list:
        return
    for index, item in enumerate(items):
        label = (scalar_text(item.get(by)) if type(item) is dict else None) if by else str(index)
        if label:
            yield f"{key}[{label}]", items, index


class Fields:
    """The translatable fields of a resource."""

    def __init__(self, paths: Iterable[FieldPath]) -> None:
        self.paths = tuple(paths)
        self.roots = frozenset(path.root for path in self.paths)
        self.plain = tuple(path.text for path in self.paths if path.is_plain)
        self.nested = tuple(path for path in self.paths if not path.is_plain)
        self._is_key = re.compile("|".join(path.key_pattern for path in self.paths) or "(?!)", re.DOTALL).fullmatch

    def __bool__(self) -> bool:
        return bool(self.paths)

    def __contains__(self, key: str) -> bool:
        return self._is_key(key) is not None

    def slots(self, record: Record) -> list[Slot]:
        slots: list[Slot] = [(name, record, name) for name in self.plain if name in record]
        for path in self.nested:
            slots += path.slots(record)
        return slots

    def places(self, record: Record) -> list[Slot]:
        """Where the fields are or would be."""
        places: list[Slot] = [(name, record, name) for name in self.plain]
        for path in self.nested:
            places += path.slots(record, vacant=True)
        return places

    def values(self, record: Record) -> dict[str, Any]:
        """Each place's value, by key."""
        return {key: holder[at] for key, holder, at in self.slots(record)}

    def flattened(self, sent: Record) -> dict[str, Any]:
        """Values by key, from a record whose members are keys or nested as in the API. Unknown members stay."""
        inner = self.values({name: value for name, value in sent.items() if name not in self})
        found = {key.partition(".")[0].partition("[")[0] for key in inner}
        return {**{name: value for name, value in sent.items() if name not in found}, **inner}


def locate(value: Any, path: str) -> tuple[Record, str] | None:
    """The object that holds a dotted path's last name, and that name. It may have dots itself: `@odata.count`."""
    while type(value) is dict:
        if path in value:
            return value, path
        name, _, path = path.partition(".")
        value = value.get(name) if path else None
    return None


def dig(value: Any, path: str) -> Any:
    """The value at a dotted path, or None. The empty path is the value itself."""
    if not path:
        return value
    place = locate(value, path)
    return place[0][place[1]] if place else None
