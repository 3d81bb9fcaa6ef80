"""What a plugin imports. docs/plugins.md lists the members of each that stay stable."""

from gateway.model.dialect import Dialect
from gateway.model.engine import Engine, EngineBusy, EngineError
from gateway.model.language import Language
from gateway.model.localized import Localized
from gateway.model.options import Settings as Options
from gateway.model.registry import Registry
from gateway.model.segments import Document, Segment, TextFormat
from gateway.model.shape import Paging, Shape
from gateway.model.source import Lookup, Source, Translation, Translations
from gateway.wire.errors import Problem
from gateway.wire.messages import Response, json_response

__all__ = [
    "Dialect",
    "Document",
    "Engine",
    "EngineBusy",
    "EngineError",
    "Language",
    "Localized",
    "Lookup",
    "Options",
    "Paging",
    "Problem",
    "Registry",
    "Response",
    "Segment",
    "Shape",
    "Source",
    "TextFormat",
    "Translation",
    "Translations",
    "json_response",
]
