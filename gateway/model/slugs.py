"""How slugs are compared, and how one is made from a text."""

import re
import unicodedata
from urllib.parse import unquote

from gateway.model.locales import primary

_LONGEST_KEY = 400
_LONGEST_MADE = 80
_NO_SLUG = re.compile(r"[\s*()\[\]<>•…\u2580-\u25ff]")
_SILENT = re.compile("['’ʼ\u00ad\u200d\u0640]")


def normal_slug(slug: str) -> str:
    """Without percent-encoding, and in one Unicode form."""
    return slug if slug.isascii() and "%" not in slug else unicodedata.normalize("NFC", unquote(slug))


def same_slug(one: str | None, other: str | None) -> bool:
    return one is not None and other is not None and normal_slug(one) == normal_slug(other)


def is_slug(value: object) -> bool:
    """Whether it looks like one, and not like a mask or a notice in its place."""
    text = normal_slug(value) if type(value) is str else ""
    return any(map(str.isalnum, text)) and not _NO_SLUG.search(text)


def slug_key(slug: str) -> str:
    """Equal for all spellings that a look-up may take for one slug, and fit for both databases' indexes."""
    folded = unicodedata.normalize("NFKC", unquote(slug)).casefold()[:_LONGEST_KEY]
    return folded.encode(errors="replace").decode().replace("\0", "?")


def slug_from(text: str, tag: str) -> str:
    """The text's words in lower case and in their own script, joined by hyphens. Empty if it has none."""
    text = _SILENT.sub("", unicodedata.normalize("NFKC", text[: 10 * _LONGEST_MADE]))
    if primary(tag) in ("tr", "az"):
        text = text.replace("I", "ı")
    # NFKC takes the Thai vowel AM apart.
    text = unicodedata.normalize("NFC", text.replace("İ", "i").lower()).replace("\u0e4d\u0e32", "\u0e33")
    spaced = "".join(letter if unicodedata.category(letter)[0] in "LMN" else " " for letter in text)
    slug = "-".join(word for word in spaced.split() if any(map(str.isalnum, word)))
    if len(slug) <= _LONGEST_MADE:
        return slug
    return slug[: _LONGEST_MADE + 1].rpartition("-")[0] or slug[:_LONGEST_MADE]
