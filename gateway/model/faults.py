"""The rules that a translation is held to. Most are for segments."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from gateway.model.codes import ESSENTIAL, Role, Token, has_text, kind_of, merged, plain, spelled, tokenize, untokenize

_BRACES = r"\{\{\s*[\w.-]+\s*\}\}|\{[A-Za-z0-9_][A-Za-z0-9_.]*\}"
_PERCENT = r"%(?:\(\w+\)|[0-9]+\$)?(?:\.[0-9]+|0[0-9])?[sdf]"
# An original has a placeholder only where it can hardly be prose. A translation keeps it wherever it stands.
PLACEHOLDER = re.compile(rf"%%|{_BRACES}|(?<![0-9])(?!(?<=[0-9]\s)%d['’]){_PERCENT}(?![A-Za-z0-9])")
_IN_TRANSLATION = re.compile(rf"%%|{_BRACES}|{_PERCENT}")
_POSITION = re.compile(r"(?<=%)[0-9]+\$")
_KINDS = {list: "an array", dict: "an object", bool: "true or false", type(None): "null"}


def wrong_kind(original: Any, translation: Any) -> str | None:
    """A clause such as "is text, but its original is an array". Clients rely on a field's JSON type."""
    if translation is None or original is None or original == []:
        return None
    before = _kind(original)
    after = _kind(translation)
    # A title such as 1984 may come as a number.
    if before != after and not (before == "a number" and after == "text"):
        return f"is {after}, but its original is {before}"
    kinds = {_kind(item) for item in original} if type(original) is list else set()
    if len(kinds) == 1 and (others := {_kind(item) for item in translation} - kinds - {"null"}):
        return f"holds {min(others)}, but each item of its original is {kinds.pop()}"
    return None


def _kind(value: Any) -> str:
    return "text" if isinstance(value, str) else _KINDS.get(type(value), "a number")


def faults(original: str, translation: str) -> list[str]:
    """Why a translation may not be published, each reason a clause such as "it loses the link <a1>"."""
    before = tokenize(original)
    after = tokenize(translation)
    if has_text(plain(original)) and not has_text(plain(translation)):
        return ["it has no text"]
    refused = _refused(before, after)
    reasons = [*refused.values(), *_lost_codes(before, after), *_lost_placeholders(plain(original), plain(translation))]
    return list(dict.fromkeys(reasons))


def fit(original: str, translation: str) -> list[Token]:
    """The translation's tokens. Whatever is not one of the original's codes, used once and well nested, is text."""
    tokens = tokenize(translation)
    if "<" not in translation or not (refused := _refused(tokenize(original), tokens)):
        return tokens
    return merged(Token(Role.TEXT, spelled(token)) if at in refused else token for at, token in enumerate(tokens))


def _refused(original: Sequence[Token], tokens: Sequence[Token]) -> dict[int, str]:
    """The positions of the codes that cannot become markup, with the reason."""
    known = set(original)
    refused: dict[int, str] = {}
    used: set[Token] = set()
    opened: dict[str, int] = {}
    for at, token in enumerate(tokens):
        if token.role is Role.TEXT:
            continue
        if token not in known:
            refused[at] = f"{spelled(token)} is not a code of the original"
        elif token in used:
            refused[at] = f"{spelled(token)} is repeated"
        elif token.role is Role.OPEN:
            opened[token.value] = at
        elif token.role is Role.CLOSE and token.value not in opened:
            refused[at] = f"{spelled(token)} is out of place"
        elif token.role is Role.CLOSE:
            while (inner := opened.popitem())[0] != token.value:
                refused[inner[1]] = f"<{inner[0]}> is not closed before {spelled(token)}"
        used.add(token)
    refused.update({at: f"<{name}> is not closed" for name, at in opened.items()})
    if nested := _links_in_links(tokens, refused):
        allowed = {original[at] for at in _links_in_links(original, {})}
        refused.update({at: f"{tokens[at].value} is a link in a link" for at in nested if tokens[at] not in allowed})
    return refused


