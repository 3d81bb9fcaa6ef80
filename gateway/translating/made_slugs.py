"""Makes a slug for each record that a visitor can read, once the text that `slugFrom` names is published."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from gateway.addresses.links import SiteLink, is_kept
from gateway.addresses.page_paths import PagePath
from gateway.addresses.pages import WebPage, are_siblings
from gateway.model.language import Language
from gateway.model.site import Resource, Site
from gateway.model.slugs import slug_from, slug_key
from gateway.model.source import Layer
from gateway.overlay.assembly import assembled
from gateway.overlay.merge import pick
from gateway.store import page_lookups, pages, reading, slugs
from gateway.store.database import Connection
from gateway.texts.edits import PUBLISHED, Address, Edit, Stored, by_record
from gateway.wire import jsontext, paths


def slug_edits(
    connection: Connection, site: Site, resource: Resource, language: Language, ids: Sequence[str], *, renames: bool
) -> list[Edit]:
    """For those of a few hundred records that need one. `connection` holds the write lock.

    With `renames`, they are records whose slug another has taken while visitors could not read them.
    """
    field = resource.slug or ""
    known = pages.of_records(connection, site.name, resource.name, ids)
    stored = by_record(reading.of_records(connection, site.name, resource.name, [language.code], list(known)))
    stems = {}
    for key in sorted(stored, key=lambda key: (len(key), key)):
        texts = [text for text in stored[key] if text.address.mode == PUBLISHED]
        own = next((str(text.value) for text in texts if text.address.field == field), None)
        if renames and own:
            stems[known[key]] = own
        elif (
            known[key].slug and own is None and (stem := slug_from(_served(resource, known[key], texts), language.tag))
        ):
            stems[known[key]] = stem
    for unfilled in page_lookups.unfilled(connection, site) if stems else ():
        slugs.fill(connection, unfilled)
    made = _numbered(connection, site, language, stems)
    return [Edit(Address(resource.name, language.code, x.record, field), slug, x.slug) for x, slug in made.items()]


def _served(resource: Resource, page: WebPage, texts: Sequence[Stored]) -> str:
    """The translation that a visitor gets of the slug's source, without markup. Empty if they get none."""
    key = resource.slug_from or ""
    original = jsontext.decode(page.slug_source.encode())
    found = [(Layer(texts[0].address.language, "", {}), {x.address.field: x.entry for x in texts})] if texts else []
    value: Any = pick(resource, assembled(resource, page.record, {key: original}, found), key, original).value
    parsed = resource.fields.documents({key: value}).get(key)
    if parsed and parsed.document:
        return parsed.document.visible_text
    return value if type(value) is str else ""


def _numbered(
    connection: Connection, site: Site, language: Language, stems: Mapping[WebPage, str]
) -> dict[WebPage, str]:
    """Each stem with the lowest number that makes it free."""
    codes = {code for other in site.languages if language.code in other.chain for code in other.chain}
    made: dict[WebPage, str] = {}
    given: set[str] = set()
    tried = Counter[str]()
    while len(made) < len(stems):
        proposed = {}
        for page in (page for page in stems if page not in made):
            stem = stems[page]
            tried[stem] += 1
            proposed[page] = stem if tried[stem] == 1 else f"{stem}-{tried[stem]}"
        taken = _taken(connection, site, codes, proposed)
        for page, slug in proposed.items():
            if page not in taken and slug_key(slug) not in given:
                made[page] = slug
                given.add(slug_key(slug))
    return made


def _taken(connection: Connection, site: Site, codes: set[str], proposed: Mapping[WebPage, str]) -> set[WebPage]:
    """The pages by whose proposed slug, or by the address with it, a visitor already reaches another record."""
    resource = next(iter(proposed)).resource
    holders: dict[str, list[WebPage]] = {}
    for key, page in page_lookups.reached_by(connection, site, codes, list(proposed.values())):
        holders.setdefault(key, []).append(page)
    by_id = pages.of_records(connection, site.name, resource, list(proposed.values()))
    own_paths = {page: page.page_path.with_slug(page.slug, slug) for page, slug in proposed.items() if page.path}
    at = page_lookups.along(connection, site, own_paths.values()).by_key
    taken = set()
    for page, slug in proposed.items():
        others = [x for x in holders.get(slug_key(slug), ()) if x.resource == resource or are_siblings(x, page)]
        others += filter(None, (by_id.get(slug), at.get(own_paths[page].key) if page in own_paths else None))
        if any(other.name != page.name for other in others) or (
            page in own_paths and _is_reserved(site, own_paths[page])
        ):
            taken.add(page)
    return taken


def _is_reserved(site: Site, path: PagePath) -> bool:
    """A language on a host of its own has its pages beside the API and the paths of `keepLinks`."""
    if site.website is None:
        return False
    is_the_api = bool(site.api_prefix) and paths.below(path.path, site.api_prefix) is not None
    return is_the_api or is_kept(site.website, SiteLink(site.website.original, path, "", True))
