"""Tells text for people from ids, URLs, code and settings, by a member's name and its values."""

import re
from collections.abc import Sequence
from enum import Enum
from typing import Any

from gateway.cli.onboarding.lexical_parts import is_lexical

_TEXT_WORDS = frozenset(
    """
    title name label headline heading subheading subtitle description summary teaser abstract excerpt intro introduction
    lead text body content caption alt message note notes comment question answer tagline bio biography blurb quote
    paragraph slogan placeholder hint tooltip instructions details overview plaintext richtext markdown
    """.split()
)
_NEVER = frozenset(
    """
    id ids uid uuid guid sku slug code key token hash password secret url uri href src link path email phone fax type
    status locale lang language currency color colour format mime date time at timezone username login file filename
    host class classes icon zip postcode street iban style css script js json sql query snippet embed template layout
    theme variant align alignment width height sortified normalized checksum etag version provider ext anchor target
    """.split()
)
_OF_A_NAME = _NEVER | set("user first last given family middle nick author model app field block".split())
_PEOPLE = frozenset(
    """
    author user person people member staff employee owner creator editor writer contributor speaker customer reviewer by
    """.split()
)
_NAMES_OF_A_PERSON = (["name"], ["full", "name"], ["display", "name"])
_PARTICLES = frozenset("al bin da de del della den der di du el la le ten van von y".split())
_OF_A_PERSON = frozenset({"author", "user", "by", "owner", "creator", "editor", "first", "last"})
_NOT_TEXT = re.compile(
    r"""[\W\d_]*                          # numbers, dates, phone numbers
    |([a-z][a-z0-9+.-]*:|www\.|[./\#])\S*  # URLs, paths, colours
    |\S+@\S+
    |\d{4}-\d\d-\d\d[T\ ].*
    |\w{3},\ \d\d\ \w{3}\ \d{4}.*
    |[0-9A-Fa-f-]{16,}
    |\S+\.[a-z0-9]{2,4}                    # files and hosts
    |[a-z0-9]+([_./-][a-zA-Z0-9]+)+        # identifiers
    |\{\s*".*\}|\[\s*[{"].*\]              # JSON
    |[\w.]+\(.*\);?                        # a call
    |<(script|style|iframe|svg|meta|link)\b.*""",
    re.VERBOSE | re.DOTALL,
)
_TAGS = "p|a|b|i|u|em|strong|br|h[1-6]|ul|ol|li|div|span|img|table|blockquote|figure|code|pre|sub|sup"
_HTML = re.compile(rf"</({_TAGS})>|<(br|img|hr)\b[^<>]*>|^\s*<p\b|&(amp|nbsp|quot|lt|gt|#\d+|#x[\da-f]+);", re.I)
_MARKDOWN = re.compile(r"\*\*\w[^*\n]*\*\*|\[[^\[\]\n]+\]\([^()\s]+\)|^#{1,6} \w|^```|^[-*] .+\n[-*] ", re.MULTILINE)
_BLOCK = re.compile(r"\s*<(p|div|h[1-6]|ul|ol|table|blockquote|figure|pre)\b", re.I)
_UNESCAPED = re.compile(r"&(?!#?\w+;)|<(?![/!a-zA-Z])")
_WORDS = re.compile(r"[^\W\d_]+([ ,'-]+[^\W\d_]+)*[.!?]?")
_LONGEST_LOOK = 5000
_LONGEST_LINE = 200


class Prose(Enum):
    TEXT = 1
    MAYBE = 2
    OTHER = 3


def words_in(name: str) -> list[str]:
    return [word.lower() for word in re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])", name)]


def looks_like_prose(value: str) -> bool:
    """One word counts in a script without capitals, since most of those have no spaces."""
    text = value.strip()[:_LONGEST_LOOK]
    is_caseless = not text.isascii() and any(x.isalpha() and x.lower() == x.upper() for x in text)
    return (" " in text or is_caseless) and not _NOT_TEXT.fullmatch(text)


def _are_words(value: str) -> bool:
    return _WORDS.fullmatch(value[:_LONGEST_LINE]) is not None and (value.istitle() or looks_like_prose(value))


