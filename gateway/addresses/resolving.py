"""Finds the original paths that an address in some language may stand for, now or formerly."""

from collections.abc import Mapping, Sequence

from gateway.addresses.page_paths import PagePath, readings, step_of
from gateway.addresses.pages import WebPage
from gateway.model.slugs import slug_key

_MOST_PATHS = 50


def slugs_in(path: PagePath) -> set[str]:
    """The keys of all that may be a slug."""
    return {slug_key(place.slug) for segment in path.segments for place in readings(segment) if place.slug}


def original_keys(path: PagePath, named: Mapping[str, Sequence[WebPage]]) -> list[str]:
    """`named` has, by a translated slug's key, the present and former paths of each record that has had that slug."""
    beginnings: list[tuple[str, ...]] = [()]
    for position, step in enumerate(path.steps):
        found = []
        for place in readings(path.segments[position]):
            for page in named.get(slug_key(place.slug), ()):
                steps = page.page_path.steps[: position + 1]
                if steps[:-1] in beginnings and page.slug and steps[position:] == (step_of(place.filled(page.slug)),):
                    found.append(steps)
        beginnings = list(dict.fromkeys((*found, *((*steps, step) for steps in beginnings))))[:_MOST_PATHS]
    keys = (key for steps in beginnings for key in PagePath(steps, path.query).possible_keys())
    return list(dict.fromkeys(keys))
