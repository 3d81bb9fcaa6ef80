"""A JSON Schema for sites.yaml, made from the settings' models."""

from typing import Any

from pydantic.json_schema import models_json_schema

from gateway.config import settings
from gateway.config.machine import MachineSettings
from gateway.config.sitefile import UNUSED_LANGUAGE_KEYS, UNUSED_SITE_KEYS
from gateway.config.webhooks import WebhookSettings
from gateway.model.options import Settings
from gateway.model.registry import Registry
from gateway.model.settings import CacheSettings
from gateway.shapes.mapped import ShapeSettings

_PLACEHOLDER = {"type": "string", "pattern": r"%env\("}
_TEXT = {"type": ["string", "number"]}
_MODELS: tuple[type[Settings], ...] = (
    settings.TopSettings,
    settings.SiteSettings,
    settings.ResourceSettings,
    settings.LanguageSettings,
    settings.UserSettings,
    CacheSettings,
    ShapeSettings,
    MachineSettings,
    WebhookSettings,
)


def _ref(name: str) -> dict[str, str]:
    return {"$ref": f"#/$defs/{name}"}


def json_schema(registry: Registry) -> dict[str, Any]:
    """The models leave what depends on the registry open, and hide their short forms. Both are filled in here."""
    known: dict[str, Any] = models_json_schema([(model, "validation") for model in _MODELS])[1]["$defs"]
    shape = {"anyOf": [{"enum": list(registry.shapes)}, _ref("ShapeSettings")]}
    _add_sources(known, registry, shape)
    for (model, key), schema in _open_keys(registry, shape).items():
        keys = known[model]["properties"]
        keys[key] = {"description": keys[key].get("description", ""), **schema}
    _add_engines(known, registry)
    for model, unused in (("SiteSettings", UNUSED_SITE_KEYS), ("LanguageSettings", UNUSED_LANGUAGE_KEYS)):
        known[model]["patternProperties"] = {f"^({'|'.join(unused)}|solr_.*)$": {}}
    for model in ("Typo3Settings", "TcaApi"):
        known[model]["additionalProperties"] = True
    for definition in known.values():
        definition["properties"] = {key: _lenient(value) for key, value in definition.get("properties", {}).items()}
    top = known.pop("TopSettings")
    site = known["SiteSettings"]
    properties = {**top["properties"], **site["properties"]}
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        **site,
        "title": "sites.yaml",
        "properties": properties,
        "$defs": known,
    }


def _add_sources(known: dict[str, Any], registry: Registry, shape: dict[str, Any]) -> None:
    for name, source in registry.sources.items():
        options = known[f"source-{name}"] = source.Options.model_json_schema()
        known |= options.pop("$defs", {})
        type_key = {"const": name, "description": source.__doc__ or name}
        options["properties"] = {"type": type_key, **options["properties"]}
        options["required"] = ["type", *options.get("required", ())]
        if "shape" in options["properties"]:
            options["properties"]["shape"] |= shape


def _add_engines(known: dict[str, Any], registry: Registry) -> None:
    for engine in registry.engines.values():
        options = engine.Options.model_json_schema()
        known |= options.pop("$defs", {})
        known["MachineSettings"]["properties"] |= options["properties"]


def _open_keys(registry: Registry, shape: dict[str, Any]) -> dict[tuple[str, str], dict[str, Any]]:
    """By model and key, the schemas of the keys that the models do not describe in full."""
    source = {"anyOf": [{"enum": list(registry.sources)}, *(_ref(f"source-{name}") for name in registry.sources)]}
    formats = {"enum": [settings.PLAIN_TEXT, *registry.formats]}
    field = {"anyOf": [{"type": "string"}, {"type": "object", "additionalProperties": formats}]}
    language = {"anyOf": [{"type": "string"}, _ref("LanguageSettings")]}
    return {
        ("TopSettings", "sites"): {"type": "object", "additionalProperties": _ref("SiteSettings")},
        ("TopSettings", "cache"): {"anyOf": [{"type": "boolean"}, _ref("CacheSettings")]},
        ("SiteSettings", "dialect"): {"enum": list(registry.dialects)},
        ("SiteSettings", "upstream"): {"anyOf": [{"type": "string"}, _ref("UpstreamSettings")]},
        ("SiteSettings", "languages"): {"type": "array", "items": language},
        ("SiteSettings", "users"): {"type": "array", "items": _ref("UserSettings")},
        ("SiteSettings", "webhooks"): {"type": "array", "items": _ref("WebhookSettings")},
        ("SiteSettings", "resources"): {"type": "object", "additionalProperties": _ref("ResourceSettings")},
        ("SiteSettings", "machine"): _ref("MachineSettings"),
        ("MachineSettings", "engine"): {"enum": list(registry.engines)},
        ("ResourceSettings", "shape"): shape,
        ("ResourceSettings", "fields"): {"anyOf": [field, {"type": "array", "items": field}]},
        ("ResourceSettings", "translations"): {"anyOf": [source, {"type": "array", "items": source}]},
        ("source-files", "path"): {"type": ["string", "object"]},
    }


def _lenient(schema: dict[str, Any]) -> dict[str, Any]:
    """The schema, also accepting one value for a list, a number for a text, and a placeholder for anything."""
    schema = {key: value for key, value in schema.items() if key != "title"}
    if "anyOf" in schema:
        return {**schema, "anyOf": [_lenient(choice) for choice in schema["anyOf"]]}
    notes: dict[str, Any] = {key: schema.pop(key) for key in ("description", "default") if key in schema}
    kind = schema.get("type")
    if kind == "array" and schema["items"].get("type") == "string":
        return {**notes, "anyOf": [{**schema, "items": _TEXT}, _TEXT]}
    if kind in ("integer", "number", "boolean") or "enum" in schema:
        return {
            **notes,
            "anyOf": [schema, _PLACEHOLDER, *([{"type": "string", "pattern": r"^\d+$"}] if kind == "integer" else [])],
        }
    return {**notes, **schema, **(_TEXT if kind == "string" else {})}
