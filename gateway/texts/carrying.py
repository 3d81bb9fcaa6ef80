"""Carries an outdated translation's codes over to its segment's new original."""

from typing import Any

from gateway.model.codes import Role, Token, kind_of, plain, tokenize, untokenize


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
