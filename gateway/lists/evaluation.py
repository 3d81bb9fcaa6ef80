"""Filters and sorts finished records, by the text that the client sees."""

import fnmatch
import operator
import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from gateway.lists.collation import collation_key
from gateway.model.criteria import Compare, Condition, Group, Search, SortKey
from gateway.model.fields import Fields
from gateway.model.locales import primary
from gateway.wire.jsontext import Record

Verdict = bool | None
"""None is SQL's unknown: a comparison with null matches neither as it is nor negated."""

_ORDERINGS = {"lt": operator.lt, "lte": operator.le, "gt": operator.gt, "gte": operator.ge}


def values_at(value: Any, names: Sequence[str]) -> list[Any]:
    """The values at a path, through any arrays on the way. Empty if the path does not exist."""
    if type(value) is list:
        if names and names[0].isdecimal():
            return values_at(value[int(names[0])], names[1:]) if int(names[0]) < len(value) else [None]
        return [found for item in value for found in values_at(item, names)] if value else [None]
    if not names or value is None:
        return [value]
    return values_at(value[names[0]], names[1:]) if type(value) is dict and names[0] in value else []


def _texts(value: Any) -> Iterator[str]:
    if type(value) is dict:
        value = [item for key, item in value.items() if key != "_locales"]
    if type(value) is list:
        for item in value:
            yield from _texts(item)
    elif value is not None:
        yield _text(value)


def _text(value: Any) -> str:
    return str(value).lower() if type(value) is bool else str(value)


class Evaluator:
    def __init__(self, tag: str, fields: Fields, nulls_last: bool = False) -> None:
        self._null = (2 if nulls_last else -1, 0)
        self._collate = collation_key(tag)
        self._fields = fields
        self._dots = str.maketrans({"İ": "i", **({"I": "ı"} if primary(tag) in ("tr", "az") else {})})

    def sort_value(self, record: Record, key: SortKey) -> tuple[int, Any]:
        """Numbers come before texts."""
        value = next(iter(values_at(record, key.field.split("."))), None)
        if isinstance(value, int | float):
            return 0, value
        return (
            self._null
            if value is None
            else (1, self._collate(value if type(value) is str else " ".join(_texts(value))))
        )

    def test(self, condition: Condition) -> Callable[[Record], Verdict]:
        if isinstance(condition, Group):
            return _grouped(condition.kind, [self.test(part) for part in condition.parts])
        if isinstance(condition, Search):
            wanted = self._folded(condition.text)
            searched = (lambda record: record) if condition.everywhere else self._fields.values
            return lambda record: any(wanted in self._folded(text) for text in _texts(searched(record)))
        assert isinstance(condition, Compare)
        names = condition.field.split(".")
        if condition.operator == "null":
            return lambda record: all(value is None for value in values_at(record, names))
        matches = self._matcher(condition)

        def compare(record: Record) -> Verdict:
            values = [value for value in values_at(record, names) if value is not None]
            return any(map(matches, values)) if values else None

        return compare

    def _matcher(self, condition: Compare) -> Callable[[Any], bool]:
        prepare = self._folded if condition.ignore_case else _composed
        wanted, kind = prepare(condition.value), condition.operator
        number = _number(condition.value)
        if kind in _ORDERINGS:
            holds, key = _ORDERINGS[kind], self._collate(condition.value)
            return lambda value: bool(
                holds(value, number)
                if number is not None and isinstance(value, int | float)
                else holds(self._collate(_text(value)), key)
            )
        # fnmatch builds expressions that cannot backtrack exponentially.
        glob = re.compile(fnmatch.translate(wanted) if kind == "glob" else "").match
        tests: dict[str, Callable[[str], object]] = {
            "eq": wanted.__eq__,
            "contains": lambda text: wanted in text,
            "starts": lambda text: text.startswith(wanted),
            "ends": lambda text: text.endswith(wanted),
            "word": lambda text: f" {wanted}" in f" {text}",
            "glob": glob,
        }
        test = tests[kind]
        return lambda value: (kind == "eq" and value == number) or any(test(prepare(text)) for text in _texts(value))

    def _folded(self, text: str) -> str:
        return _composed(text).translate(self._dots).casefold()


def _composed(text: str) -> str:
    return unicodedata.normalize("NFC", text)


def _number(text: str) -> float | None:
    if re.fullmatch(r"-?[0-9]{1,30}", text):
        return int(text)
    return float(text) if re.fullmatch(r"-?[0-9]*\.[0-9]+", text) else None


def _grouped(kind: str, tests: Sequence[Callable[[Record], Verdict]]) -> Callable[[Record], Verdict]:
    decisive = kind == "any"

    def test(record: Record) -> Verdict:
        verdicts = [each(record) for each in tests]
        verdict = decisive if decisive in verdicts else None if None in verdicts else not decisive
        return (None if verdict is None else not verdict) if kind == "not" else verdict

    return test


def in_order(rows: list[tuple[int, list[tuple[int, Any]]]], sort: Sequence[SortKey]) -> list[int]:
    """`rows` has each record's position and sort values. Ties keep the upstream's order."""
    for index, key in reversed(list(enumerate(sort))):
        rows.sort(key=_by_value(index), reverse=key.descending)
    return [position for position, _ in rows]


def _by_value(index: int) -> Callable[[tuple[int, list[tuple[int, Any]]]], tuple[int, Any]]:
    return lambda row: row[1][index]
