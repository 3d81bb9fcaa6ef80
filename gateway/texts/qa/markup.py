"""Tags, links and placeholders that only the original or only the translation has."""

import html
import re
from collections import Counter
from collections.abc import Iterator

from gateway.texts.qa.findings import Finding, Kind, Pair
from gateway.texts.qa.placeholders import PLACEHOLDER, POSITION
from gateway.texts.staleness import visible_text
from gateway.wire.errors import excerpt

_COMPARED = re.compile(
    rf"{PLACEHOLDER.pattern}|\{{\}}|\{{[\w.]+(?=[,:])|</?[A-Za-z][\w:-]*(?=[\s/>])|<[!?]|(?i:javascript:(?=\S))"
)
_LINK = re.compile(r"""\s(?:href|src)\s*=\s*(?:"([^"]*)"|'([^']*)'|([^\s"'>]+))|\]\(([^\s()\]]+)""", re.IGNORECASE)
_AS_SPELLED = re.compile(r"<[A-Za-z/!?][^<>]{0,40}>?|javascript:", re.IGNORECASE)
_EMPTY_LINK = re.compile(r"<a\s[^<>]*>\s*</a>|(?<!!)\[\s*\]\(", re.IGNORECASE)
_SIGN_OF_MARKUP = re.compile(r"[<{%=:]|\]\(")
_PRINTF = ("%s", "%d", "%f")
_ENGINE_CODES = ("<g>", "</g>", "<x>")


def changed_markup(pair: Pair, *, counts: bool = True) -> Iterator[Finding]:
    """Without `counts`, it does not matter how often a text has a part."""
    if not (_SIGN_OF_MARKUP.search(pair.original) or _SIGN_OF_MARKUP.search(pair.translation)):
        return
    before = _markup_in(pair.original)
    after = _markup_in(pair.translation)
    spelled_before = Counter(_AS_SPELLED.findall(pair.original))
    spelled_after = Counter(_AS_SPELLED.findall(pair.translation))
    if not counts:
        before, after, spelled_before, spelled_after = map(_once, (before, after, spelled_before, spelled_after))
    for part in _PRINTF:
        # In `%sB`, a letter hides a placeholder that shows once the letter is translated.
        if before[part] != after[part] and pair.original.count(part) == pair.translation.count(part):
            after[part] = before[part]
    added = after - before
    for part in _without_anchors(added):
        if part in _ENGINE_CODES:
            yield Finding(Kind.MARKUP, "it has a code that is unknown, repeated or out of order", "<g>")
        else:
            yield Finding(Kind.MARKUP, f"it adds {excerpt(part, 120)}", part.replace("</", "<"))
    for part in _without_anchors(before - after):
        yield Finding(Kind.MARKUP, f"it loses {_named(part)}", part.replace("</", "<"))
    if not added and spelled_after - spelled_before:
        yield Finding(Kind.SPELLING, "it adds markup or a script")


def emptied(pair: Pair) -> Iterator[Finding]:
    """For whole documents."""
    if visible_text(pair.original) and not visible_text(pair.translation):
        yield Finding(Kind.MARKUP, "it has no text")
    elif len(_EMPTY_LINK.findall(pair.translation)) > len(_EMPTY_LINK.findall(pair.original)):
        yield Finding(Kind.MARKUP, "a link in it is empty")


def _without_anchors(parts: Counter[str]) -> list[str]:
    """Where a link is named, its tags need not be."""
    has_link = any(part.startswith("the link") for part in parts)
    return [part for part in parts if not (has_link and part in ("<a>", "</a>"))]


def _named(part: str) -> str:
    return f"the placeholder {excerpt(part)}" if part[0] in "{%" else excerpt(part, 120)


def _once(parts: Counter[str]) -> Counter[str]:
    return Counter(parts.keys())


def _markup_in(text: str) -> Counter[str]:
    links = (f"the link to {html.unescape(''.join(groups)) or 'nowhere'}" for groups in _LINK.findall(text))
    return Counter([*links, *(_as_named(found) for found in _COMPARED.findall(text) if found != "%%")])


def _as_named(found: str) -> str:
    """`<b` becomes `<b>`, `{count` becomes `{count}`, and `%1$s` becomes `%s`."""
    if found[0] == "<":
        return found + ">"
    if found[0] == "{" and found[-1] != "}":
        return found + "}"
    return POSITION.sub("", "".join(found.split()))
