"""Which codes of a translated segment may become markup. Any others are served as text."""

from collections.abc import Sequence

from gateway.model.codes import Role, Token, kind_of, merged, spelled, tokenize


def fit(original: str, translation: str) -> list[Token]:
    """The translation's tokens. Whatever is not one of the original's codes, used once and well nested, is text."""
    tokens = tokenize(translation)
    if "<" not in translation or not (refused := unfit_codes(tokenize(original), tokens)):
        return tokens
    return merged(Token(Role.TEXT, spelled(token)) if at in refused else token for at, token in enumerate(tokens))


def unfit_codes(original: Sequence[Token], tokens: Sequence[Token]) -> dict[int, str]:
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
