"""What is noted of a record that a visitor can read."""

from collections.abc import Sequence
from datetime import UTC, datetime

from gateway.addresses.links import is_kept, site_link
from gateway.addresses.pages import WebPage
from gateway.model.field_path import dig
from gateway.model.site import Resource, Site
from gateway.model.website import PLACEHOLDER, address_of, is_pattern
from gateway.wire import jsontext
from gateway.wire.errors import excerpt
from gateway.wire.jsontext import Record, scalar_text

_MODIFIED = """
    modified_gmt updatedAt updated_at updated modified modified_at modifiedAt last_modified lastModified
    attributes.changed attributes.updated meta.last_published_at last_published_at meta.first_published_at
""".split()
_LAST_MOMENT = 253402300799


def address_fields(resource: Resource) -> list[str]:
    """The paths that a record's address and slug are read from."""
    url = resource.url or ""
    return list(filter(None, (resource.slug, *(PLACEHOLDER.findall(url) if is_pattern(url) else [url]))))


def noted_members(resource: Resource) -> list[str]:
    """All that `page_of` looks at."""
    paths = (resource.id_field, *address_fields(resource), *filter(None, [resource.slug_from]), *_MODIFIED)
    return list(dict.fromkeys(path.partition(".")[0] for path in paths))


def page_of(site: Site, resource: Resource, record_id: str, record: Record) -> WebPage:
    """`modified` is 0 where the record does not tell."""
    slug = scalar_text(dig(record, resource.slug)) if resource.slug else None
    source = dig(record, resource.slug_from) if resource.slug_from else None
    path = _path_of(site, resource, record)
    return WebPage(
        resource.name, record_id, _kept(path), _kept(slug), jsontext.encode(source).decode(), _modified(record)
    )


def misfit(site: Site, resource: Resource, records: Sequence[Record]) -> str:
    """A warning, if `url` gives none of these records a page, or none a place for its slug."""
    website = site.website
    if not (website and resource.url and records):
        return ""
    addresses = list(filter(None, (address_of(resource.url, record, website.original) for record in records)))
    found = [page for record in records if (page := page_of(site, resource, "", record)).path]
    start = f"{resource.name} has no pages"
    if not addresses:
        return f"{start}, since no record has what its url names: {resource.url}"
    if not found:
        return f"{start}, since addresses such as {excerpt(addresses[0])} are not under {website.original.url}"
    is_expected = any(page.slug and page.slug in (page.path or "") for page in found)
    if is_expected and not any(page.page_path.place_of(page.slug) for page in found):
        advice = "give them a segment of their own"
        return f"the slugs of {resource.name} are not translated in {excerpt(addresses[0])}; {advice}"
    return ""


def _path_of(site: Site, resource: Resource, record: Record) -> str | None:
    website = site.website
    if not (website and resource.url):
        return None
    link = site_link(website, address_of(resource.url, record, website.original) or "")
    if link is None or link.root != website.original or is_kept(website, link):
        return None
    return link.page.text if link.page.can_be_a_page else None


def _kept(text: str | None) -> str | None:
    """Neither database takes all strings."""
    return text.encode(errors="replace").decode().replace("\0", "%00") if text else None


def _modified(record: Record) -> float:
    for path in _MODIFIED:
        try:
            moment = datetime.fromisoformat(dig(record, path))
            return max(0, min(moment.replace(tzinfo=moment.tzinfo or UTC).timestamp(), _LAST_MOMENT))
        except (TypeError, ValueError, OverflowError):
            continue
    return 0
