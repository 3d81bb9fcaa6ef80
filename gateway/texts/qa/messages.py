"""Whether the translation of an ICU message has its arguments and keywords. Each language has its own plural forms."""

import re
from collections.abc import Iterator

from gateway.texts.qa.cldr import locale_of
from gateway.texts.qa.findings import Finding, Kind, Pair
from gateway.texts.qa.icu_syntax import ICU_ARGUMENT, Argument, Message, message_in
from gateway.wire.errors import excerpt

MALFORMED = Finding(
    Kind.MESSAGE,
    "it is no valid ICU message; keep the braces, and keywords such as plural, select and other in English",
)
_PLURAL_FORM = re.compile(r"zero|one|two|few|many|other|=\d+")
_PLACEHOLDER = re.compile(r"\{(\w+)\}")


def original_message(pair: Pair) -> Message | None:
    """The original as a message, if either text is one. A translation may need plural forms where it has none."""
    if "{" in pair.original and (ICU_ARGUMENT.search(pair.original) or ICU_ARGUMENT.search(pair.translation)):
        return message_in(pair.original)
    return None


def without_arguments(text: str, *messages: Message) -> str:
    """One of a message's forms, with only its plain placeholders."""
    names = {name for message in messages for name in message.arguments}
    return _PLACEHOLDER.sub(lambda match: "…" if match[1] in names else match[0], text)


def changed_arguments(before: Message, after: Message, target: str) -> Iterator[Finding]:
    for clause in _changes(before, after, target):
        yield Finding(Kind.MESSAGE, excerpt(clause, 120))


def _changes(before: Message, after: Message, target: str) -> Iterator[str]:
    shown_before = set(_PLACEHOLDER.findall(before.all_forms))
    shown_after = set(_PLACEHOLDER.findall(after.all_forms))
    for name, old in before.arguments.items():
        new = after.arguments.get(name)
        if not _keeps_type(old, new, target):
            yield f"it loses the argument {{{name}, {old.type}}}"
        elif name in shown_before and name not in shown_after:
            yield f"it does not show the value of {{{name}}}"
        elif new and old.type == "select" and (unknown := new.selectors - old.selectors):
            yield f"it has the choice {min(unknown)}, which the original lacks"
    for name, new in after.arguments.items():
        if name not in before.arguments and name not in shown_before:
            yield f"it adds the argument {{{name}, {new.type}}}"
        elif new.type != "select" and (unknown := {x for x in new.selectors if not _PLURAL_FORM.fullmatch(x)}):
            yield f"it has the plural form {min(unknown)}; use zero, one, two, few, many or other"


def _keeps_type(old: Argument, new: Argument | None, target: str) -> bool:
    if new is None:
        # Japanese and others have one form for all numbers.
        return old.type in ("plural", "selectordinal") and not _has_forms(old.type, target)
    return new.type == old.type or (old.type, new.type) == ("number", "plural")


def _has_forms(kind: str, tag: str) -> bool:
    locale = locale_of(tag)
    rule = locale.plural_form if kind == "plural" else locale.ordinal_form
    return bool(rule.tags)
