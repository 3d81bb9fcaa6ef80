"""Writes what was found as a commented sites.yaml."""

import json
import re
from collections.abc import Mapping, Sequence
from typing import Any

from gateway.cli.onboarding.addresses import FoundWebsite
from gateway.cli.onboarding.credentials import Credential
from gateway.cli.onboarding.finding import FoundResource
from gateway.model.registry import Registry
from gateway.wire.headers import is_secret

_PLAINLY_NO_TEXT = re.compile(
    r"(^|\.)(id|[_@]\w+|\w+(At|_at|_gmt|Type|_type|url|Url|Ids?|_ids?)(\[\])?|date|modified|type)$"
)


def variable_for(header: str) -> str:
    return "UPSTREAM_" + re.sub(r"\W", "_", header.upper())


def api_prefix(paths: Sequence[str], home: str = "") -> str:
    """The first segment, if all paths go on below it. Where the website's path comes first, the one after that."""
    if home and all(path.startswith(f"{home}/") for path in paths):
        return home + api_prefix([path.removeprefix(home) for path in paths])
    firsts = {path.split("/")[1] if path.strip("/").count("/") else "" for path in paths if not _is_root(path, paths)}
    return f"/{firsts.pop()}/".replace("//", "/") if len(firsts) == 1 else "/"


def _is_root(path: str, paths: Sequence[str]) -> bool:
    return path.endswith("/") and len(set(paths)) > 1 and all(other.startswith(path) for other in paths)


def sites_yaml(
    origin: str | None,
    languages: Sequence[str],
    headers: Sequence[str],
    visitor: Sequence[Credential],
    site_keys: Mapping[str, str],
    findings: Sequence[FoundResource],
    registry: Registry,
    website: FoundWebsite | None,
    graphql_path: str | None = None,
) -> str:
    lines = ["# Written by `locale-gateway init`. `locale-gateway check` finds mistakes in later edits.", ""]
    shared = () if any(finding.has_own_headers for finding in findings) else headers
    if origin or shared or visitor:
        lines += ["# The untranslated API.", "upstream:"]
    else:
        lines.append("# The wrapped app is the upstream.")
    lines += [f"  url: {_flow(origin)}"] if origin else []
    if shared:
        lines += [
            "  # Sent only by commands and the admin page. Callers bring their own credentials.",
            "  toolHeaders:",
        ]
        lines += [f"    {_header(name)}" for name in shared]
    if visitor:
        lines += [f"  {line}" for line in _visitor(visitor)]
    paths = [path for finding in findings for path in (finding.list_path, *finding.item_paths[:1]) if path]
    usual = registry.dialects[site_keys.get("dialect", registry.default_dialect)].api_prefix
    is_usual = site_keys and all(path.startswith(usual) for path in paths)
    prefix = usual if is_usual else api_prefix(paths, website.path if website else "")
    lines += ["", "# Requests outside this pass through.", f"apiPrefix: {_flow(prefix)}"]
    lines += [*(f"{key}: {_flow(value)}" for key, value in site_keys.items()), ""]
    if website:
        lines += _website(website)
    if graphql_path:
        lines.append("# Queries get the same translations. Visitors' answers are cached for `ttl` seconds.")
        lines += [f"graphql: {_flow({'path': graphql_path, 'ttl': 60})}", ""]
    lines += [
        "# The first is the upstream's own. With `fallback`, what is not translated appears in it; `strict` hides it."
    ]
    lines += ["languages:", f"  - {_flow({'locale': languages[0], 'base': '/'})}"]
    lines += [
        f"  - {_flow({'locale': code, 'base': f'/{code}/', 'fallbackType': 'fallback'})}" for code in languages[1:]
    ]
    lines += ["", "resources:"]
    for finding in findings:
        lines += [f"  {_flow(finding.name)}:", *(f"    {line}" for line in _resource(finding, registry, headers))]
    lines += ["", "# For the admin page at /_gateway/:", "# users:"]
    lines += ["#   - {name: editor, token: '%env(EDITOR_TOKEN)%', edit: all, admin: true}"]
    return "\n".join(lines) + "\n"


