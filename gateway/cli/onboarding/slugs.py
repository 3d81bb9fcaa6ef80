"""Decides whether a resource's slugs can be translated, and from which text they are made."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

from gateway.cli.onboarding.finding import FoundResource
from gateway.cli.onboarding.prose import words_in
from gateway.model.field_path import dig
from gateway.model.slugs import normal_slug, slug_from
from gateway.wire.jsontext import Record

_SLUG_NAMES = (["slug"], ["url", "slug"], ["url", "key"], ["handle"], ["permalink"])
_TITLE_NAMES = ("title", "headline", "name", "label", "heading")
_WRAPPERS = ("attributes", "fields", "meta", "links", "seo")
"""The members that hold a record's own values, and not those of a related record."""
_NOT_IN_A_SLUG = re.compile(r"[\s/?#]")


def own_paths(records: Sequence[Record]) -> list[str]:
    """The paths of the records' own strings."""
    found: dict[str, None] = {}
    for record in records:
        found |= dict.fromkeys(_strings_in(record))
        for wrapper in _WRAPPERS:
            found |= dict.fromkeys(f"{wrapper}.{name}" for name in _strings_in(record.get(wrapper)))
    return list(found)


def _strings_in(holder: Any) -> Iterator[str]:
    for name, value in holder.items() if type(holder) is dict else ():
        if type(value) is str and re.fullmatch(r"\w+", name, re.ASCII):
            yield name


def slug_field(finding: FoundResource) -> str | None:
    """The field in which each record has a slug that no other has."""
    records = list(finding.samples.values())
    paths = own_paths(records)
    for name in _SLUG_NAMES:
        for path in paths:
            if words_in(path.rpartition(".")[2]) == name and _are_slugs([dig(x, path) for x in records]):
                return path
    return None


def _are_slugs(values: Sequence[Any]) -> bool:
    if not all(type(value) is str and value and not _NOT_IN_A_SLUG.search(value) for value in values):
        return False
    return len(set(values)) == len(values) and not all(map(str.isdigit, values))


def title_field(finding: FoundResource, slug: str) -> str | None:
    """The translatable field that slugs are made from. Unless they are called slugs, most must spell its words."""
    records = list(finding.samples.values())
    paths = [path for path in own_paths(records) if path in finding.fields]
    titles = [path for name in _TITLE_NAMES for path in paths if path.rpartition(".")[2].lower() == name]
    for path in titles:
        if 2 * sum(_spells(dig(record, slug), dig(record, path)) for record in records) > len(records):
            return path
    return titles[0] if titles and "slug" in words_in(slug) else None


def _spells(slug: str, title: Any) -> bool:
    stem = slug_from(title, "en") if type(title) is str else ""
    return bool(stem) and stem in slug_from(normal_slug(slug), "en")


def obstacle(finding: FoundResource, slug: str, findings: Sequence[FoundResource]) -> str | None:
    """Why a translated slug would break a client that works now."""
    if slug == finding.id_field:
        return "it is the records' id"
    slugs = {dig(record, slug) for record in finding.samples.values()}
    for other in findings:
        for name, values in _values_by_member(other).items():
            if not values <= slugs or name in other.fields or name == slug_field(other):
                continue
            is_a_copy = other is finding and all(x.get(name) == dig(x, slug) for x in other.samples.values())
            if not is_a_copy:
                return f"{name} of {other.name} refers to records by it"
    return None


def _values_by_member(finding: FoundResource) -> dict[str, set[str]]:
    """The strings in each member, also those in an array."""
    found: dict[str, set[str]] = {}
    for record in finding.samples.values():
        for name, value in record.items():
            for item in value if type(value) is list else [value]:
                if type(item) is str and item:
                    found.setdefault(name, set()).add(item)
    return found
