"""Finds the fields by which a write in another language would overwrite the original."""

from typing import Any

from gateway.model.fields import FieldPath
from gateway.model.site import Resource, Site
from gateway.wire.jsontext import Record, scalar_text


def endangered(site: Site, resource: Resource, sent: Record, base: Record) -> list[str]:
    """The keys of the translatable fields and embeds in `sent` that differ from the base record."""
    originals = resource.fields.values(base)
    keys = [key for key, value in resource.fields.values(sent).items() if value != originals.get(key)]
    children = [(FieldPath(name), resource.name) for name in resource.shape.children(base) if "." not in name]
    for path, name in (*resource.embeds, *children):
        known = {key: holder[at] for key, holder, at in path.slots(base)}
        keys += [
            key
            for key, holder, at in path.slots(sent)
            if not _same_embed(site.resources[name], holder[at], known.get(key))
        ]
    return keys


def endangered_by_patch(site: Site, resource: Resource, operations: list[Any], base: Record) -> list[str]:
    """The same for a JSON Patch (RFC 6902)."""
    guarded = [path.names for path in (*resource.fields.paths, *(path for path, _ in resource.embeds))]
    keys = []
    for operation in operations:
        if type(operation) is not dict or operation.get("op") == "test":
            continue
        steps = [s.replace("~1", "/").replace("~0", "~") for s in str(operation.get("path", "")).split("/")[1:]]
        names = tuple(step for step in steps if not step.isdigit() and step != "-")
        if not steps and type(operation.get("value")) is dict:
            keys += endangered(site, resource, operation["value"], base)
        elif any(names[: len(other)] == other[: len(names)] for other in guarded) and (
            "value" not in operation or operation["value"] != _at(base, steps)
        ):
            keys.append(".".join(steps))
    return keys


def _at(value: Any, steps: list[str]) -> Any:
    for step in steps:
        by_step = {str(index): item for index, item in enumerate(value)} if type(value) is list else value
        value = by_step.get(step) if type(by_step) is dict else None
    return value


def _same_embed(resource: Resource, sent: Any, base: Any) -> bool:
    """A client may name an embedded record by its id or IRI, or send some of its fields."""
    if type(sent) is list and type(base) is list:
        return len(sent) == len(base) and all(_same_embed(resource, *pair) for pair in zip(sent, base, strict=True))
    if type(base) is not dict:
        return bool(sent == base)
    if type(sent) is dict:
        return all(key == "_locales" or value == base.get(key) for key, value in sent.items())
    return sent is not None and scalar_text(sent) in (resource.id_of(base), base.get("@id"))
