"""The write guard's two checks: which originals a write would change, and which translations it holds."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from gateway.guard.simulation import (
    Assignment,
    WriteReader,
    applied,
    folded,
    folded_roots,
    is_json_patch,
    names_record,
)
from gateway.model.field_path import FieldPath, dig
from gateway.model.fields import Fields
from gateway.model.selection import ADDED_MEMBERS
from gateway.model.site import NO_DEFAULT, Resource, Site
from gateway.overlay.assembly import assembled
from gateway.overlay.finding import Wanted
from gateway.overlay.merge import LayerEntries, pick
from gateway.overlay.tree import Found
from gateway.texts.staleness import is_blank, same_text, visible_text
from gateway.wire import forms
from gateway.wire.jsontext import Record, scalar_text

# In a translated array or object, these members describe its structure. An original may well gain the same values.
_NOT_TEXT = frozenset("type format id _id __component metaType url href src target rel language class".split())
# Longer strings are compared as they are. Taking their markup out would hold up other requests.
_LONG_TEXT = 500_000
# `title.rendered` is written as `title` or `title.raw`.
_RENDERINGS = ("rendered", "processed", "html")


class SentText(NamedTuple):
    """The visible text of a string, with the names of the members that lead to it."""

    names: tuple[str, ...]
    text: str


class ServedText(NamedTuple):
    """A string that readers get in place of an original."""

    text: str
    key: str
    path: FieldPath
    embedded_as: frozenset[str]
    """The folded names of the members that embed its record."""


def leaves(value: Any, names: tuple[str, ...] = ()) -> Iterator[SentText]:
    if type(value) is str:
        if text := (visible_text(value) if len(value) < _LONG_TEXT else "") or value.strip():
            yield SentText(names, text)
    elif is_json_patch(value):
        for operation in value:
            if operation["op"] != "test":
                yield from leaves(operation.get("value"), (*names, *str(operation.get("path")).split("/")))
    elif type(value) is list:
        for item in value:
            yield from leaves(item, names)
    elif type(value) is dict:
        for name, inner in value.items():
            yield from leaves(inner, (*names, *forms.names_in(name)))


def field_names(site: Site, resource: Resource) -> set[str]:
    """The names in the paths of its fields and links, and of its embeds', and the names of those embeds."""
    paths = (path for other in (resource, *site.reachable(resource)) for path in (*other.fields.paths, *other.links))
    embeds = (path.names[-1] for path, name in resource.embeds if site.resources[name].fields)
    return {folded(name) for path in paths for name in path.names} | set(map(folded, embeds))


def _embedded_as(site: Site, name: str) -> frozenset[str]:
    embeds = (embed for resource in site.resources.values() for embed in resource.embeds)
    return frozenset(folded(path.names[-1]) for path, other in embeds if other == name)


def may_set_text(resource: Resource, sent: Any) -> bool:
    """False where `by_name` would find nothing, whatever the record holds."""
    if any(path.is_deep for path in resource.fields.paths) or (resource.nests and not resource.embeds):
        return bool(sent) and any(sent)
    roots = folded_roots(resource)
    assignments = WriteReader(resource, {}).assignments(sent)
    return any(folded(found.names[0]) in roots or found.names[0].startswith("@") for found in assignments)


def by_name(site: Site, resource: Resource, sent: Any, base: Record, *, replaces: bool = False) -> list[str]:
    """The keys of the fields and embeds that a write would change. With `replaces`, what it leaves out is lost."""
    assignments = [
        _spelled_out(resource.fields, found, base) for found in WriteReader(resource, base).assignments(sent)
    ]
    if replaces:
        named = {assignment.names[0] for assignment in assignments}
        assignments += [Assignment([name], None, "remove") for name in base if name not in named]
    after = applied(base, assignments)
    return [*_changed_texts(resource.fields, base, after), *_changed_embeds(site, resource, base, after)]


def renamed(resource: Resource, sent: Any, own: Record, public: Record) -> Record:
    """The changes to fields that the record `own` has under other names than `public`. Their texts tell which."""
    fields = [name for name in resource.fields.plain if name not in own and type(public.get(name)) is str]
    found = {}
    for assignment in WriteReader(resource, own).assignments(sent):
        name = assignment.names[0]
        present = own.get(name)
        if name in public or type(present) is not str or is_blank(present) or assignment.value == present:
            continue
        for field in fields:
            if visible_text(public[field]) == visible_text(present):
                found[field] = assignment.value
    return found


def _spelled_out(fields: Fields, assignment: Assignment, base: Record) -> Assignment:
    """A text for an object with one field in it, such as `title` for `title.rendered`, is meant for that field."""
    names = tuple(assignment.names)
    sent = assignment.value
    inside = [path for path in fields.nested if path.names[: len(names)] == names and not path.repeats]
    if assignment.kind != "set" or len(inside) != 1 or type(base.get(names[0])) is not dict:
        return assignment
    path = inside[0]
    original = dig(base, path.text)
    source = dig(base, ".".join((*path.parents, "raw")))
    is_its_source = path.names[-1] in _RENDERINGS and type(source) is str and sent in (source, {"raw": source})
    # What was rendered from a text differs from it in its markup.
    if is_its_source or (type(sent) is str and visible_text(original) == visible_text(sent)):
        return assignment._replace(names=path.names, value=original)
    return assignment._replace(names=path.names) if type(sent) is str else assignment


