"""Writes what was found as a commented sites.yaml."""

import json
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any


@dataclass
class Finding:
    name: str
    list_path: str | None = None
    item_path: str | None = None
    shape: Any = "plain"
    id: str | None = None
    path_id: str | None = None
    fields: list[str] = field(default_factory=list)
    others: list[str] = field(default_factory=list)
    """The text fields that were not taken for prose."""
    remarks: list[str] = field(default_factory=list)


def variable_for(header: str) -> str:
    return "UPSTREAM_" + re.sub(r"\W", "_", header.upper())


def resource_name(segment: str) -> str:
    return re.sub(r"[^\w-]+", "-", segment.removesuffix(".json")).strip("-") or "records"


def api_prefix(paths: Sequence[str]) -> str:
    """The first segment, if all paths go on below it."""
    firsts = {path.split("/")[1] if path.strip("/").count("/") else "" for path in paths}
    return f"/{firsts.pop()}/".replace("//", "/") if len(firsts) == 1 else "/"


def sites_yaml(
    origin: str | None, languages: Sequence[str], headers: Sequence[str], findings: Sequence[Finding]
) -> str:
    lines = ["# Written by `locale-gateway init`. `locale-gateway check` finds mistakes in later edits.", ""]
    lines += ["# The untranslated API.", "upstream:"] if origin or headers else ["# The wrapped app is the upstream."]
    lines += [f"  url: {_flow(origin)}"] if origin else []
    if headers:
        lines += [
            "  # Sent only by commands and the admin page. Callers bring their own credentials.",
            "  toolHeaders:",
        ]
        lines += [f"    {_flow(name)}: '%env({variable_for(name)})%'" for name in headers]
    prefix = api_prefix([finding.list_path or finding.item_path or "/" for finding in findings])
    lines += ["", "# Requests outside this pass through.", f"apiPrefix: {_flow(prefix)}", ""]
    lines += [
        "# The first is the upstream's own. With `fallback`, what is not translated appears in it; `strict` hides it."
    ]
    lines += ["languages:", f"  - {_flow({'locale': languages[0], 'base': '/'})}"]
    lines += [
        f"  - {_flow({'locale': code, 'base': f'/{code}/', 'fallbackType': 'fallback'})}" for code in languages[1:]
    ]
    lines += ["", "resources:"]
    for finding in findings:
        settings = {"list": finding.list_path, "item": finding.item_path, "shape": finding.shape, "id": finding.id}
        lines.append(f"  {_flow(finding.name)}:")
        lines += [
            f"    {key}: {_flow(value)}" for key, value in {**settings, "pathId": finding.path_id}.items() if value
        ]
        left_out = f" Left out: {_flow(finding.others[:12])}" if finding.others else ""
        lines += [f"    # The fields to translate.{left_out}", f"    fields: {_flow(finding.fields)}"]
        if finding.fields:
            lines += ["    # The gateway's own store, which `import` fills.", "    translations: {type: store}"]
    lines += ["", "# For the admin page at /_gateway/:", "# users:"]
    lines += ["#   - {name: editor, token: '%env(EDITOR_TOKEN)%', edit: all, admin: true}"]
    return "\n".join(lines) + "\n"


def _flow(value: Any) -> str:
    """On one line, and quoted unless every YAML reader would take it for the same text."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {_flow(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_flow, value)) + "]"
    plain = isinstance(value, str) and re.fullmatch(r"[A-Za-z_/]([\w./:-]*[\w/])?", value, re.ASCII)
    if plain and value.lower() not in ("no", "yes", "on", "off", "true", "false", "null", "y", "n"):
        return str(value)
    return json.dumps(value, ensure_ascii=not str(value).isprintable())
