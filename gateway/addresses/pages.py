"""What is known of some records' pages, and their paths in each language."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple
from urllib.parse import quote

from gateway.addresses.page_paths import PagePath, key_of
from gateway.model.language import Language
from gateway.model.site import NO_DEFAULT, Site

Name = tuple[str, str]
"""A resource and a record's id."""


class WebPage(NamedTuple):
    """A record that a visitor can read."""

    resource: str
    record: str
    path: str | None
    """Below the original's website. None if it has no page there."""
    slug: str | None
    slug_source: str = "null"
    """The original of the field `slugFrom`, in JSON."""
    modified: float = 0

    @property
    def name(self) -> Name:
        return self.resource, self.record

    @property
    def page_path(self) -> PagePath:
        return PagePath.of(self.path or "/")


class PageVersion(NamedTuple):
    """A record's published version in one language."""

    slug: str | None = None
    published_at: float = 0


@dataclass
class KnownPages:
    site: Site
    by_key: dict[str, WebPage] = field(default_factory=dict)
    """By their present or a former path."""
    versions: dict[Name, dict[str, PageVersion]] = field(default_factory=dict)
    """By language code."""

    def page_at(self, path: PagePath) -> WebPage | None:
        return self.by_key.get(self.key_for(path) or "")

    def key_for(self, path: PagePath) -> str | None:
        """A query is part of an address only as far as the page's own has it."""
        return next((key for key in path.possible_keys() if key in self.by_key), None)

    def versions_for(self, page: WebPage, language: Language) -> list[PageVersion]:
        own: Mapping[str, PageVersion] = self.versions.get(page.name, {})
        return [own[code] for code in language.chain if code in own]

    def is_shown(self, page: WebPage, language: Language) -> bool:
        """Of sources other than the store, nothing is known, so their records count as shown."""
        resource = self.site.resources[page.resource]
        if self.versions_for(page, language) or not resource.fields:
            return True
        has_other_sources = not all(spec.is_writable for spec in resource.sources)
        if NO_DEFAULT in self.versions.get(page.name, ()):
            return False
        return has_other_sources or not language.strict

    def slug_of(self, page: WebPage, language: Language) -> str | None:
        """Its translated one, if it has one."""
        return next((version.slug for version in self.versions_for(page, language) if version.slug), None)

    def path_of(self, page: WebPage, language: Language) -> PagePath:
        """With its own slug and those of its ancestors translated."""
        path = page.page_path
        found = path.place_of(page.slug)
        own = path.with_slug(page.slug, self.slug_of(page, language))
        return self.with_ancestors(own, found[0] if found else len(path.steps) - 1, language, path)

    def with_ancestors(self, path: PagePath, count: int, language: Language, original: PagePath) -> PagePath:
        """Each of the first `count` segments that ends the path of a page gets that page's slug."""
        steps = original.steps
        for position in range(count):
            ancestor = self.by_key.get(key_of(steps[: position + 1]))
            if ancestor and (slug := self.slug_of(ancestor, language)):
                [segment] = PagePath((original.segments[position],)).with_slug(ancestor.slug, slug).segments
                path = path.with_segment(position, segment)
        return path


def keys_along(path: PagePath) -> Iterator[str]:
    """Its own, and those of the paths above it."""
    steps = path.steps
    yield from path.possible_keys()
    for length in range(1, len(steps) + 1):
        yield key_of(steps[:length])


def inert(path: PagePath) -> PagePath:
    """For a path from the upstream that is to stand in a link."""
    segments = (quote(segment, safe="%@:,;=+", errors="replace") for segment in path.segments)
    return PagePath(tuple(segments), quote(path.query, safe="%&=@:,;+/", errors="replace"))


def are_siblings(one: WebPage, other: WebPage) -> bool:
    """Whether their paths differ only in their slugs. Records of one resource that have no pages count too."""
    if not (one.path and other.path):
        return one.resource == other.resource
    return one.page_path.with_slug(one.slug, "-").key == other.page_path.with_slug(other.slug, "-").key
