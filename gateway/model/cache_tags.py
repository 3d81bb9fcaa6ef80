"""Names for what a cache entry depends on. Invalidating a tag ends every entry that carries it.

Every entry also carries the bare name of its site.
"""

import re
from collections.abc import Iterable
from functools import lru_cache

from gateway.model.site import Resource, Site
from gateway.wire import paths

EVERYTHING = "*"
_LONGEST = 200
_MOST_IDS = 200
_NAMES_RECORDS = re.compile(r"\S+ (?:resource|any|record) (?!.* \+translations$)")


def resource(site: str, name: str) -> str:
    return f"{site} resource {name}"


def any_record(site: str, name: str) -> str:
    """Carried by what any one record's change may affect: lists, and records that embed the resource."""
    return f"{site} any {name}"


def record(site: str, name: str, record_id: str) -> str:
    # Many upstreams answer for 7 at /007, and for AT at /at.
    return f"{site} record {name} {record_id.casefold().lstrip('/0')[:_LONGEST]}"


def addresses(site: str) -> str:
    """Carried by what depends on any page's address or any record's slug."""
    return f"{site} addresses"


def url(site: str, path: str) -> str:
    return f"{site} url {paths.canonical(path)[:_LONGEST]}"


def under(site: str, path: str) -> str:
    """Carried by what any write at or below a path may affect."""
    return f"{site} under {paths.canonical(path)[:_LONGEST]}"


def of_read(site: Site, read: Resource, path: str, record_id: str | None) -> frozenset[str]:
    """For a list (no `record_id`), or one record."""
    # A record that can be reached by several paths cannot be told from its path alone.
    if record_id and len(read.items) == 1 and read.path_has_id and not read.items[0].spans_segments:
        return _of_read(site, read, url(site.name, path), record(site.name, read.name, record_id))
    return _of_read(site, read, url(site.name, path), any_record(site.name, read.name))


@lru_cache(maxsize=1024)
def _of_read(site: Site, read: Resource, *own: str) -> frozenset[str]:
    found = {site.name, resource(site.name, read.name), *own}
    for other in site.reachable(read):
        found |= {resource(site.name, other.name), any_record(site.name, other.name)}
    return frozenset(found)


def of_records(site: str, name: str, ids: Iterable[str]) -> set[str]:
    """What a change to these records invalidates."""
    changed = {record(site, name, record_id) for record_id in ids}
    return {*changed, any_record(site, name)} if len(changed) <= _MOST_IDS else {resource(site, name)}


def of_translations(site: str, name: str, ids: Iterable[str]) -> set[str]:
    """What a change to these records' translations invalidates. The upstream's own responses stay."""
    return set(map(translations_of, of_records(site, name, ids)))


def translations_of(tag: str) -> str:
    """The tag for the translations of the records that `tag` stands for."""
    return f"{tag} +translations"


@lru_cache(maxsize=1024)
def of_overlaid(tags: frozenset[str]) -> frozenset[str]:
    """The tags of a translated response: those of the upstream's responses in it, and those of their translations."""
    return tags.union(translations_of(tag) for tag in tags if _NAMES_RECORDS.match(tag))


@lru_cache(maxsize=1024)
def with_addresses(tags: frozenset[str], site: str) -> frozenset[str]:
    return tags | {addresses(site)}


def of_write(site: Site, path: str, method: str) -> set[str]:
    """What a write to a path invalidates. `/articles/1/publish` counts as a write to `/articles/1`."""
    ancestors = paths.ancestors(path)
    found = {url(site.name, path), *(under(site.name, ancestor) for ancestor in ancestors)}
    routes = [(depth, route) for depth, route in enumerate(map(site.written_route, ancestors)) if route]
    for index, (depth, route) in enumerate(routes):
        name = route.resource.name
        names_one_record = not route.is_list and route.resource.path_has_id and len(route.resource.items) == 1
        # A POST to a list adds a record, and a write to a route below the list changes only what that route names.
        spares_other_records = route.is_list and (index > 0 or (method == "POST" and depth == 0))
        if names_one_record and route.id and not route.is_write_only:
            found |= of_records(site.name, name, [route.id])
        elif spares_other_records:
            found.add(any_record(site.name, name))
        else:
            found.add(resource(site.name, name))
    if routes:
        # An admin's view of all rows is usually another resource's table under a second name.
        found.update(resource(site.name, other.name) for other in site.resources.values() if other.ignores_language)
    return found
