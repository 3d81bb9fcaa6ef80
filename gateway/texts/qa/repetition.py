"""An engine that repeats itself, or its input."""

import re
from collections.abc import Iterator
from operator import eq

from gateway.model.locales import primary
from gateway.texts.qa.findings import Finding, Kind, Pair
from gateway.texts.qa.fixed_parts import without_fixed_parts
from gateway.texts.qa.sentences import may_have_sentences, sentences_of, words_of
from gateway.texts.qa.terms import without_kept_terms
from gateway.wire.errors import excerpt

_TIMES = 4
_LONGEST_PHRASE = 12
_ECHOED_WORDS = 3
_PROSE_WORD = re.compile(
    r"(?<!\S)[¿¡\"'“„«(]?(?=\w)((?:[^\W\d_]|[\u064b-\u0652\u0900-\u0dff'’-])++)[.,;:!?؟،।\"”“»)]{0,3}(?!\S)"
)
_INITIAL = re.compile(r"\b[^\W\d_a-z]")
_PARTICLES = frozenset("al da das de del della der des di dos du el la las le los van von y".split())
_TWO_CHARACTERS = re.compile("[\u3040-\u30ff\u3400-\u9fff]{2}|[\u0e00-\u0eff]{4}")


def repeated_words(pair: Pair) -> Iterator[Finding]:
    phrase = _repeated(words_of(pair.translation), _TIMES)
    if phrase and not _repeated(words_of(pair.original), _TIMES - 1):
        yield Finding(Kind.REPETITION, f"it repeats {excerpt(phrase, 40)!r} over and over")


def _repeated(words: list[str], times: int) -> str:
    """A word or phrase that stands that many times in a row. Empty if there is none."""
    repeats = len(words) - len(set(words))
    if repeats < times - 1:
        return ""
    for length in range(1, min(_LONGEST_PHRASE, repeats // (times - 1)) + 1):
        at = bytes(map(eq, words, words[length:])).find(b"\1" * length * (times - 1))
        if at >= 0:
            return " ".join(words[at : at + length])
    return ""


def echo(pair: Pair) -> Iterator[Finding]:
    """Between two forms of one language, most texts stay as they are."""
    if primary(pair.qa.source) == primary(pair.qa.target):
        return
    original = _bare(pair.original)
    translation = _bare(pair.translation)
    if original == translation:
        if len(_prose_words(pair.original, pair)) >= _ECHOED_WORDS and not _is_list_of_names(pair.original):
            yield Finding(Kind.ECHO, "it is the original, untranslated")
    elif _has_echoed_sentence(pair):
        yield Finding(Kind.ECHO, "it has a sentence of the original, untranslated")
    elif original in translation and _is_more_than_a_title(pair):
        yield Finding(Kind.ECHO, "it contains the original, untranslated")


def _is_more_than_a_title(pair: Pair) -> bool:
    """A translation may quote a name or a title, most of whose words have capitals."""
    words = _prose_words(pair.original, pair)
    return len(words) >= _ECHOED_WORDS and 2 * sum(word == word.lower() for word in words) > len(words)


def _is_list_of_names(text: str) -> bool:
    """Such as "Portland, Oregon (Pacific)"."""
    return ("," in text or "(" in text) and text.istitle() and not text.endswith((".", "!", "?"))


def _bare(text: str) -> str:
    """Without the marks at its ends, and with each word's first letter in lower case."""
    stripped = text.strip(" \u00a0\u202f\n.!?…:;,。！？؟\"'“”„«»")
    return _INITIAL.sub(lambda initial: initial[0].lower(), stripped)


def _has_echoed_sentence(pair: Pair) -> bool:
    """A name or a title may stay as it is, so only the words in lower case count."""
    if pair.translation.isprintable() and not may_have_sentences(pair.translation):
        return False
    for sentence in _parts(pair.translation, pair.qa.target) & _parts(pair.original, pair.qa.source):
        words = _prose_words(sentence, pair)
        if len(words) >= _ECHOED_WORDS and sum(word == word.lower() for word in words) >= _ECHOED_WORDS - 1:
            return True
    return False


def _parts(text: str, tag: str) -> set[str]:
    return {sentence.strip() for line in text.splitlines() for sentence in sentences_of(line, tag)}


def _prose_words(text: str, pair: Pair) -> list[str]:
    """Not numbers, identifiers, options, acronyms, or what no translation changes."""
    prose = without_fixed_parts(without_kept_terms(text, pair.qa), pair.qa.terms)
    if in_characters := _TWO_CHARACTERS.findall(prose):
        return in_characters
    words: list[str] = _PROSE_WORD.findall(prose)
    if not prose.isupper():
        words = [word for word in words if word[1:] == word[1:].lower()]
    if primary(pair.qa.source) == "en":
        # Such words belong to names, as in Rio de Janeiro and San Luis Potosí.
        words = [word for word in words if word not in _PARTICLES and word.replace("’", "").isascii()]
    return words
