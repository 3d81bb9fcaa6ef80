"""Filters and sorts finished records, by the text that the client sees."""

import fnmatch
import operator
import re
import unicodedata
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from gateway.lists.collation import collation_key
from gateway.model.criteria import Compare, Condition, Group, Search, SortKey
from gateway.model.fields import Fields
from gateway.model.locales import primary
from gateway.wire.jsontext import Record

_ORDERINGS = {"lt": operator.lt, "lte": operator.le, "gt": operator.gt, "gte": operator.ge}
# The wildcards of a glob, and the characters that literal_glob has put into brackets.
_STAR = re.compile(r"(?<!\[)\*")
_ANY_ONE = re.compile(r"(?<!\[)\?")
_LITERAL = re.compile(r"\[([*?\[])\]")


class Verdicts(NamedTuple):
    """Positions in a batch. The rest are SQL's unknown: a comparison with null matches neither as it is nor negated."""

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
        value = [item for key, item in value.items() if key != "_locales"]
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
        self._null = (2 if nulls_last else -1, 0)
        self._has_dotless_i = primary(tag) in ("tr", "az")
        self._tests: dict[Compare | Search, Callable[[str], object]] = {}
        self.collate = collation_key(tag)
        self.fields = fields

    def sort_value(self, record: Record, key: SortKey) -> tuple[int, Any]:
        """Numbers come before texts."""
        value = next(iter(values_at(record, key.field.split("."))), None)
        if isinstance(value, int | float):
            return 0, value
        if value is None:
            return self._null
        return 1, self.collate(value if type(value) is str else " ".join(_texts(value)))

    def prepared(self, text: str, ignore_case: bool) -> str:
        text = unicodedata.normalize("NFC", text)
        if not ignore_case:
            return text
        return (text.replace("I", "ı") if self._has_dotless_i else text).replace("İ", "i").casefold()

    def text_test(self, condition: Compare | Search) -> Callable[[str], object]:
        """It takes prepared texts."""
        if condition not in self._tests:
            if isinstance(condition, Search):
                test = _text_test("contains", self.prepared(condition.text, True))
            else:
                test = _text_test(condition.operator, self.prepared(condition.value, condition.ignore_case))
            self._tests[condition] = test
        return self._tests[condition]


class Batch:
    """Some records, judged by one condition at a time. A field's texts are prepared once, for all its conditions."""

    def __init__(self, evaluator: Evaluator, records: Sequence[Record]) -> None:
        self._evaluator = evaluator
        self._records = records
        self._values: dict[str, list[tuple[int, Any]]] = {}
        self._texts: dict[object, list[tuple[int, str]]] = {}
        self.everyone = set(range(len(records)))

    def verdicts(self, condition: Condition) -> Verdicts:
        """For a condition that is no group."""
        if isinstance(condition, Search):
            true = self._found(condition)
            return Verdicts(true, self.everyone - true)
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

    def _found(self, search: Search) -> set[int]:
        values = self._records if search.everywhere else map(self._evaluator.fields.values, self._records)
        return self._passing(search, self._prepared(search.everywhere, enumerate(values), True))

    def _matched(self, condition: Compare, values: list[tuple[int, Any]]) -> set[int]:
        true = self._passing(condition, self._prepared(condition.field, iter(values), condition.ignore_case))
        if condition.operator == "eq" and (number := _number(condition.value)) is not None:
            true.update(index for index, value in values if value == number)
        return true

    def _ordered(self, condition: Compare, values: list[tuple[int, Any]]) -> set[int]:
        holds, collate = _ORDERINGS[condition.operator], self._evaluator.collate
        number, key = _number(condition.value), collate(condition.value)
        return {
            index
            for index, value in values
            if (
                holds(value, number)
                if number is not None and isinstance(value, int | float)
                else holds(collate(_text(value)), key)
            )
        }

    def _prepared(self, name: object, values: Iterator[tuple[int, Any]], ignore_case: bool) -> list[tuple[int, str]]:
        if (name, ignore_case) not in self._texts:
            prepared = self._evaluator.prepared
            texts = [(index, prepared(text, ignore_case)) for index, value in values for text in _texts(value)]
            self._texts[name, ignore_case] = texts
        return self._texts[name, ignore_case]

    def _passing(self, condition: Compare | Search, texts: list[tuple[int, str]]) -> set[int]:
        test = self._evaluator.text_test(condition)
        return {index for index, text in texts if test(text)}


def combined(condition: Condition, verdicts: Mapping[Condition, Verdicts], everyone: set[int]) -> Verdicts:
    """`verdicts` has those of the conditions that are no groups."""
    if not isinstance(condition, Group):
        return verdicts[condition]
    parts = [combined(part, verdicts, everyone) for part in condition.parts]
    trues, falses = [part.true for part in parts], [part.false for part in parts]
    if condition.kind == "any":
        return Verdicts(set().union(*trues), everyone.intersection(*falses))
    true, false = everyone.intersection(*trues), set[int]().union(*falses)
    return Verdicts(false, true) if condition.kind == "not" else Verdicts(true, false)


def has_single_wildcard(glob: str) -> bool:
    """Matching such a glob takes up to the text's length times its own."""
    return _ANY_ONE.search(glob) is not None


def _text_test(kind: str, wanted: str) -> Callable[[str], object]:
    if kind == "glob":
        return _glob_test(wanted)
    tests: dict[str, Callable[[str], object]] = {
        "eq": wanted.__eq__,
        "contains": lambda text: wanted in text,
        "starts": lambda text: text.startswith(wanted),
        "ends": lambda text: text.endswith(wanted),
        "word": lambda text: f" {wanted}" in f" {text}",
    }
    return tests[kind]


def _glob_test(glob: str) -> Callable[[str], object]:
    if has_single_wildcard(glob):
        # fnmatch builds expressions that cannot backtrack exponentially.
        return re.compile(fnmatch.translate(glob)).match
    head, *rest = (_LITERAL.sub(r"\1", piece) if "[" in piece else piece for piece in _STAR.split(glob))
    if not rest:
        return head.__eq__
    middle, tail = list(filter(None, rest[:-1])), rest[-1]

    def test(text: str) -> bool:
        start, end = len(head), len(text) - len(tail)
        if start > end or not text.startswith(head) or not text.endswith(tail):
            return False
        for piece in middle:
            if (start := text.find(piece, start, end)) < 0:
                return False
            start += len(piece)
        return True

    return _text_test("contains", middle[0]) if len(middle) == 1 and not head and not tail else test


def _number(text: str) -> float | None:
    if re.fullmatch(r"-?[0-9]{1,30}", text):
        return int(text)
    return float(text) if re.fullmatch(r"-?[0-9]*\.[0-9]+", text) else None
