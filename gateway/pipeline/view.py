"""What a dialect adds to the records of one request."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from gateway.lists.planning import Plan
from gateway.model.language import Language
from gateway.overlay.tree import Overlaid


class InnerList(NamedTuple):
    """Relations or blocks inside each record, which the gateway is to filter, sort or count."""

    names: tuple[str, ...]
    plan: Plan
    """Its paths begin at the record."""
    counts: bool = False
    """Whether `{"count": n}` takes their place."""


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
    """The paths of what `finish` adds only for a sort or filter. They are taken out of the answer."""
    needed: tuple[str, ...] = ()
    """The paths that the upstream's records must have for this view, whatever the client has chosen."""
    inner_lists: tuple[InnerList, ...] = ()
