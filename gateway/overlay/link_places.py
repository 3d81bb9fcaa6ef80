"""Finds the places in records that hold links: rich text, and the fields `url` and `links`."""

import re
from collections.abc import Callable, Collection, Iterator, Sequence
from copy import copy
from typing import Any

from gateway.model.segments import TextFormat
from gateway.model.selection import ADDED_MEMBERS
from gateway.model.site import Resource, Site
from gateway.wire.jsontext import Record, is_record

_ADDRESS = re.compile(r"(?:https?:)?/\S*", re.IGNORECASE)

Rewrite = Callable[[str], str]
LinkPlace = tuple[Any, Any, Callable[[Any, Rewrite], Any]]
"""A holder, the name or index of a value in it, and the function that gives that value with its links rewritten."""


def with_embeds(site: Site, resource: Resource, values: Sequence[Any]) -> Iterator[tuple[Resource, list[Record]]]:
    """The records, and all that they embed, a resource and a level at a time."""
    if resource.ignores_language:
        return
    records = list(filter(is_record, values))
    yield resource, records
    if resource.nests:
        for (name, _), children in resource.embedded.within(records).items():
            yield from with_embeds(site, site.resources[name], children)


def link_places(resource: Resource, records: Sequence[Record]) -> list[LinkPlace]:
    places: list[LinkPlace] = []
    for path in (*resource.fields.formatted, *resource.links):
        with_links = path.format.with_links if path.format else in_field
        if path.is_plain:
            places += [(record, path.text, with_links) for record in records if path.text in record]
        else:
            places += [(holder, at, with_links) for record in records for _, holder, at in path.slots(record)]
    return places


def is_address(text: str) -> bool:
    return _ADDRESS.fullmatch(text) is not None


def in_field(value: Any, rewrite: Rewrite) -> Any:
    """For a field that is an address, or an array of them."""
    if type(value) is list:
        return [in_field(item, rewrite) for item in value]
    return rewrite(value) if type(value) is str else value


def in_any_string(formats: Collection[TextFormat], value: Any, rewrite: Rewrite) -> Any:
    """For what a client writes, whose members may be named otherwise than those that it has read."""

    def in_string(text: str) -> Any:
        if is_address(text):
            return rewrite(text)
        for text_format in formats if "/" in text else ():
            text = text_format.with_links(text, rewrite)
        return text

    return with_strings(value, in_string)


def with_strings(value: Any, change: Callable[[str], Any]) -> Any:
    """A copy in which each string is changed."""
    if type(value) is list:
        return [with_strings(item, change) for item in value]
    if isinstance(value, dict):
        # A dialect may have put a class of its own here.
        result = copy(value)
        result.update({k: with_strings(v, change) for k, v in value.items() if k not in ADDED_MEMBERS})
        return result
    return change(value) if type(value) is str else value


def links_in(places: Sequence[LinkPlace]) -> list[str]:
    found: dict[str, str] = {}
    for holder, at, with_links in places:
        with_links(holder[at], lambda link: found.setdefault(link, link))
    return list(found)
