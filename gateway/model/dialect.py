"""What every dialect can decide, with the plainest answer to each question."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from gateway.model.language import Language
from gateway.model.matching import nearest
from gateway.wire.errors import Problem
from gateway.wire.jsontext import Record
from gateway.wire.messages import Response, json_response

if TYPE_CHECKING:
    from gateway.model.site import Site
    from gateway.overlay.tree import Localized
    from gateway.pipeline.call import Call


@dataclass(frozen=True)
class View:
    """How a dialect shows records in one request."""

    finish: Callable[[Localized], None] | None = None
    key: str = ""
    """What of the request `finish` depends on, if the upstream's query and the selectors do not hold it."""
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
    """Those of them that are there only for that."""


def put_beside(holder: Record, name: str, more: Record) -> None:
    """Add members right after one that exists."""
    members = [(key, value) for key, value in holder.items() if key not in more]
    holder.clear()
    for key, value in members:
        holder[key] = value
        if key == name:
            holder.update(more)


class Dialect:
    """The attributes are the defaults of a site's settings."""

    select: tuple[str, ...] = ("path",)
    api_prefix = "/api/"
    shape = "plain"
    fallback_type = "fallback"
    missing_fields = "fallback"
    update = "patch"
    hides_inline = False

    def language(self, site: Site, selector: str, given: Sequence[str]) -> Language | None:
        """The language that a header's or parameter's values name. None leaves it to the next selector."""
        value = given[-1]
        if selector == "x-locale" and value.isascii() and value.isdigit():
            return next((language for language in site.offered if str(language.id) == (value.lstrip("0") or "0")), None)
        return nearest(value, site.offered)

    def error(self, problem: Problem) -> Response:
        """RFC 9457."""
        body = {"type": "about:blank", "title": problem.title, "status": problem.status, "detail": problem.detail}
        return json_response(body, problem.status, "application/problem+json")

    async def answer(self, call: Call) -> Response | None:
        """Answer an API request, or return None to let the gateway go on with it."""
        return None