def are_names_of_people(holder: str, name: str, strings: Sequence[str]) -> bool:
    """`holder` is what the objects with this member are called, such as `authors`."""
    kind = "".join(words_in(holder)[-1:]).removesuffix("s")
    if kind not in _PEOPLE or words_in(name) not in _NAMES_OF_A_PERSON:
        return False
    return 2 * sum(map(_is_a_proper_name, strings)) > len(strings)


def _is_a_proper_name(value: str) -> bool:
    return all(word in _PARTICLES or (word[0].isalpha() and not word[0].islower()) for word in value.split())


def _is_one_identifier(values: Sequence[str]) -> bool:
    """Whether all records have the same one, as they have the name of their table."""
    return len(set(values)) == 1 and re.fullmatch(r"[a-z_]\w*", values[0], re.ASCII) is not None


def judge(name: str, strings: Sequence[str]) -> Prose:
    words = words_in(name)
    values = [value.strip() for value in strings if value.strip()]
    is_a_kind_of_name = len(words) > 1 and words[-1] == "name"
    is_a_name = is_a_kind_of_name and (not _OF_A_NAME.isdisjoint(words) or _is_one_identifier(values))
    is_an_index = "search" in words and words[-1] in ("text", "words", "vector", "index")
    if is_a_name or is_an_index:
        return Prose.OTHER
    if not _NEVER.isdisjoint(words[-1:]):
        return Prose.MAYBE if any(map(_are_words, values)) else Prose.OTHER
    if 2 * sum(_NOT_TEXT.fullmatch(value[:_LONGEST_LOOK]) is not None for value in values) > len(values):
        return Prose.OTHER
    if not _TEXT_WORDS.isdisjoint(words):
        return Prose.TEXT
    if not values:
        return Prose.OTHER
    if not _OF_A_PERSON.isdisjoint(words[-1:]):
        # "A guest" is translated, and a person's name is not.
        return Prose.TEXT if any(re.search(r" [a-z]{4}", value) for value in values) else Prose.OTHER
    is_a_setting = len(values) >= 3 * len(set(values)) and all(len(x) < 25 and x.islower() for x in values)
    if not is_a_setting and 2 * sum(map(looks_like_prose, values)) >= len(values):
        return Prose.TEXT
    return Prose.MAYBE if any(_are_words(x) or looks_like_prose(x) for x in values) else Prose.OTHER


def format_of_strings(strings: Sequence[str]) -> str:
    """What most values with markup show. Lines such as titles have a format only if more than a stray one shows it."""
    filled = [value for value in strings if value.strip()]
    shown = list(map(_format_shown, filled))
    best = max(("markdown", "html"), key=shown.count)
    count = shown.count(best)
    if count and any("\n" in value.strip() or len(value) > _LONGEST_LINE or _BLOCK.match(value) for value in filled):
        return best
    is_escaped = best == "html" and count >= 3 and not any(map(_UNESCAPED.search, filled))
    return best if is_escaped or 2 * count > len(filled) else "text"


def is_mixed(strings: Sequence[str], text_format: str) -> bool:
    """Whether a value has other markup, most have none, or one has lines that HTML would run together."""
    filled = [value for value in strings if value.strip()]
    others = [value for value in filled if _format_shown(value) != text_format]
    return 2 * len(others) > len(filled) or any(
        _format_shown(value) != "text" or (text_format == "html" and "\n" in value.strip()) for value in others
    )


def _format_shown(value: str) -> str:
    if _MARKDOWN.search(value) and not value.lstrip().startswith("<"):
        return "markdown"
    return "html" if _HTML.search(value) else "text"


def format_of_trees(values: Sequence[Any]) -> str | None:
    """For rich text that is kept as JSON."""
    filled = [value for value in values if value]
    if filled and all(type(value) is dict and value.get("type") == "doc" for value in filled):
        return "prosemirror"
    if filled and all(map(is_lexical, filled)):
        return "lexical"
    nodes: list[Any] = [node for value in filled for node in (value if type(value) is list else [None])]
    if nodes and all(type(node) is dict and "type" in node and type(node.get("children")) is list for node in nodes):
        leaves = (child for node in nodes for child in node["children"] if type(child) is dict and "text" in child)
        return "strapi-blocks" if {leaf.get("type") for leaf in leaves} == {"text"} else None
    return None
