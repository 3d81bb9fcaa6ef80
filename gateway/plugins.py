"""What a plugin imports. docs/plugins.md lists the members of each that stay stable."""

from gateway.config.values import Settings as Options
from gateway.dialects.base import Dialect
from gateway.errors import Problem
from gateway.languages.language import Language
from gateway.lists.shape import Paging, Shape
from gateway.overlay.merge import Translation
from gateway.overlay.tree import Localized
from gateway.registry import Registry
from gateway.sources.base import Lookup, Source, Translations
from gateway.wire.messages import Response, json_response

__all__ = [
    "Dialect",
    "Language",
    "Localized",
    "Lookup",
    "Options",
    "Paging",
    "Problem",
    "Registry",
    "Response",
    "Shape",
    "Source",
    "Translation",
    "Translations",
    "json_response",
]
