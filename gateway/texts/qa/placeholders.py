"""Placeholders such as `{name}` and `%s`, which a client fills in."""

import re
from collections import Counter
from collections.abc import Iterator

from gateway.model.codes import has_text
from gateway.texts.qa.findings import Finding, Kind, Pair
from gateway.texts.qa.icu_syntax import message_in
from gateway.texts.qa.messages import original_message, without_arguments

_BRACES = r"\{\{\s*[\w.-]+\s*\}\}|\{[A-Za-z0-9_][A-Za-z0-9_.]*\}"
_PERCENT = r"%(?:\(\w+\)|[0-9]+\$)?(?:\.[0-9]+|0[0-9])?[sdf]"
# An original has a placeholder only where it can hardly be prose. A translation keeps it wherever it stands.
PLACEHOLDER = re.compile(rf"%%|{_BRACES}|(?<![0-9])(?!(?<=[0-9]\s)%d['’]){_PERCENT}(?![A-Za-z0-9])")
_IN_TRANSLATION = re.compile(rf"%%|{_BRACES}|{_PERCENT}")
POSITION = re.compile(r"(?<=%)[0-9]+\$")


def lost_placeholders(pair: Pair) -> Iterator[Finding]:
    if has_text(pair.original) and not has_text(pair.translation):
        yield Finding(Kind.PLACEHOLDER, "it has no text")
        return
    if "{" not in pair.original and "%" not in pair.original:
        return
    if message := original_message(pair):
        # Its branches look like placeholders, and its other arguments have a check of their own.
        translated = message_in(pair.translation)
        original = without_arguments(message.all_forms, message, translated or message)
        pair = Pair(original, translated.all_forms if translated else pair.translation)
    wanted = Counter("".join(found.split()) for found in PLACEHOLDER.findall(pair.original) if found != "%%")
    kept = Counter("".join(found.split()) for found in _IN_TRANSLATION.findall(pair.translation))
    # To change their order, a translator numbers placeholders: `%s of %s` becomes `%2$s: %1$s`.
    kept.update([POSITION.sub("", found) for found in kept if "$" in found and found not in wanted])
    for placeholder, count in wanted.items():
        is_named = placeholder[0] == "{" or "(" in placeholder or "$" in placeholder
        if kept[placeholder] < (1 if is_named else count):
            yield Finding(Kind.PLACEHOLDER, f"it loses the placeholder {placeholder}", placeholder)
