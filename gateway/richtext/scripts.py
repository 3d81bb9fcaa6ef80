"""Finds what could run in a browser.

Parsers disagree on where comments, raw text and SVG end. So besides the tags that a browser should see, every `<` is
tried as the start of a tag.
"""

import re
from collections import Counter
from collections.abc import Iterable, Iterator

from gateway.richtext.html_tags import Tag, attributes, raw_text_end, tag_at, tags

Hazards = Counter[tuple[str, str]]
"""How often each is there, by its name and its content."""

_TAG_START = re.compile("<[a-zA-Z]")
_CUT_OFF = re.compile(r"<script\b", re.IGNORECASE)
_IGNORED_IN_URL = re.compile(r"[\s\x00-\x20\x7f-\x9f\u200b-\u200f\ufeff\ufffd]+")
_SCHEME = re.compile(r"javascript:|vbscript:|data:(?:text/html|[a-z]+/[a-z0-9.+-]{0,40}(?:xml|script))")
_PROSE = frozenset({"alt", "title", "placeholder", "label", "aria-label", "value"})
_LISTS = frozenset({"values", "content", "style", "srcset"})
_ELEMENTS = {"script": "a script", "base": "a base element", "meta": "a meta element"}


def added(before: Hazards, after: Hazards) -> str | None:
    return next((name for name, _ in after - before), None)


def in_url(url: str, is_image: bool = False) -> Hazards:
    """An SVG file that is shown as an image runs nothing."""
    match = _SCHEME.match(_IGNORED_IN_URL.sub("", url).lower())
    if not match or (is_image and match[0].startswith("data:image/")):
        return Counter()
    return Counter([(f"a {match[0]} URL", url)])


def in_html(source: str) -> Hazards:
    seen = _in_tags(source, tags(source))
    # Counted apart, so that taking a script out of a comment adds one.
    possible = _in_tags(source, filter(None, (tag_at(source, match.start()) for match in _TAG_START.finditer(source))))
    return seen + Counter({(name, f"<{content}"): count for (name, content), count in possible.items()})


def _in_tags(source: str, found: Iterable[Tag]) -> Hazards:
    hazards: Hazards = Counter()
    budget = 10 * len(source) + 10_000
    for tag in found:
        if tag.closes or not _TAG_START.match(source, tag.start):
            continue
        end = raw_text_end(source, "script", tag.end) if tag.name == "script" else tag.end
        budget -= end - tag.start
        if budget < 0:
            hazards["markup too tangled to be checked", source] += 1
            break
        if tag.name in _ELEMENTS:
            hazards[_ELEMENTS[tag.name], source[tag.start : end]] += 1
        # The page around the value may finish a tag that is cut off.
        hazards.update(_in_attributes(source, tag))
        if not tag.name and _CUT_OFF.match(source, tag.start):
            hazards["a script", source[tag.start :]] += 1
    return hazards


def _in_attributes(source: str, tag: Tag) -> Iterator[tuple[str, str]]:
    for name, (value, start, _) in attributes(source, tag).items():
        if start >= 0 and name.startswith("on"):
            yield f"the event handler {name[:40]}", value
        elif name == "srcdoc":
            yield "a srcdoc attribute", value
        elif name not in _PROSE or tag.name == "param":
            for url in re.split(r"""[;,=("']""", value) if name in _LISTS else [value]:
                yield from in_url(url, is_image=tag.name in ("img", "source") or name == "style")
