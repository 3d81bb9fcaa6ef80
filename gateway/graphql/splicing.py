"""Adds aliased fields to the client's own text, and takes the places in the upstream's errors back to that text.

Each selection set gets a *marker*, a `__typename` under an alias with the set's number. An object in the answer then
shows its type, and which sets applied to it.
"""

import re
from bisect import bisect_right
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from gateway.graphql.document import Operation

_LINE_END = re.compile(r"\r\n|\n|\r")


class Splice(NamedTuple):
    """Puts a text in place of the document's characters from `start` to `end`."""

    start: int
    end: int
    text: str


def marker(operation: Operation, position: int) -> str:
    return f"{operation.prefix}{position}"


def id_alias(operation: Operation, type_name: str) -> str:
    """Each type has its own, since a server refuses one alias for an `ID!` here and an `Int` there."""
    return f"{operation.prefix}id_{type_name}"


def additions(operation: Operation, ids: Iterable[tuple[int, str]], id_fields: Mapping[str, str]) -> list[Splice]:
    """The markers, and for each of `ids` the id of that type in that set."""
    texts = [f" {marker(operation, position)}:__typename" for position in range(len(operation.sets))]
    for position, type_name in sorted(ids):
        texts[position] += f" ...on {type_name}{{{id_alias(operation, type_name)}:{id_fields[type_name]}}}"
    return [Splice(one.end, one.end, text) for one, text in zip(operation.sets, texts, strict=True)]


class Spliced:
    def __init__(self, original: str, splices: Iterable[Splice]) -> None:
        self._original = original
        self._splices = sorted(splices)
        self._starts = []
        """Where each splice begins in the new text."""
        pieces = []
        position = 0
        growth = 0
        for splice in self._splices:
            pieces += [original[position : splice.start], splice.text]
            self._starts.append(splice.start + growth)
            growth += len(splice.text) - (splice.end - splice.start)
            position = splice.end
        self.text = "".join(pieces) + original[position:]

    def restore_locations(self, errors: Any) -> None:
        """In place."""
        objects = [error for error in errors if type(error) is dict] if type(errors) is list else []
        places = [place for error in objects if type(error.get("locations")) is list for place in error["locations"]]
        if not places:
            return
        sent_lines = _line_starts(self.text)
        own_lines = _line_starts(self._original)
        for place in places:
            if type(place) is not dict or not (type(place.get("line")) is type(place.get("column")) is int):
                continue
            if not (1 <= place["line"] <= len(sent_lines) and place["column"] >= 1):
                continue
            position = self._in_original(sent_lines[place["line"] - 1] + place["column"] - 1)
            # graphql-core 3.2 gives a line's first column as the end of the line before, which this keeps.
            place["line"] = bisect_right(own_lines, position)
            place["column"] = position - own_lines[place["line"] - 1] + 1

    def _in_original(self, position: int) -> int:
        index = bisect_right(self._starts, position) - 1
        if index < 0:
            return position
        splice = self._splices[index]
        inside = position - self._starts[index]
        # JavaScript counts an emoji as two columns, so that a field just before a marker may seem to lie in it.
        return splice.start + inside if inside < len(splice.text) else splice.end + inside - len(splice.text)


def _line_starts(text: str) -> list[int]:
    return [0, *(match.end() for match in _LINE_END.finditer(text))]
