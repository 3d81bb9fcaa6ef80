"""Splits a written record into the upstream's part and the translations."""

from collections.abc import Mapping
from typing import Any

from gateway.model.fields import Fields
from gateway.wire.jsontext import Record, copy


def upstream_part(fields: Fields, sent: Record, base: Record, originals: Mapping[str, Any]) -> Record:
    """What of `sent` is not a translation. `originals` are the new texts in the default language, by key.

    A member that holds translatable fields goes whole or not at all, so that a shallow merge wipes nothing.
    """
    part: Record = copy(sent)
    current = fields.values(base)
    for key, holder, at in fields.places(part):
        if key in current and holder is not part:
            holder[at] = current[key]
        elif type(holder) is dict:
            holder.pop(at, None)
    untouched = set()
    for root in {path.root for path in fields.nested}.intersection(part):
        if root in base and _within(part[root], base[root]):
            part[root] = copy(base[root])
            untouched.add(root)
        elif part[root] == {}:
            untouched.add(root)
        else:
            part[root] = merged(base.get(root), part[root])
    for key, holder, at in fields.places(part):
        if key in originals:
            holder[at] = originals[key]
    written = {key.partition(".")[0].partition("[")[0] for key in originals}
    return {name: value for name, value in part.items() if name not in untouched or name in written}


def merged(base: Any, part: Any) -> Any:
    if type(base) is dict and type(part) is dict:
        return {**copy(base), **{name: merged(base.get(name), value) for name, value in part.items()}}
    return part


def _within(part: Any, base: Any) -> bool:
    if type(part) is dict and type(base) is dict:
        return all(_within(value, base.get(name)) for name, value in part.items())
    if type(part) is list and type(base) is list and part:
        return all(any(_within(item, other) for other in base) for item in part)
    return bool(part == base)
