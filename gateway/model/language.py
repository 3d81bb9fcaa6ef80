"""One of a site's languages."""

from dataclasses import dataclass

import langcodes

_RIGHT_TO_LEFT = frozenset("Adlm Arab Aran Hebr Mand Mend Nkoo Rohg Samr Syrc Thaa Yezi".split())


@dataclass(frozen=True, slots=True, eq=False)
class Language:
    id: int
    code: str
    tag: str
    """The locale as a BCP 47 tag."""
    title: str = ""
    content_language: str = ""
    is_default: bool = False
    enabled: bool = True
    strict: bool = False
    chain: tuple[str, ...] = ()
    """The codes whose translations are tried, its own first. Empty for the default language."""
    aliases: tuple[str, ...] = ()
    scheme: str = ""
    host: str = ""
    """Set only where the language has a host of its own."""
    path: str = ""
    """Its base from the root of the host, without a closing slash."""
    website: str = ""
    """Set only where the configuration names one for it."""
    formality: str = ""
    """`formal` or `informal`, where the configuration says so."""

    @property
    def locale(self) -> str:
        return self.tag.replace("-", "_")


def direction_of(tag: str) -> str:
    """The value of HTML's `dir` for a language."""
    try:
        script = langcodes.get(tag).maximize().script
    except ValueError:
        return "auto"
    return "rtl" if script in _RIGHT_TO_LEFT else "ltr"
