"""Checks how a site's `graphql` keys fit its resources and languages."""

import re

from gateway.config.report import Report, Where
from gateway.model.field_path import FieldPath
from gateway.model.graphql import NAME, ResourceGraphQL
from gateway.model.site import Resource, Site
from gateway.upstream.graphql_list import fault_in_query
from gateway.wire import paths


def check_graphql(site: Site, where: Where, report: Report) -> None:
    owners: dict[str, str] = {}
    for resource in site.resources.values():
        at = (*where, "resources", resource.name, "graphql")
        if resource.graphql is None or report.is_faulty(at[:-1]):
            continue
        if site.graphql is None and not report.is_faulty((*where, "graphql")):
            report.mistake(at, "the site has no endpoint; give it `graphql: {path: /graphql}`")
        for name in resource.graphql.types:
            if (owner := owners.setdefault(name, resource.name)) != resource.name:
                report.mistake((*at, "types"), f"{name} is already a type of {owner}; give each its own")
        _check_resource(resource, resource.graphql, at, report)
    if site.graphql is None:
        return
    at = (*where, "graphql")
    if any(route.pattern.text.rstrip("/") == paths.canonical(site.graphql.path) for route in site.routes):
        report.mistake((*at, "path"), "this is already a resource's path")
    if not owners and not report.is_faulty((*where, "resources")):
        report.warn(at, "no resource names its types, so nothing is translated; write `graphql: {types: [Post]}` there")
    if strict := [language.code for language in site.offered if language.strict and not language.is_default]:
        report.warn(at, f"GraphQL cannot leave records out, so there strict falls back: {', '.join(strict)}")


def _check_resource(resource: Resource, settings: ResourceGraphQL, at: Where, report: Report) -> None:
    if not (settings.id or resource.is_single or re.fullmatch(NAME, resource.id_field)):
        report.mistake(at, f"{resource.id_field!r} is no GraphQL name; name the field with the same value as `id`")
    own = (*resource.fields.paths, *resource.links)
    for name, target in settings.names.items():
        names = FieldPath(target).names
        if not any(path.names[: len(names)] == names or (path.is_deep and names[-1] in path.names) for path in own):
            report.unknown((*at, "names", name), "field", target, [path.text for path in own])
    formatted = [path.text for path in resource.fields.formatted]
    for text in settings.decoded:
        if text not in formatted:
            report.unknown((*at, "decoded"), "html field", text, formatted)
    if settings.list and (fault := fault_in_query(settings.list)):
        report.mistake((*at, "list"), fault)
    if settings.list and resource.list_paths:
        report.warn((*at, "list"), "this has no effect, since the tools read the resource's own list")
    if any(spec.name == "inline" for spec in resource.sources):
        report.warn(at, "GraphQL's answers get no translations from the source inline")