def _website(website: FoundWebsite) -> list[str]:
    lines = [
        "# Where the original's pages are. Links to them stay in their language.",
        f"website: {_flow(website.url)}",
    ]
    if website.kept:
        lines += ["keepLinks:", *(f"  - {_flow(path)}" for path in website.kept)]
    return [*lines, ""]


def _header(name: str) -> str:
    return f"{_flow(name)}: '%env({variable_for(name)})%'"


def _secret_param(name: str) -> str:
    return f"{name}=%env({variable_for(name)})%"


def _visitor(credentials: Sequence[Credential]) -> list[str]:
    headers = [credential.name for credential in credentials if credential.is_header]
    params = [credential.name for credential in credentials if not credential.is_header]
    lines = [
        "# The front end's own key, never an editor's: requests that carry it share cached answers.",
        "visitor:",
    ]
    if headers:
        lines += ["  headers:", *(f"    {_header(name)}" for name in headers)]
    if params:
        lines.append(f"  query: {_flow('&'.join(map(_secret_param, params)))}")
    return lines


def _resource(finding: FoundResource, registry: Registry, headers: Sequence[str]) -> list[str]:
    usual_id = registry.shapes[finding.shape].id if isinstance(finding.shape, str) else "id"
    query = (_secret_param(x.name) if is_secret(x.name) else x.raw for x in finding.tool_query)
    addresses = finding.addresses
    translated = (*finding.fields, addresses.slug)
    settings = {
        "list": _one_or_all(finding.list_path, *finding.other_lists),
        "item": _one_or_all(*finding.item_paths, finding.slug_path),
        "writes": finding.writes,
        "shape": finding.shape,
        **finding.index_keys,
        "id": finding.id_field != usual_id and finding.id_field,
        "pathId": finding.path_id,
        "toolQuery": "&".join(query),
        "readItems": finding.reads_items,
        "search": finding.search,
        "filters": {path: way for path, way in finding.filters.items() if path in translated},
        "slug": addresses.slug,
        "slugFrom": addresses.slug_from,
        "url": addresses.url,
        "links": list(addresses.links),
        "graphql": finding.graphql,
    }
    lines = [f"{key}: {_flow(value)}" for key, value in settings.items() if value]
    if finding.has_own_headers:
        lines += ["# Only commands and the admin page send these, and only for this resource.", "toolHeaders:"]
        lines += [f"  {_header(name)}" for name in headers]
    named = (addresses.slug, addresses.url, *addresses.links)
    notable = [path for path in finding.left_out if path not in named and not _PLAINLY_NO_TEXT.search(path)]
    left_out = f" Left out: {_flow(notable[:12])}" if notable else ""
    lines += [f"# The fields to translate.{left_out}", "fields:" if finding.fields else "fields: []"]
    for path, text_format in finding.fields.items():
        lines.append(f"  - {_flow(path)}" if text_format == "text" else f"  - {_flow(path)}: {text_format}")
    for key, places in (("embeds", finding.embeds), ("sideLoads", finding.side_loads)):
        if places:
            lines += [f"{key}:", *(f"  {_flow(path)}: {_flow(name)}" for path, name in places.items())]
    if finding.fields:
        lines.append("translations: {type: store}")
    return lines


def _one_or_all(*paths: str | None) -> str | list[str]:
    found = [path for path in paths if path]
    return found[0] if len(found) == 1 else found


def _flow(value: Any) -> str:
    """On one line, and quoted unless every YAML reader would take it for the same text."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_flow(key)}: {_flow(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_flow, value)) + "]"
    plain = isinstance(value, str) and re.fullmatch(r"[A-Za-z_/]([\w./:-]*[\w/])?", value, re.ASCII)
    if plain and value.lower() not in ("no", "yes", "on", "off", "true", "false", "null", "y", "n"):
        return str(value)
    return json.dumps(value, ensure_ascii=not str(value).isprintable())
