"""The forms that a glossary's word may take.

An original is read strictly, since `poster` is no form of `post`, and an engine's text would get the wrong word. A
translation is read generously, since a good one is not to be reported.
"""

import re
import unicodedata

from gateway.model.locales import primary

WITHOUT_SPACES = "\u0e00-\u0eff\u0f00-\u109f\u1780-\u17ff\u3040-\u30ff\u3400-\u9fff"
"""Thai, Lao, Tibetan, Burmese, Khmer, Japanese and Chinese."""
LETTER = rf"(?:[^\W{WITHOUT_SPACES}]|[\u00ad\u0300-\u036f\u0591-\u05bd\u064b-\u065f\u0900-\u0963\u0980-\u0dff])"
"""Of a script with spaces. `\\w` alone lacks accents and vowel signs."""
LONGEST_ENDING = 3

_UNSPACED = re.compile(f"[{WITHOUT_SPACES}]")
_AS_TYPED = str.maketrans("’ʼ‐‑ı", "''--i", "\u00ad\u0307")
_ACCENTS = re.compile("[\u0300-\u036f\u0591-\u05bd\u0640\u064b-\u065f]")
_VOWELS = "aeiouyаеиоуыэюяіїєьйαεηιουωة"
_INFLECTION = re.compile(
    rf"(?<=\w{{4}})[{_VOWELS}][{_VOWELS}lmnrsкцσ]$|(?<=\w{{3}})[{_VOWELS}]$"
    # Japanese verbs and adjectives end in kana.
    r"|(?<=[\u30a0-\u30ff\u3400-\u9fff])[\u3040-\u309f]{1,2}$"
)
_ENDINGS = {
    "en": r"(.*(?:[sxzo]|[cs]h))\|\1es|(.+)y\|\2ies|(.*[^s])\|\3s",
    "de": r"(.+)\|\1(?:e|en|er|ern|es|n|nen|s)",
    "nl": r"(.+)\|\1(?:e|en|n|s)",
    "fr": r"(.+)\|\1[sx]|(.+)al\|\2aux",
    "es": r"(.+)\|\1s|(.*[^aeo])\|\2es|(.+)z\|\3ces",
    "pt": r"(.+)\|\1s|(.*[rsz])\|\2es|(.+)ao\|\3[ao]es|(.+)l\|\4is|(.+)m\|\5ns",
}
"""Each matches a word, a bar and one of its forms, both without accents."""
_ONLY_PLURALS = frozenset({"en", "fr", "es", "pt"})
"""The languages for which those forms are plurals."""
_TAKES_S = {"es": r"\w+[aeo]", "pt": r"\w*[^\Wã][aeo]", "fr": r"\w+[ertnd]", "en": r"\w+[elrtdkpg]"}
_JOINS_WORDS = frozenset("af am ar da de et eu fa fi he hu is ko lb nb nl nn no sv tr".split())
"""The languages that join a word to others, to articles, or to long endings."""
_LEAST_IN_COMPOUND = 4


def folded(text: str) -> str:
    """Without case, soft hyphens and the forms of apostrophes."""
    if text.isascii():
        return text.lower()
    return unicodedata.normalize("NFKC", text.casefold()).translate(_AS_TYPED)


def bare(text: str) -> str:
    """Folded, and without the accents that an ending may change, as from `Beitrag` to `Beiträge`."""
    if text.isascii():
        return text.lower()
    decomposed = unicodedata.normalize("NFKD", text.casefold())
    return unicodedata.normalize("NFC", _ACCENTS.sub("", decomposed)).translate(_AS_TYPED)


def stem_of(word: str) -> str:
    """What all forms of a bare word begin with."""
    return _INFLECTION.sub("", word)


def is_form(form: str, word: str, tag: str) -> bool:
    """Whether a bare word of an original is another with a short ending."""
    language = primary(tag)
    if form == word or not (word.isalpha() and form.isalpha()):
        return False
    if language == "ko":
        return form.startswith(word) and len(word) > 1
    if language in _ENDINGS:
        return len(word) > 2 and re.fullmatch(_ENDINGS[language], f"{word}|{form}") is not None
    return len(word) > 3 and form.startswith(stem_of(word)) and len(form) - len(word) < LONGEST_ENDING


def translation_pattern(term: str, tag: str, *, is_kept: bool) -> re.Pattern[str]:
    """Finds the term in a bare translation, with any short ending on each of its words."""
    language = primary(tag)
    words = re.findall(r"[^\s-]+", bare(term))
    # A kept `post` has not been kept as `poste`.
    is_strict = is_kept and language in _ONLY_PLURALS
    stems = [word if is_kept else stem_of(word) for word in words]
    endings = ["s?" if is_strict else _ending(word, stem) for word, stem in zip(words, stems, strict=True)]
    parts = [_spelled(stem) + ending for stem, ending in zip(stems, endings, strict=True)]
    is_joined = language in _JOINS_WORDS and (len(term) >= _LEAST_IN_COMPOUND or term.lower() == term.upper())
    if is_joined:
        return re.compile(r"[\s-]*(?:ال|ה)?".join(parts))
    # The pattern starts with the stem and then looks behind it, which is several times as quick to search for.
    if _needs_boundary(stems[0][0]):
        parts[0] = rf"{_spelled(stems[0])}(?<![^\W{WITHOUT_SPACES}].{{{len(stems[0])}}}){endings[0]}"
    end = rf"(?![^\W{WITHOUT_SPACES}])" if _needs_boundary(words[-1][-1]) else ""
    return re.compile(r"[\s-]*".join(parts) + end)


def _spelled(stem: str) -> str:
    """From `luz` comes `luces`."""
    return re.sub(r"(?<=\w)z$", "[zc]", re.escape(stem))


def _ending(word: str, stem: str) -> str:
    most = len(word) - len(stem) + min(LONGEST_ENDING, len(word) - 1)
    return rf"[^\W\d]{{0,{most}}}" if len(word) > 2 or not word.isascii() else ""


def _needs_boundary(character: str) -> bool:
    return character.isalnum() and not _UNSPACED.match(character)


def plural_of(translation: str, source: str, target: str) -> str | None:
    """The translation of a term that has an ending in the original. None where it is not safe to say."""
    if _UNSPACED.search(translation) or primary(target) in ("ko", "vi", "id", "ms"):
        return translation
    regular = _TAKES_S.get(primary(target))
    if regular and primary(source) in _ONLY_PLURALS and re.fullmatch(regular, translation):
        return translation + "s"
    return None
