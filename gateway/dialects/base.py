"""What every dialect can decide, with the plainest answer to each question."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from gateway.errors import Problem
from gateway.languages.language import Language
from gateway.languages.matching import nearest
from gateway.wire.messages import Response, json_response

if TYPE_CHECKING:
    from gateway.config.site import Site
    from gateway.pipeline.call import Call


class Dialect:
    """The attributes are the defaults of a site's settings."""

    select: tuple[str, ...] = ("path",)
    api_prefix = "/api/"
    shape = "plain"
    fallback_type = "fallback"
    missing_fields = "fallback"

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
