"""Warns of translated slugs that several records share."""

from collections.abc import Iterable
from contextlib import suppress

from gateway.lists.slug_filter import slug_query
from gateway.model.field_path import dig
from gateway.model.site import Resource
from gateway.model.slugs import normal_slug
from gateway.model.users import audience_of
from gateway.texts.edits import PUBLISHED, Edit
from gateway.translating.tool_context import ToolContext
from gateway.wire import query as q
from gateway.wire.errors import InputError, Problem, excerpt
from gateway.wire.jsontext import Record, scalar_text

_LONGEST_HEADER = 1500
_MOST_ASKED_FOR = 5


async def shared_slugs(context: ToolContext, edits: Iterable[Edit], *, reads_upstream: bool) -> list[str]:
    """A warning for each slug that these edits give to a second record. The store may already hold them or not.

    The other records' original slugs come from the upstream's list, or else from the catalog.
    """
    warnings = []
    for (resource, code, key), written in _written_slugs(context, edits).items():
        originals = await _original_slugs(context, resource, key, set(written.values()), reads_upstream)
        for slug, ids in (await _records_by_slug(context, resource, code, key, written, originals)).items():
            if len(ids) > 1:
                named = f"{resource} {excerpt(', '.join(sorted(ids)))}"
                who = named if context.user is None else f"{len(ids)} records of {resource}"
                warnings.append(f"{who} have the {code} slug {excerpt(slug)!r}; give each its own")
    return warnings


def _written_slugs(context: ToolContext, edits: Iterable[Edit]) -> dict[tuple[str, str, str], dict[str, str]]:
    """The slugs that the edits publish: by resource, language and field, then by record."""
    groups: dict[tuple[str, str, str], dict[str, str]] = {}
    for edit in edits:
        address = edit.address
        resource = context.site.resources.get(address.resource)
        is_slug = resource and address.field == resource.slug
        if is_slug and address.mode == PUBLISHED and type(edit.value) is str:
            groups.setdefault((address.resource, address.language, address.field), {})[address.record] = edit.value
    return groups


async def _original_slugs(
    context: ToolContext, resource: str, key: str, slugs: set[str], reads_upstream: bool
) -> dict[str, str | None]:
    """By id, for at least the records that have one of these slugs as their original one, or as their id."""
    if not reads_upstream:
        return await context.store.cataloged(context.site.name, audience_of(context.user), resource, key, slugs)
    with suppress(Problem, InputError):
        own = context.site.resources[resource]
        listed = await _namesakes(context, own, slugs)
        listed = await context.listed(own) if listed is None else listed
        return {name: scalar_text(dig(record, key)) for name, record in listed.items()}
    return {}


async def _namesakes(context: ToolContext, resource: Resource, slugs: set[str]) -> dict[str, Record] | None:
    """The records that have one of these slugs as their own, or as their id. None if that takes the whole list."""
    if len(slugs) > _MOST_ASKED_FOR or not resource.is_listed_by_id:
        return None
    found: dict[str, Record] = {}
    for slug in slugs:
        if not (as_original := slug_query(resource, slug)):
            return None
        page = await context.reader.page(
            resource, resource.list_paths[0], q.overridden(as_original, resource.base_query)
        )
        found |= {resource.id_of(record) or "": record for record in page.records if type(record) is dict}
        if by_id := await context.reader.one(resource, slug):
            found[slug] = by_id
    return found


async def _records_by_slug(
    context: ToolContext, resource: str, code: str, key: str, written: dict[str, str], originals: dict[str, str | None]
) -> dict[str, set[str]]:
    """For each written slug, the ids of all records that it names in this language."""
    own_slugs = set(written.values())
    alike = await context.store.slug_holders(context.site.name, context.site.resources[resource], [code], own_slugs)
    spelled = {normal_slug(slug): slug for slug in own_slugs}
    stored = {text.address.record: text.value for text in alike if type(text.value) is str}
    records: dict[str, set[str]] = {slug: set() for slug in written.values()}
    for record, slug in (stored | written).items():
        if normal_slug(slug) in spelled:
            records[spelled[normal_slug(slug)]].add(record)
    # An untranslated record is called by its original slug, and any record by its id.
    alike_originals = ((name, spelled.get(normal_slug(slug or ""))) for name, slug in originals.items())
    namesakes = {name: slug for name, slug in alike_originals if slug and name not in written}
    own = await context.store.of_records(context.site.name, resource, code, list(namesakes))
    renamed = {text.address.record for text in own if text.address.field == key and text.address.mode == PUBLISHED}
    for record in namesakes.keys() - renamed:
        records[namesakes[record]].add(record)
    for slug in records.keys() & originals.keys():
        records[slug].add(slug)
    return records


def warning_header(warnings: list[str]) -> dict[str, str]:
    """Header values are ASCII, and on one line. A proxy refuses an answer whose headers are long."""
    spelled = "; ".join(warnings).encode("unicode_escape").decode()
    if len(spelled) > _LONGEST_HEADER:
        spelled = spelled[: _LONGEST_HEADER - 3] + "..."
    return {"x-locale-warning": spelled} if warnings else {}
