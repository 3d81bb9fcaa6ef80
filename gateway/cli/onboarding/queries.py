"""Finds out how an API sorts and filters a list, by asking for results that are known."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

from gateway.cli.onboarding.finding import FoundResource
from gateway.cli.onboarding.products.product import Asking
from gateway.cli.onboarding.searches import NONSENSE, Records
from gateway.model.field_path import dig
from gateway.shapes.grammar import FIELD, Grammar
from gateway.wire import query as q
from gateway.wire.jsontext import Record

_SORTS = ("sort", "ordering", "order", "order_by", "orderBy", "sort_by", "sortBy", "_sort", "sort_on", "$orderby")
_DIRECTIONS = """order direction dir sort_order sortOrder _order sortDir sort_dir sortDirection sort_direction orderDir
order_dir orderDirection order_direction sort reverse desc descending""".split()
_DOWNWARDS = ("desc", "DESC", "descending", "-1")
_MOST_FILTERS = 8
_MOST_SORT_FIELDS = 3


def find_sort(finding: FoundResource, records_in: Records) -> Asking:
    """Returns the keys of the shape that say how it sorts, where they are not the defaults."""
    fields = [field for field in finding.fields if len(set(_texts(finding.listed, field))) > 1]
    first_page = finding.listed[: finding.page_size]
    unsorted = [field for field in fields if not _is_sorted(_texts(first_page, field))]
    # Many APIs sort only by some fields, and those are the short ones.
    by_length = sorted(unsorted or fields, key=lambda field: max(map(len, _texts(finding.listed, field))))
    for field in by_length[:_MOST_SORT_FIELDS]:
        keys = yield from _find_sort_by(field, finding, records_in)
        if keys is not None:
            return keys
    return {}


def _find_sort_by(field: str, finding: FoundResource, records_in: Records) -> Asking:
    """Returns the shape's keys, or None if no parameter sorts by this field."""
    path = finding.list_path or ""
    query = finding.tool_query
    first_page = finding.listed[: finding.page_size]
    # Where the list comes in this order anyway, any parameter seems to sort it, and only a reversal tells.
    is_telling = not _is_sorted(_texts(first_page, field))
    for name in dict.fromkeys((*_SORTS, *finding.params)):
        if not _is_sorted(_texts(records_in((yield path, q.replaced(query, name, field))), field)):
            continue
        ways = list(_descending(name, field, finding.params, is_thorough=is_telling))
        # In a list that comes in falling order, a term that the API ignores seems to work, so those are tried last.
        if _is_sorted(_texts(first_page, field)[::-1]):
            ways.sort(key=lambda way: not way[0])
        for keys, params in ways:
            if _is_sorted(_texts(records_in((yield path, q.overridden(query, params))), field)[::-1]):
                return keys if name == "sort" else {"sort": name, **keys}
        if is_telling:
            advice = "if a parameter gives the direction, name it as `order` in the shape"
            finding.remarks.append(f"{name} sorts, but no way to sort downwards was found; {advice}")
            return {"sort": name}
    return None


def _descending(
    name: str, field: str, declared: Sequence[str], *, is_thorough: bool
) -> Iterator[tuple[Record, q.Query]]:
    for term in (f"-{field}", f"{field}:desc", f"{field} desc"):
        yield {}, (q.param(name, term),)
    others = [other for other in dict.fromkeys((*declared, *_DIRECTIONS)) if other != name]
    for word in _DOWNWARDS if is_thorough else _DOWNWARDS[:1]:
        for other in others:
            is_a_flag = word == "desc" and re.search("desc|revers", other, re.IGNORECASE)
            yield {"order": other}, (q.param(name, field), q.param(other, "true" if is_a_flag else word))


def find_filters(finding: FoundResource, grammar: Grammar, records_in: Records) -> Asking:
    """Sets how the filters on translatable fields match, where that is not by equality. Returns whether it has any."""
    has_any = False
    fields = [field for field in finding.fields if _texts(finding.listed, field)][:_MOST_FILTERS]
    for field in filter(None, (*fields, finding.addresses.slug)):
        alias = next((name for name, path in grammar.names.items() if path == field), None)
        name = grammar.filter.replace(FIELD, alias or field.removeprefix(f"{grammar.attributes}."))
        values = [x for x in _texts(finding.listed, field) if 4 <= len(x) <= 200 and x == x.strip() and "," not in x]
        if name not in (*grammar.search, grammar.sort) and values:
            value = min(values, key=lambda x: (not x.isascii(), " " not in x))
            if strategy := (yield from _strategy(finding, name, field, value, records_in)):
                has_any = True
                if strategy != "exact":
                    finding.filters[field] = strategy
    return has_any


def _strategy(finding: FoundResource, name: str, field: str, value: str, records_in: Records) -> Asking:
    """Returns how the parameter matches, as `filters` names it. None if it does not filter."""

    def finds(text: str) -> Asking:
        answer = yield finding.list_path or "", q.replaced(finding.tool_query, name, text)
        return value in _texts(records_in(answer), field)

    nothing = yield finding.list_path or "", q.replaced(finding.tool_query, name, NONSENSE)
    if records_in(nothing) or not (yield from finds(value)):
        return None
    ignores_case = value != value.swapcase() and (yield from finds(value.swapcase()))
    case = "i" if ignores_case else ""
    start = value[:-1].strip()
    end = value[1:].strip()
    if (yield from finds(end)):
        return case + ("partial" if (yield from finds(start)) else "end")
    if not (yield from finds(start)):
        return case + "exact"
    return case + ("word_start" if " " in value and (yield from finds(value.partition(" ")[2])) else "start")


def _texts(records: Sequence[Record], field: str) -> list[Any]:
    return [value for record in records if type(value := dig(record, field)) is str]


def _is_sorted(texts: list[str]) -> bool:
    return len(set(texts)) > 1 and texts in (sorted(texts), sorted(texts, key=str.casefold))
