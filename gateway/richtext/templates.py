"""The calls of Hugo, Liquid, Jinja and their like, which another program fills in before Markdown is rendered."""

import re
from collections.abc import Sequence

from gateway.richtext.runs import Atom, Markup

MASK = "\ufdd0"
"""Stands for a character inside a call that a parser must not see. Unicode keeps it for such use."""


def _between(opening: str, closing: str) -> str:
    """One that is not closed ends at the next opening, so that no text is searched twice."""
    return rf"{opening}(?:(?!{opening}|{closing})[\s\S])*+{closing}"


CALL = re.compile(
    "|".join(
        [
            _between(r"\{\{", r"\}\}") + r"\}?",
            _between(r"\{%", r"%\}"),
            _between(r"\{#(?=[\s-])", r"#\}"),
            _between(r"\{/\*", r"\*/\}"),
        ]
    )
)
_VALUE = re.compile(r"\{\{(?![-~\s]*+(?:[<%#/^!>]|(?:if|else|end|range|with)\b))")
_VARIABLE = re.compile(r"\{\{\s*+[\w.-]++\s*+\}\}")
_CONTINUATION = re.compile(r"\{[{%][-+~<%\s]*+(?:/|end|else|elif|elsif|when)")


def is_value(call: str) -> bool:
    """Whether it gives words of the sentence. The others steer, or bring in a whole element."""
    return _VALUE.match(call) is not None


def is_more_than_variables(text: str) -> bool:
    """Whether it has a call that the check of placeholders would not protect in a text without codes."""
    return any(not _VARIABLE.fullmatch(call) for call in CALL.findall(text))


def masked(source: str) -> str:
    """With nothing in its calls that would end a tag or an attribute."""
    return CALL.sub(lambda call: call[0] if _VARIABLE.fullmatch(call[0]) else MASK * len(call[0]), source)


def with_pipes_masked(source: str) -> str:
    """The `|` before a filter ends no table cell."""
    if "|" not in source or MASK in source:
        return source
    return CALL.sub(lambda call: call[0] if re.search(r"[`\n\r\\]", call[0]) else call[0].replace("|", MASK), source)


def as_markup(call: str) -> Markup:
    return Markup("keep", call, shown=call if is_value(call) else "")


def keeps_structure(original: Sequence[Atom], translated: Sequence[Atom]) -> bool:
    """Whether no `{% endif %}` or the like has been parted from its beginning, which would break the template."""
    before = _steering(original)
    return not any(_CONTINUATION.match(markup.opening) for markup in before) or before == _steering(translated)


def _steering(atoms: Sequence[Atom]) -> list[Markup]:
    kept = (atom.markup for atom in atoms if atom.markup.kind == "keep")
    return [markup for markup in kept if CALL.match(markup.opening) and not is_value(markup.opening)]
