"""Filters and sorts finished records, by the text that the client sees."""

import operator
import re
import struct
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

from gateway.lists.collation import collation_key
from gateway.lists.folding import equals, folded, spellings_in
from gateway.lists.patterns import text_test
from gateway.model.criteria import Compare, Condition, Group, Search, SortKey, Within
from gateway.model.fields import Fields
from gateway.model.locales import primary
from gateway.model.selection import ADDED_MEMBERS, OWN_MEMBERS
from gateway.wire.jsontext import Record

_ORDERINGS = {"lt": operator.lt, "lte": operator.le, "gt": operator.gt, "gte": operator.ge}
_LARGEST = 1e308
_SIGN = 1 << 63
_TIMESTAMP = re.compile(r"\d{4}-\d\d-\d\d(T[\d:.]+Z)?")


class Verdicts(NamedTuple):
    """Positions in a batch. The rest are SQL's unknown: a comparison with null matches neither as it is nor negated.

    A record with several related ones may be in both.
    """

    true: set[int]
    false: set[int]


def values_at(value: Any, names: Sequence[str]) -> list[Any]:
    """The values at a path, through any arrays on the way. Empty if the path does not exist."""
    if type(value) is list:
        if names and names[0].isdecimal() and len(names[0]) < 10:
            return values_at(value[int(names[0])], names[1:]) if int(names[0]) < len(value) else [None]
        return [found for item in value for found in values_at(item, names)] if value else [None]
    if not names or value is None:
        return [value]
    return values_at(value[names[0]], names[1:]) if type(value) is dict and names[0] in value else []


def _texts(value: Any) -> Iterator[str]:
    if type(value) is dict:
        value = [item for key, item in value.items() if key not in ADDED_MEMBERS]
    if type(value) is list:
        for item in value:
            yield from _texts(item)
    elif value is not None:
        yield _text(value)


def _text(value: Any) -> str:
    return str(value).lower() if type(value) is bool else str(value)


class Evaluator:
    """A language's ways to compare texts."""

    def __init__(self, tag: str, fields: Fields, nulls_last: bool = False) -> None:
        self._null_rank = "z" if nulls_last else "a"
        self._has_dotless_i = primary(tag) in ("tr", "az")
        self._tests: dict[Compare, Callable[[str], object]] = {}
        self.tag = tag
        self.collate = collation_key(tag)
        self.fields = fields

    def sort_value(self, record: Record, key: SortKey) -> str:
        """Letters and digits that sort as the field does. Of several values, the one that sorts first counts."""
        values = map(self._rank, values_at(record, key.field.split(".")))
        return (max if key.descending else min)(values, default=self._null_rank)

    def _rank(self, value: Any) -> str:
        """Numbers come before texts."""
        if isinstance(value, int | float):
            return "n" + _number_key(value)
        if value is None:
            return self._null_rank
        return "t" + self.collate(value if type(value) is str else " ".join(_texts(value))).hex()

    def searched_texts(self, search: Search, record: Record) -> list[str]:
        """The folded texts in which a search looks."""
        return [folded(text, self.tag) for text in _texts(self._searched(search, record))]

    def _searched(self, search: Search, record: Record) -> Any:
        if search.fields == (OWN_MEMBERS,):
            return _own_scalars(record)
        if search.fields:
            return [values_at(record, field.split(".")) for field in search.fields]
        return record if search.everywhere else self.fields.values(record)

    def prepared(self, text: str, ignore_case: bool) -> str:
        text = unicodedata.normalize("NFC", text)
        if not ignore_case:
            return text
        return (text.replace("I", "ı") if self._has_dotless_i else text).replace("İ", "i").casefold()

    def text_test(self, condition: Compare) -> Callable[[str], object]:
        """The condition as a function of a text, which must have gone through `prepared`."""
        if condition not in self._tests:
            self._tests[condition] = text_test(
                condition.operator, self.prepared(condition.value, condition.ignore_case)
            )
        return self._tests[condition]


