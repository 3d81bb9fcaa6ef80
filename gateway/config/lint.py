"""Warns of settings that are valid, but can hardly be what was meant, and so translate nothing."""

import re
from collections.abc import Iterator, Sequence
from urllib.parse import urlsplit

from gateway.config.report import Report, Where
from gateway.model.field_path import ANYWHERE, FieldPath
from gateway.model.site import Resource, Site
from gateway.wire import paths

_SEVERAL = re.compile(r"\s*[,;]\s*|\s+-\s+")
_IN_BRACKETS = re.compile(r"\[[^\]]*\]")
_FIELD_MISTAKES = (
    (r"(:|=|\s\(?)(html|markdown|text|lexical|prosemirror|strapi-blocks)\)?$", "write a format as `body: html`"),
    (r"^\$\.|^/|\w/\w", "write a path without a root and with dots, such as seo.title"),
    (r"(^|\.)(\*|\d+)(\.|$)|\[(\*|\d+)\]", "write [] for the items of an array, as in blocks[].text"),
    (r"^[a-z]+( [a-z]+)+$", "if these are several fields, write them as a list, such as [title, body]"),
)
_OTHER_PLACEHOLDER = re.compile(r":\w+|<[\w:]+>|\[[\w.]+\]|\(.+\)|\$\w*|%[sd]|\*+")


def lint(site: Site, where: Where, report: Report) -> None:
    reached = {name for resource in site.resources.values() for _, name in (*resource.embeds, *resource.side_loads)}
    if len(site.offered) == 1 and any(resource.fields for resource in site.resources.values()):
        report.warn((*where, "languages"), "there is no language to translate into; list more, as in [en, de]")
    for resource in site.resources.values():
        at = (*where, "resources", resource.name)
        if report.is_faulty(at) or resource.ignores_language:
            continue
        if resource.fields and not (resource.lists or resource.items or resource.graphql or resource.name in reached):
            report.warn(at, "no request reaches it; give it a list or an item, or name it in another's embeds")
        if (resource.url or resource.links) and not site.website:
            report.warn((*at, "url" if resource.url else "links"), "this has no effect until the site has a website")
        if resource.slug_from and not resource.is_writable:
            report.warn((*at, "slugFrom"), "slugs are made only from the store's texts; add `store` to translations")
        is_meant = (*at, "fields") in report.places  # `fields: []` marks a list's answers as the original.
        if not (
            is_meant
            or resource.fields
            or resource.nests
            or resource.side_loads
            or resource.language_field
            or resource.url
            or resource.links
        ):
            report.warn(at, "it has no fields, so nothing of it is translated")
        for key, warning in (*_in_names(resource), *_in_paths(resource, urlsplit(site.upstream.url or "").path)):
            report.warn((*at, key), warning)
        for warning in _overlaps(resource.fields.paths):
            report.warn((*at, "fields"), warning)


def _overlaps(fields: Sequence[FieldPath]) -> Iterator[str]:
    for position, path in enumerate(fields):
        if earlier := next((other for other in fields[:position] if other.includes(path)), None):
            yield f"{path.text!r} has no effect, since {earlier.text!r} comes first and names the same places"
        elif outer := next((other for other in fields if other is not path and _covers(other, path)), None):
            yield f"{path.text!r} reaches into {outer.text!r}; the texts there are translated only as a part of that"


def _covers(outer: FieldPath, inner: FieldPath) -> bool:
    """Whether the paths alone show that the outer one's translation includes places of the inner one."""
    if not outer.may_hold(inner):
        return False
    is_below = not outer.is_deep and inner.names[: len(outer.names)] == outer.names
    if outer.format is None:
        return is_below
    members = outer.format.text_members
    if is_below and not inner.is_deep:
        names = inner.names[len(outer.names) :]
        steps = zip(("" if "" in members else "[]", *names), names, strict=False)
        return bool(names) and all(name in members.get(holder, ()) for holder, name in steps)
    # After a test, as in **[type=quote].text, only the records can tell.
    is_anywhere = inner.text.split(".")[-2:-1] == [ANYWHERE]
    return is_anywhere and any(inner.names[-1] in names for names in members.values())


def _in_names(resource: Resource) -> Iterator[tuple[str, str]]:
    named = {
        "fields": [path.text for path in resource.fields.paths],
        "embeds": [path.text for path, _ in resource.embeds],
        "search": resource.search,
    }
    for key, texts in named.items():
        for text in texts:
            if _SEVERAL.search(_IN_BRACKETS.sub("", text)):
                yield key, f"{text!r} is read as one name; write a list: [{', '.join(_SEVERAL.split(text))}]"
            elif advice := next(
                (advice for form, advice in _FIELD_MISTAKES if re.search(form, _without_tests(text))), None
            ):
                yield key, f"{text!r} is taken letter for letter; {advice}"


def _without_tests(path: str) -> str:
    """Without tests such as [type=image/png], whose values may hold anything."""
    return _IN_BRACKETS.sub(lambda match: "[]" if "=" in match[0] else match[0], path)


def _in_paths(resource: Resource, upstream_path: str) -> Iterator[tuple[str, str]]:
    lists = {pattern.text.rstrip("/") for pattern in resource.lists}
    for key, patterns in (("list", resource.lists), ("item", resource.items)):
        for text in (pattern.text for pattern in patterns):
            parent, _, last = text.rstrip("/").rpartition("/")
            if re.search(r"[,;\s]\s*/", text):
                yield key, f"{text!r} is read as one path; write a list"
            elif any(_OTHER_PLACEHOLDER.fullmatch(part.removesuffix("{id}")) for part in text.split("/")):
                yield key, f"{text!r} is taken letter for letter; write {{id}} where the record's id stands"
            elif key == "item" and parent in lists and (last.isdecimal() or last.lower() == "id"):
                yield key, f"{text!r} is one record alone; write {parent}/{{id}} for all"
            elif upstream_path and paths.below(text, upstream_path) is not None:
                yield key, f"the upstream is asked for {upstream_path}{text}; take {upstream_path} out of its URL"
