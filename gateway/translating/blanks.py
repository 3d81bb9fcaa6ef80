"""Translations of a blank original, which are served to all who get that blank: also where it hides a text."""

from collections.abc import Iterable, Sequence

from gateway.texts.access import Access
from gateway.texts.edits import Edit
from gateway.texts.staleness import is_blank
from gateway.wire.errors import Problem, excerpt

WARNING = "its original is blank, so all who get that blank will read it, even if the upstream hides a text behind it"
REFUSAL = (
    "the upstream withholds its original, so the translation would show to those who may not read it; "
    "import it from a file that has the original too"
)


def over_blanks(edits: Iterable[Edit]) -> list[str]:
    """The keys of the edits that put a text in place of a blank."""
    return [edit.address.field for edit in edits if is_blank(edit.original) and not is_blank(edit.value)]


def check(access: Access, edits: Sequence[Edit]) -> None:
    """Raises for edits that the user may not make."""
    if refused := [edit.address.field for edit in edits if edit.address.field in access.locked_keys]:
        named = excerpt(", ".join(refused))
        raise Problem(403, f"The upstream does not show you the text of {named}, so you cannot change its translation.")
    if hidden := [key for key in over_blanks(edits) if key in access.withheld]:
        raise Problem(409, f"{min(hidden)}: {REFUSAL}.")
