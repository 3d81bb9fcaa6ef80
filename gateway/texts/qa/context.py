"""What the checks know beside the two texts."""

from typing import NamedTuple

from gateway.model.site import Site
from gateway.model.terms import Terms


class QaContext(NamedTuple):
    terms: tuple[str, ...] = ()
    """What a translation is to keep as it is."""
    source: str = ""
    """The original's language, as a BCP 47 tag. Empty where it is not known."""
    target: str = ""
    """The translation's."""
    glossary: Terms | None = None


def qa_context(site: Site, code: str) -> QaContext:
    """For translations into the language with this code, which the site may no longer have."""
    target = next((language.tag for language in site.languages if language.code == code), "")
    return QaContext(site.machine.keep, site.default.tag, target, site.glossary.get(code))