def _links_in_links(tokens: Sequence[Token], refused: dict[int, str]) -> list[int]:
    found = []
    outer = None
    for at, (role, name) in enumerate(tokens):
        if role is Role.TEXT or at in refused or kind_of(name) != "a":
            continue
        if outer is None:
            outer = name if role is Role.OPEN else None
        elif outer == name:
            outer = None
        else:
            found.append(at)
    return found


def _lost_codes(original: Sequence[Token], tokens: Sequence[Token]) -> Iterator[str]:
    kept = set(tokens)
    emptied = _filled(original) - _filled(tokens)
    for token in original:
        if token.role in (Role.OPEN, Role.SINGLE) and (what := ESSENTIAL.get(kind_of(token.value))):
            if token not in kept:
                yield f"it loses the {what} {spelled(token)}"
            elif token.value in emptied:
                yield f"the {what} {spelled(token)} is empty"


def _filled(tokens: Sequence[Token]) -> set[str]:
    """The paired codes that have something to see inside."""
    filled: set[str] = set()
    waiting: set[str] = set()
    for role, value in tokens:
        if role is Role.OPEN:
            waiting.add(value)
        elif role is Role.CLOSE:
            waiting.discard(value)
        elif has_text(value) if role is Role.TEXT else kind_of(value) in ESSENTIAL:
            filled |= waiting
            waiting.clear()
    return filled


def _lost_placeholders(original: str, translation: str) -> Iterator[str]:
    wanted = Counter("".join(found.split()) for found in PLACEHOLDER.findall(original) if found != "%%")
    kept = Counter("".join(found.split()) for found in _IN_TRANSLATION.findall(translation))
    # To change their order, a translator numbers placeholders: `%s of %s` becomes `%2$s: %1$s`.
    kept.update([_POSITION.sub("", found) for found in kept if "$" in found and found not in wanted])
    for placeholder, count in wanted.items():
        is_named = placeholder[0] == "{" or "(" in placeholder or "$" in placeholder
        if kept[placeholder] < (1 if is_named else count):
            yield f"it loses the placeholder {placeholder}"


def carried_over(old: Any, new: str, translation: str) -> str:
    """An outdated translation with the codes of the new original, whose numbers may have shifted.

    Links are matched by their words, and other codes of one kind by their order, if there are as many as before.
    The rest are left out. If the old original is not known, the translation stays as it is.
    """
    if old == new or type(old) is not str:
        return translation
    before = _names_by_kind(old)
    after = _names_by_kind(new)
    names = {
        was: now
        for kind, own in before.items()
        if kind != "a" and len(own) == len(after.get(kind, ()))
        for was, now in zip(own, after[kind], strict=True)
    }
    names |= _same_links(old, new)
    kept = (token for token in tokenize(translation) if token.role is Role.TEXT or token.value in names)
    return untokenize(token if token.role is Role.TEXT else Token(token.role, names[token.value]) for token in kept)


def _same_links(old: str, new: str) -> dict[str, str]:
    """The code that each link of the old original has in the new one, where that can be told."""
    before = _link_texts(old)
    after = _link_texts(new)
    names = {}
    for was, words in before.items():
        if now := next((name for name, text in after.items() if text == words), None):
            names[was] = now
            del after[now]
    reworded = [was for was in before if was not in names]
    if len(reworded) != len(after):
        return names
    for was, now in zip(reworded, after, strict=True):
        # If its old words still stand elsewhere, the link has moved to others.
        if before[was] in after[now] or before[was] not in plain(new):
            names[was] = now
    return names


def _link_texts(coded: str) -> dict[str, str]:
    texts: dict[str, str] = {}
    link = None
    for role, value in tokenize(coded):
        if role is Role.TEXT and link:
            texts[link] += value
        elif role is not Role.TEXT and kind_of(value) == "a":
            texts.setdefault(value, "")
            link = value if role is Role.OPEN else None
    return texts


def _names_by_kind(coded: str) -> dict[str, list[str]]:
    names: dict[str, list[str]] = {}
    for role, name in tokenize(coded):
        if role in (Role.OPEN, Role.SINGLE):
            names.setdefault(kind_of(name), []).append(name)
    return names
