"""What every dialect can decide, with the plainest answer to each question."""

from collections.abc import Sequence
from typing import Protocol

from gateway.model.language import Language
from gateway.model.matching import find_language, nearest
from gateway.wire.errors import Problem
from gateway.wire.messages import Response, json_response


class Multilingual(Protocol):
    """What a dialect needs to know of a site."""

    @property
    def offered(self) -> Sequence[Language]: ...

    @property
    def default(self) -> Language: ...


class Dialect:
    """The attributes are the defaults of a site's settings."""

    select: tuple[str, ...] = ("path",)
    api_prefix = "/api/"
    shape = "plain"
    fallback_type = "fallback"
    missing_fields = "fallback"
    update = "patch"
    hides_inline = False

    def language(self, site: Multilingual, selector: str, given: Sequence[str]) -> Language | None:
        """The language that a header's or parameter's values name. None leaves it to the next selector."""
        value = given[-1]
        if selector == "x-locale" and value.isascii() and value.isdigit():
            return find_language(value, site.offered)
        return nearest(value, site.offered)

    def error(self, problem: Problem) -> Response:
        """RFC 9457."""
        body = {"type": "about:blank", "title": problem.title, "status": problem.status, "detail": problem.detail}
        return json_response(body, problem.status, "application/problem+json")
