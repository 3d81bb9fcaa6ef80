"""TYPO3's API extension: a language id in X-Locale, and Hydra errors."""

from collections.abc import Sequence

from gateway.model.dialect import Dialect, Multilingual
from gateway.model.language import Language
from gateway.wire.errors import Problem, excerpt
from gateway.wire.messages import Response, json_response


class Typo3Dialect(Dialect):
    select = ("x-locale", "path")
    shape = "hydra"
    fallback_type = "strict"

    def language(self, site: Multilingual, selector: str, given: Sequence[str]) -> Language:
        by_id = selector == "x-locale"
        well_formed = len(given) == 1 and (not by_id or (given[0].isascii() and given[0].isdigit()))
        if well_formed and (language := super().language(site, selector, given)):
            return language
        kind = "ids" if by_id else "codes"
        available = ", ".join(str(language.id) if by_id else language.code for language in site.offered)
        detail = f'Invalid language "{excerpt(", ".join(given))}". Available enabled language {kind}: {available}'
        raise Problem(400, detail, title="Invalid language")

    def error(self, problem: Problem) -> Response:
        body = {
            "@context": "http://www.w3.org/ns/hydra/context.jsonld",
            "@type": "hydra:Error",
            "hydra:title": problem.title,
            "hydra:description": problem.detail,
        }
        return json_response(body, problem.status, "application/ld+json")