class Batch:
    """Some records, judged by one condition at a time. A field's texts are prepared once, for all its conditions."""

    def __init__(self, evaluator: Evaluator, records: Sequence[Record]) -> None:
        self._evaluator = evaluator
        self._records = records
        self._values: dict[str, list[tuple[int, Any]]] = {}
        self._texts: dict[object, list[tuple[int, str]]] = {}
        self._related: dict[str, tuple[list[int], Batch]] = {}
        self.everyone = set(range(len(records)))
        self.verdicts: dict[Condition, Verdicts] = {}

    def judge(self, condition: Condition) -> Iterator[None]:
        """Puts the result into `verdicts`. It pauses after each comparison, so that the caller can let others run."""
        if condition in self.verdicts:
            return
        if isinstance(condition, Group):
            for part in condition.parts:
                yield from self.judge(part)
            verdicts = combined(condition.kind, [self.verdicts[part] for part in condition.parts], self.everyone)
        elif isinstance(condition, Within):
            owners, related = self._related_at(condition.field)
            yield from related.judge(condition.part)
            verdicts = Verdicts(*({owners[index] for index in found} for found in related.verdicts[condition.part]))
        else:
            verdicts = self._found(condition) if isinstance(condition, Search) else self._compared(condition)
            yield
        self.verdicts[condition] = verdicts

    def _related_at(self, field: str) -> tuple[list[int], "Batch"]:
        """A record for each of the objects at a path, and the position of the one that it is in."""
        if field not in self._related:
            names = field.split(".")
            found = [(index, value) for index, record in enumerate(self._records) for value in values_at(record, names)]
            related = Batch(self._evaluator, [nested(names, value) for _, value in found])
            self._related[field] = [index for index, _ in found], related
        return self._related[field]

    def _compared(self, condition: Condition) -> Verdicts:
        assert isinstance(condition, Compare)
        values = self._values_of(condition.field)
        known = {index for index, _ in values}
        if condition.operator == "null":
            return Verdicts(self.everyone - known, known)
        true = (
            self._ordered(condition, values) if condition.operator in _ORDERINGS else self._matched(condition, values)
        )
        return Verdicts(true, known - true)

    def _values_of(self, field: str) -> list[tuple[int, Any]]:
        if field not in self._values:
            names = field.split(".")
            found = ((index, value) for index, record in enumerate(self._records) for value in values_at(record, names))
            self._values[field] = [pair for pair in found if pair[1] is not None]
        return self._values[field]

    def _found(self, search: Search) -> Verdicts:
        scope = (search.everywhere, search.fields)
        tag = self._evaluator.tag
        if scope not in self._texts:
            searched = (self._evaluator.searched_texts(search, record) for record in self._records)
            self._texts[scope] = [(index, text) for index, texts in enumerate(searched) for text in texts]
        wanted = folded(search.text, tag)
        prepared = self._texts[scope]
        if search.is_exact:
            true = {index for index, text in prepared if equals(wanted, text)}
        else:
            true = {index for spelling in spellings_in(wanted) for index, text in prepared if spelling in text}
        return Verdicts(true, self.everyone - true)

    def _matched(self, condition: Compare, values: list[tuple[int, Any]]) -> set[int]:
        key = (condition.field, condition.ignore_case)
        prepared = self._evaluator.prepared
        if key not in self._texts:
            self._texts[key] = [
                (index, prepared(text, condition.ignore_case)) for index, value in values for text in _texts(value)
            ]
        test = self._evaluator.text_test(condition)
        true = {index for index, text in self._texts[key] if test(text)}
        if condition.operator == "eq" and (number := _number(condition.value)) is not None:
            true.update(index for index, value in values if value == number)
        return true

    def _ordered(self, condition: Compare, values: list[tuple[int, Any]]) -> set[int]:
        holds = _ORDERINGS[condition.operator]
        collate = self._evaluator.collate
        number = _number(condition.value)
        key = collate(condition.value)

        def is_met(value: Any) -> bool:
            if number is not None and isinstance(value, int | float):
                return bool(holds(value, number))
            return bool(holds(collate(_text(value)), key))

        return {index for index, value in values if is_met(value)}


def combined(kind: str, parts: list[Verdicts], everyone: set[int]) -> Verdicts:
    trues = [part.true for part in parts]
    falses = [part.false for part in parts]
    if kind == "any":
        return Verdicts(set().union(*trues), everyone.intersection(*falses))
    true = everyone.intersection(*trues)
    false = set[int]().union(*falses)
    return Verdicts(false, true) if kind == "not" else Verdicts(true, false)


def nested(names: Sequence[str], value: Any) -> Any:
    """A record that has only this value, at this path."""
    return {names[0]: nested(names[1:], value)} if names else value


def _own_scalars(record: Record) -> list[Any]:
    """What a database keeps in text and number columns."""
    scalars = (x for x in record.values() if isinstance(x, int | float | str) and type(x) is not bool)
    return [x for x in scalars if not (type(x) is str and _TIMESTAMP.fullmatch(x))]


def _number(text: str) -> float | None:
    if re.fullmatch(r"-?[0-9]{1,30}", text):
        return int(text)
    return float(text) if re.fullmatch(r"-?[0-9]*\.[0-9]+", text) else None


def _number_key(number: float) -> str:
    """The nearest double with its bits in order, and then what a long integer has beyond that."""
    number = max(-_LARGEST, min(number, _LARGEST))
    # Adding 0.0 turns -0.0 into 0.0.
    nearest = float(number) + 0.0
    bits = int.from_bytes(struct.pack(">d", nearest))
    ordered = bits ^ (2 * _SIGN - 1) if bits & _SIGN else bits | _SIGN
    rest = number - int(nearest) if type(number) is int else 0
    return f"{ordered:016x}{max(0, min(rest + _SIGN, 2 * _SIGN - 1)):016x}"
