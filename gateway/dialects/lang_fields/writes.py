"""A write in any number of languages at once. The default language goes to the upstream, the rest to the store."""

from typing import Any

from gateway.dialects.editing import Editing, no_such_record, refuse_conflicts
from gateway.dialects.lang_fields.maps import FALLBACK, MAPS, map_keys
from gateway.dialects.splitting import merged, same_places
from gateway.model.fields import Fields
from gateway.model.language import Language
from gateway.model.site import Route, Site
from gateway.model.users import editor_of, refuse_drafter
from gateway.pipeline import bodies
from gateway.pipeline.call import Call
from gateway.pipeline.guarding import guard_write
from gateway.texts.edits import Edit
from gateway.wire.errors import Problem, excerpt
from gateway.wire.jsontext import Record, copy
from gateway.wire.messages import Response


class _Written(dict[str, Any]):
    """Stands in a field's place in the sent record, and holds its values by language code."""

    implied: tuple[str, ...] = ()
    """The codes that have their value from the field itself, and not from a map or `_fallback`."""


async def write(call: Call, route: Route) -> Response | None:
    """None where the write says nothing of languages, and is the upstream's alone."""
    resource = route.resource
    default = call.site.default.code
    body = await bodies.json_body(call.request, call.limits)
    sent = (resource.shape.content(body, is_list=False) if resource.shape.wraps_writes else None) or body
    if type(sent) is not dict:
        return None
    has_maps = _gather(call.site, resource.fields, sent, call.language)
    written = _written_in(resource.fields, sent).values()
    if call.user is None and not has_maps and (call.language.is_default or not written):
        return None
    user = editor_of(call.user, *(call.language.code if code == FALLBACK else code for w in written for code in w))
    if user.only_drafts(call.language.code):
        for values in written:
            if FALLBACK in values.implied:
                del values[FALLBACK]
                values.implied = tuple(code for code in values.implied if code != FALLBACK)
    if not resource.is_writable and all(_needs_no_store(values, default) for values in written):
        for values in written:
            values.pop(FALLBACK, None)
    if any(values.keys() - {default} for values in written):
        resource.must_be_writable()
    if call.language.is_default and not has_maps:
        await guard_write(call, route, call.request.method)

    editing = Editing(call, route, user)
    if route.is_list:
        return await editing.response(await _create(editing, sent))
    if not await editing.load():
        raise no_such_record()
    await _update(editing, sent)
    return await editing.response()


def _needs_no_store(values: _Written, default: str) -> bool:
    """Whether a field is written only in the default language, and any fallback repeats that text."""
    text = values.get(default)
    return values.keys() <= {default, FALLBACK} and values.get(FALLBACK, text) == text


async def _create(editing: Editing, sent: Record) -> Response:
    """The upstream gets each written field, if only as null, since a field that it lacks is never shown."""
    fields = editing.resource.fields
    if any(editing.call.site.default.code in values for values in _written_in(fields, sent).values()):
        refuse_drafter(editing.call.user, editing.call.site.default.code, "write an original")
    created = await editing.create(_in_default(editing, sent, {}))
    # The upstream may have given ids to the items, and so other keys to their places.
    keys = same_places(fields, fields.values(sent), {key: key for key in fields.values(editing.record)})
    await editing.commit(_edits(editing, {keys.get(key, key): w for key, w in _written_in(fields, sent).items()}))
    return created


