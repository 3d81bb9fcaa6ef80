"""What the gateway needs in records besides the fields that a client has chosen, and taking it out again."""

from collections.abc import Iterator, Sequence
from typing import Any

from gateway.model.selection import OWN_MEMBERS, gaps, holders_of, objects_in
from gateway.model.site import Resource, Site


def identifying(site: Site, resource: Resource, records: Sequence[Any]) -> Iterator[str]:
    """The dotted paths by which the blocks and embeds in these records are told apart."""
    paths = (*resource.fields.paths, *(path for path, _ in resource.embeds))
    yield from (label for path in paths for label in path.labels if holders_of(records, label.split(".")[:1]))
    for path, name in resource.embeds:
        other = site.resources[name]
        places = (slot for record in objects_in(records) for slot in path.slots(record))
        if not path.is_deep and (inner := objects_in(holder[at] for _, holder, at in places)):
            own = [other.id_field] if any(map(other.fields.slots, inner)) else []
            yield from (".".join((*path.names, rest)) for rest in (*own, *identifying(site, other, inner)))


def spelled_out(added: Sequence[str], narrow: Sequence[Any], wide: Sequence[Any]) -> tuple[str, ...]:
    """The added paths, with each star replaced by the members that only the wide records have."""
    paths = [path for path in added if not path.endswith(OWN_MEMBERS)]
    for *parents, _ in (path.split(".") for path in added if path.endswith(OWN_MEMBERS)):
        objects = objects_in([holder[parents[-1]] for holder in holders_of(wide, parents)] if parents else wide)
        paths += gaps(narrow, {".".join((*parents, name)) for holder in objects for name in holder})
    return tuple(paths)


def strip(records: Sequence[Any], paths: Sequence[str]) -> None:
    for names in (path.split(".") for path in paths):
        for holder in holders_of(records, names):
            del holder[names[-1]]
