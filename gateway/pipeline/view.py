"""What a dialect adds to the records of one request."""

from collections.abc import Callable
from dataclasses import dataclass

from gateway.model.language import Language
from gateway.overlay.tree import Overlaid


@dataclass(frozen=True)
class View:
    """How a dialect shows records in one request."""

    finish: Callable[[Overlaid], None] | None = None
    key: str = ""
    """Joins the cache key: whatever `finish` depends on, beyond the upstream's query and the selectors."""
    codes: tuple[str, ...] = ()
    """More languages to look up."""
    drafts: bool = False
    versions: tuple[Language, ...] | None = None
    """List each record once for each of these languages that has it."""
    keeps_untranslated: bool = False
    """Show a record even in a strict language that lacks it."""
    own_fields: tuple[str, ...] = ()
    """Members that `finish` adds, so that the upstream cannot sort or filter by them."""
    scaffolding: tuple[str, ...] = ()
    """Those of `own_fields` that only a sort or filter needs. They are taken out of the answer."""
