"""Finds out how an API searches and sorts a list, by asking for results that are known."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from gateway.cli.onboarding.finding import Finding
from gateway.cli.onboarding.products.product import Answer, Asking
from gateway.model.field_path import FieldPath
from gateway.model.selection import holders_of
from gateway.wire import query as q
from gateway.wire.jsontext import Record

USUAL_SEARCHES = ("search", "q", "query", "_q", "_search", "s", "keyword", "term", "text", "SearchableText")
_SORTS = ("sort", "ordering", "order", "order_by", "orderBy", "sort_by", "sortBy", "_sort", "sort_on", "$orderby")
_DIRECTIONS = ("order", "direction", "dir", "sort_order", "sortOrder", "_order")
_NONSENSE = "zqxjvkwp"
_MOST_FIELDS = 16

Records = Callable[[Answer], list[Record]]
"""Those in an answer of the list. A refusal has none."""


def find_search(finding: Finding, query: q.Query, names: Sequence[str], records_in: Records) -> Asking:
    """Returns the parameter that searches, or None. Sets the fields that it looks in, unless they are the usual."""
    path, words = finding.list_path or "", _words_by_field(finding)
    texts = [".".join(FieldPath(field).names) for field in finding.fields]
    known = [next(iter(words[field])) for field in texts if words.get(field)]
    for name in names:
        nothing = yield path, q.replaced(query, name, _NONSENSE)
        if not nothing.is_usable or records_in(nothing):
            continue
        for word in known[:3]:
            if records_in((yield path, q.replaced(query, name, word))):
                yield from _find_searched(finding, q.replaced(query, name, ""), words, texts, records_in)
                return name
    return None


def _find_searched(
    finding: Finding, query: q.Query, words: dict[str, dict[str, None]], texts: list[str], records_in: Records
) -> Asking:
    """A field is tried with a word that no other has. A text without such a word counts as searched."""
    counts = Counter(word for own in words.values() for word in own)
    everything = {field: " ".join(own) for field, own in words.items()}
    searched, beyond = [], []
    for number, field in enumerate(sorted(words, key=lambda field: field not in texts)):
        others = " ".join(text for other, text in everything.items() if other != field)
        word = next((word for word in words[field] if counts[word] == 1 and word not in others), None)
        is_tried = word is not None and number < _MOST_FIELDS
        if is_tried and not records_in((yield finding.list_path or "", q.replaced(query, query[-1].name, word))):
            continue
        if "*" not in field and holders_of(finding.listed, field.split(".")):
            searched += [field] * (is_tried or field in texts)
        elif is_tried:
            beyond.append(field)
    if searched and set(searched) != {field for field in texts if words.get(field)}:
        finding.search = searched
    if beyond:
        finding.remarks.append(
            f"the list lacks {', '.join(beyond)}, so a search in another language will not look there"
        )


def _words_by_field(finding: Finding) -> dict[str, dict[str, None]]:
    words: dict[str, dict[str, None]] = {}
    for path in map(FieldPath, (*finding.fields, *finding.left_out)):
        values = (holder[at] for record in finding.samples.values() for _, holder, at in path.slots(record))
        text = " ".join(re.sub(r"<[^<>]*>|&\w+;|\S*[/@]\S*", " ", value) for value in values if type(value) is str)
        words.setdefault(".".join(path.names), {}).update(dict.fromkeys(re.findall(r"[^\W\d_]{4,}", text.lower())))
    return words


def find_sort(finding: Finding, query: q.Query, records_in: Records) -> Asking:
    """Returns the keys of the shape that say how it sorts, where they are not the defaults."""
    fields = [field for field in finding.fields if len({str(record.get(field)) for record in finding.listed}) > 1]
    path = finding.list_path or ""
    for field, name in ((field, name) for field in fields[:1] for name in _SORTS):
        rising = _texts(records_in((yield path, q.replaced(query, name, field))), field)
        for keys, params in _descending(name, field) if _is_sorted(rising) else ():
            if _is_sorted(_texts(records_in((yield path, q.overridden(query, params))), field)[::-1]):
                return keys if name == "sort" else {"sort": name, **keys}
        if _is_sorted(rising) and not _is_sorted(_texts(finding.listed, field)):
            return {"sort": name}
    return {}


def _descending(name: str, field: str) -> Iterator[tuple[Record, q.Query]]:
    for term in (f"-{field}", f"{field}:desc", f"{field} desc"):
        yield {}, (q.param(name, term),)
    for other in _DIRECTIONS:
        for word in ("desc", "descending") if other == "sort_order" else ("desc",) * (other != name):
            yield {"order": other}, (q.param(name, field), q.param(other, word))


def _texts(records: Sequence[Record], field: str) -> list[Any]:
    return [value for record in records if type(value := record.get(field)) is str]


def _is_sorted(texts: list[str]) -> bool:
    return len(set(texts)) > 1 and texts in (sorted(texts), sorted(texts, key=str.casefold))
