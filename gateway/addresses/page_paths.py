"""A page's path below the website, and the place of a slug in it."""

import re
from collections.abc import Iterator
from typing import NamedTuple
from urllib.parse import quote

from gateway.model.slugs import normal_slug, slug_key

MOST_SEGMENTS = 20
_LONGEST_KEY = 1500
_MOST_PARAMS = 5
_BETWEEN_PARAMS = re.compile("&(?:amp;)?")
_NUMBER_BEFORE = re.compile(r"\d+[-_]")
_NUMBER_AFTER = re.compile(r"[-_]\d+$")
_EXTENSION = re.compile(r"\.[a-z]{2,5}$")


class SlugPlace(NamedTuple):
    """A reading of a segment such as `7-hunde.html`."""

    before: str
    slug: str
    after: str

    def filled(self, slug: str) -> str:
        """The segment with another slug, safe in any markup."""
        return quote(self.before + normal_slug(slug) + self.after, safe="", errors="replace")


class PagePath(NamedTuple):
    segments: tuple[str, ...]
    """As they are spelled. The last is empty where the path ends in a slash."""
    query: str = ""

    @classmethod
    def of(cls, text: str) -> "PagePath":
        """`text` starts with a slash, and has no fragment."""
        path, _, query = text.partition("?")
        return cls(tuple(path.split("/")[1:]), query)

    @property
    def path(self) -> str:
        return "/" + "/".join(self.segments)

    @property
    def text(self) -> str:
        return f"{self.path}?{self.query}" if self.query else self.path

    @property
    def steps(self) -> tuple[str, ...]:
        """Its segments in one spelling, without a closing empty one."""
        segments = self.segments[:-1] if self.segments[-1:] == ("",) else self.segments
        return tuple(map(step_of, segments))

    @property
    def key(self) -> str:
        """Equal for all spellings of it."""
        return key_of(self.steps, self.query)

    def possible_keys(self) -> dict[str, str]:
        """The keys of the addresses that it may be, the longest first, each with the rest of its query."""
        params = _BETWEEN_PARAMS.split(self.query) if self.query else []
        count = min(len(params), _MOST_PARAMS)
        owns = [range(len(params)), *(range(end) for end in range(count - 1, 1, -1)), *([n] for n in range(count))]
        separator = "&amp;" if "&amp;" in self.query else "&"
        found = {}
        for own in owns:
            rest = separator.join(param for n, param in enumerate(params) if n not in own)
            found[key_of(self.steps, "&".join(params[n] for n in own))] = rest
        return found | {key_of(self.steps): self.query}

    @property
    def can_be_a_page(self) -> bool:
        return len(self.segments) <= MOST_SEGMENTS and len(self.key.encode()) <= _LONGEST_KEY

    def place_of(self, slug: str | None) -> tuple[int, SlugPlace] | None:
        """The last segment that holds the slug."""
        key = slug_key(slug or "")
        for position in reversed(range(len(self.segments))) if key else ():
            for place in readings(self.segments[position]):
                if slug_key(place.slug) == key:
                    return position, place
        return None

    def with_slug(self, original: str | None, slug: str | None) -> "PagePath":
        found = self.place_of(original) if slug and slug.strip(".") else None
        if not (found and slug):
            return self
        position, place = found
        return self.with_segment(position, place.filled(slug))

    def with_segment(self, position: int, segment: str) -> "PagePath":
        return self._replace(segments=(*self.segments[:position], segment, *self.segments[position + 1 :]))


def step_of(segment: str) -> str:
    plain = normal_slug(segment).encode(errors="replace").decode()
    return plain.replace("%", "%25").replace("/", "%2F").replace("?", "%3F").replace("\0", "%00")


def key_of(steps: tuple[str, ...], query: str = "") -> str:
    path = "/" + "/".join(steps)
    return f"{path}?{step_of(query.replace('&amp;', '&'))}" if query else path


def readings(segment: str) -> Iterator[SlugPlace]:
    """A slug is the whole segment, or has a number at one end, or an extension."""
    text = normal_slug(segment)
    extension = _EXTENSION.search(text)
    for stem in (text, text[: extension.start()]) if extension else (text,):
        yield SlugPlace("", stem, text[len(stem) :])
        if before := _NUMBER_BEFORE.match(stem):
            yield SlugPlace(before[0], stem[before.end() :], text[len(stem) :])
        if after := _NUMBER_AFTER.search(stem):
            yield SlugPlace("", stem[: after.start()], text[after.start() :])