def _changed_texts(fields: Fields, before: Record, after: Record) -> list[str]:
    old, new = ({k: v for k, v in fields.values(record).items() if not is_blank(v)} for record in (before, after))
    # Blocks that come without their ids have other keys, and are still the same.
    if [(fields.path_of(key), old[key]) for key in old] == [(fields.path_of(key), new[key]) for key in new]:
        return []
    return [key for key in {**old, **new} if not same_text(old.get(key), new.get(key))]


def _changed_embeds(site: Site, resource: Resource, before: Record, after: Record) -> list[str]:
    known = {key: holder[at] for _, (key, holder, at) in resource.embedded.slots(before)}
    return [
        key
        for name, (key, holder, at) in resource.embedded.slots(after)
        if not (_is_reference(holder[at]) or _same_embed(site.resources[name], holder[at], known.get(key)))
    ]


def _is_reference(value: Any) -> bool:
    """Whether it is an id or an array of ids. Null and [] are not: a strict language shows them for embeds it lacks."""
    return all(map(scalar_text, value if type(value) is list and value else [value]))


def _same_embed(resource: Resource, sent: Any, base: Any) -> bool:
    """Whether a sent embed changes nothing. A client may name it by its id or IRI, or send some of its fields."""
    if type(sent) is list and type(base) is list:
        return len(sent) == len(base) and all(_same_embed(resource, *pair) for pair in zip(sent, base, strict=True))
    if type(base) is not dict:
        return _same_value(sent, base)
    if type(sent) is dict:
        return all(key in ADDED_MEMBERS or _same_value(value, base.get(key)) for key, value in sent.items())
    return names_record(sent, resource, base)


def _same_value(sent: Any, base: Any) -> bool:
    """Equal, or the base's number as a string, since a form has only strings."""
    return bool(sent == base) or (type(sent) is str and sent == scalar_text(base))


def served(site: Site, records: Wanted, found: Found) -> Iterator[ServedText]:
    """All that a caller who was sent these records can read of their translations."""
    for name, by_id in records.items():
        resource = site.resources[name]
        by_code = found.get(name, {})
        embedded_as = _embedded_as(site, name)
        # A reader gets one source's texts, or segments from all along a language's chain.
        chains = [[layer] for code, own in by_code.items() if code != NO_DEFAULT for layer in own]
        if resource.fields.formatted:
            chains += [[layer for code in x.chain for layer in by_code.get(code, ())] for x in site.offered[1:]]
        for record_id, record in by_id.items():
            originals = resource.fields.values(record)
            for chain in chains:
                own = [(layer, layer.records[record_id]) for layer in chain if record_id in layer.records]
                entries = assembled(resource, record_id, originals, own)
                yield from _served_of(resource, originals, entries, embedded_as)


def _served_of(
    resource: Resource, originals: Record, entries: LayerEntries, embedded_as: frozenset[str]
) -> Iterator[ServedText]:
    if not entries:
        return
    for key, present in originals.items():
        path = resource.fields.path_of(key)
        value = pick(resource, entries, key, present).value
        texts = (leaf.text for leaf in leaves(value) if _NOT_TEXT.isdisjoint(leaf.names[-1:]))
        yield from (ServedText(text, key, path, embedded_as) for text in texts if path)


def by_value(
    sent: Sequence[SentText],
    translations: Sequence[ServedText],
    base: Record,
    bare: Record,
    *,
    only_under_own_name: bool,
) -> list[str]:
    """The keys of the translations that a write holds. `bare` is the base record without its inline translations."""
    held = {leaf.text for leaf in leaves(bare)}
    suspects: dict[str, list[ServedText]] = {}
    for translation in translations:
        if translation.text not in held:
            suspects.setdefault(translation.text, []).append(translation)
    if not any(leaf.text in suspects for leaf in sent):
        return []
    inline = [leaf for leaf in leaves(base) if leaf.text in suspects]
    return [
        translation.key
        for leaf in sent
        for translation in suspects.get(leaf.text, ())
        if not any(leaf.text == other.text and leaf.names[-len(other.names) :] == other.names for other in inline)
        and (not only_under_own_name or _is_under(leaf, translation))
    ]


def _is_under(leaf: SentText, translation: ServedText) -> bool:
    """Whether a string was sent under a name in the field's path, or in place of the field's record."""
    names = [folded(name) for name in leaf.names if name and not name.isdigit()]
    if names and names[-1] in translation.embedded_as:
        return True
    own = [folded(name) for name in translation.path.names]
    if own[-1] in _RENDERINGS and len(own) > 1:
        own.pop()
    return own[-1] in names or (bool(names) and names[-1] in own)