async def _update(editing: Editing, sent: Record) -> None:
    call = editing.call
    fields = editing.resource.fields
    base = editing.record
    split = await editing.split(sent)
    if not call.language.is_default and editing.resource.id_of(sent) is not None:
        _drop_echoes(split.texts, fields.values(await editing.as_shown()))
    default = call.site.default.code
    # Only a write in the default language may add, remove or change what surrounds the texts.
    rebuilt = [
        name
        for name in split.conflicts
        if call.language.is_default and _is_in_default(fields, {name: sent[name]}, default)
    ]
    refuse_conflicts(call, {name: places for name, places in split.conflicts.items() if name not in rebuilt})

    record: Record = copy(base)
    for key, holder, at in fields.places(record):
        if key in split.texts:
            holder[at] = split.texts[key]
    record |= {name: merged(base.get(name), sent[name]) for name in rebuilt}
    texts = _written_in(fields, record)
    originals = fields.values(base)
    changed = _in_default(editing, record, originals)
    part = {
        **split.shared,
        **{name: value for name, value in changed.items() if name in sent and value != base.get(name)},
    }
    if part.keys() - split.shared.keys():
        refuse_drafter(call.user, default, "change an original")
    editing.must_be_free_to_change(part)
    await editing.check(_edits(editing, texts))
    if part:
        await editing.update(part)
    await editing.commit(_edits(editing, texts), moved=editing.outlasting(over_blanks=True))


def _drop_echoes(texts: Record, shown: Record) -> None:
    """In a record that is sent back, a field that is as it was read writes nothing. It may well be the original."""
    for key, values in texts.items():
        for code in values.implied if isinstance(values, _Written) else ():
            if values[code] == shown.get(key):
                del values[code]


def _is_in_default(fields: Fields, member: Record, default: str) -> bool:
    """Whether the member sets a text in the default language, or no text at all."""
    written = _written_in(fields, member).values()
    return not written or any(default in values for values in written)


def _written_in(fields: Fields, record: Record) -> dict[str, _Written]:
    return {key: value for key, value in fields.values(record).items() if isinstance(value, _Written)}


def _in_default(editing: Editing, record: Record, originals: Record) -> Record:
    """A copy for the upstream. A field that is not written in the default language keeps its original."""
    result: Record = copy(record)
    for key, holder, at in editing.resource.fields.places(result):
        value = holder.get(at) if type(holder) is dict else holder[at]
        if isinstance(value, _Written):
            holder[at] = value.get(editing.call.site.default.code, originals.get(key))
        elif type(holder) is dict and at not in holder and key in originals:
            holder[at] = originals[key]
    return result


def _edits(editing: Editing, texts: dict[str, _Written]) -> list[Edit]:
    codes = dict.fromkeys(
        code for values in texts.values() for code in values if code != editing.call.site.default.code
    )
    by_code = {code: {key: values[code] for key, values in texts.items() if code in values} for code in codes}
    return [edit for code, values in by_code.items() for edit in editing.edits(code, values)]


def _gather(site: Site, fields: Fields, sent: Record, own: Language) -> bool:
    """Put all that is sent for a field into the field's place. Tells whether there was a map or a fallback."""
    has_maps = False
    for _, holder, name in fields.places(sent):
        if type(holder) is not dict:
            holder[name] = _Written({own.code: holder[name]})
            continue
        values = _Written({own.code: holder[name], FALLBACK: holder[name]} if name in holder else {})
        maps = {suffix: holder.pop(name + suffix) for suffix in MAPS if name + suffix in holder}
        if name in holder and maps:
            raise Problem(400, f"Send either {name} or {name}{next(iter(maps))}, not both.")
        has_maps = has_maps or bool(maps) or f"{name}_fallback" in holder
        values.implied = tuple(code for code in values if code != FALLBACK or f"{name}_fallback" not in holder)
        if f"{name}_fallback" in holder:
            values[FALLBACK] = holder.pop(f"{name}_fallback")
        for suffix, by_language in maps.items():
            _add_map(site, name, suffix, by_language, values)
        if values:
            holder[name] = values
    return has_maps


def _add_map(site: Site, name: str, suffix: str, by_language: Any, values: _Written) -> None:
    if type(by_language) is not dict:
        raise Problem(400, f"{name}{suffix} must be an object with a text for each language.")
    codes = {iso: language.code for language, iso in map_keys(site.offered)[suffix].items()}
    for iso, value in by_language.items():
        if iso not in codes:
            raise Problem(400, f"Unknown language {excerpt(iso)!r} in {name}{suffix}; use: {', '.join(codes)}.")
        if values.setdefault(codes[iso], value) != value:
            raise Problem(400, f"{name}_lang and {name}_lang2 disagree on {iso}.")
