"""A record as its readers would get it, in HTML that can do nothing: it is written anew from a list of tags."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

from gateway.model.codes import Role, escape, kind_of, plain, tokenize
from gateway.model.fitting import fit
from gateway.model.parsed import Parsed, field_key, parsed
from gateway.model.segments import MAX_DEPTH, Document
from gateway.richtext import html_tags
from gateway.richtext.html import HtmlDocument
from gateway.richtext.html_tags import decode, encode
from gateway.richtext.markdown import MarkdownDocument
from gateway.richtext.markdown_blocks import parser
from gateway.translating.editor.forms import Form, form_of, typed, value_of
from gateway.translating.editor.record_view import RecordView
from gateway.wire.errors import Problem

_HEADINGS = [f"h{level}" for level in range(1, 7)]
_KEPT = frozenset(
    """
    a abbr b blockquote br caption cite code dd del div dl dt em figcaption figure hr i ins kbd li mark ol p pre q rp rt
    ruby s small span strong sub sup table tbody td tfoot th thead tr u ul
    """.split()
).union(_HEADINGS)
_AS_DIV = frozenset("address article aside details footer header main nav section summary".split())
_MEDIA = frozenset("img video audio iframe embed object svg canvas".split())
_TAGS_OF_PLACES = {"list item": "li", "quotation": "blockquote"} | {f"heading {name[1]}": name for name in _HEADINGS}
_MARKDOWN = parser(MAX_DEPTH)


def preview(view: RecordView, texts: Mapping[str, str]) -> str:
    """`texts` are the boxes' by key. Where one is empty, the original stands in."""
    fields = view.resource.fields
    parts: list[str] = []
    for key in dict.fromkeys(field_key(row.key) for row in view.rows):
        original = view.cataloged.originals[key]
        path = fields.path_of(key)
        form = form_of(fields, key, original)
        whole = None
        with suppress(Problem):
            whole = value_of(form, texts.get(key, ""))
        if path and path.format:
            found = view.alignment.documents[key]
            own = [_well_formed(one.text, texts.get(key + suffix)) for suffix, one in found.segments.items()]
            body = (
                _document(found, original, own) if whole is None else _document(parsed(path.format, whole), whole, None)
            )
        else:
            tag = "pre" if form is Form.JSON else "p" if parts else "h1"
            body = f'<{tag} class="plain">{encode(typed(form, original if whole is None else whole))}</{tag}>'
        parts.append(body)
    return "\n".join(parts)


def harmless(source: str) -> str:
    """No attribute is kept, and all text is escaped. An image is a box with its description."""
    return "".join(_pieces(source))


def _pieces(source: str) -> Iterator[str]:
    position = 0
    for tag in html_tags.tags(source):
        yield encode(decode(source[position : tag.start]))
        position = tag.end
        if tag.name in _KEPT or tag.name in _AS_DIV:
            yield f"<{'/' * tag.closes}{tag.name if tag.name in _KEPT else 'div'}>"
        elif tag.name in _MEDIA and not tag.closes:
            described = html_tags.attributes(source, tag).get("alt")
            yield _box(described.value if described else "")
        if tag.name in html_tags.RAW_TEXT and not tag.closes:
            position = html_tags.raw_text_end(source, tag.name, tag.end)
    yield encode(decode(source[position:]))


def _well_formed(original: str, text: str | None) -> str | None:
    """While a pair of codes is half typed, the words show without their markup."""
    return text if text is None or fit(original, text) == tokenize(text) else escape(plain(text))


def _document(found: Parsed, value: Any, translations: Sequence[str | None] | None) -> str:
    document = found.document
    if document is None:
        return f'<pre class="plain">{encode(typed(Form.JSON, value))}</pre>'
    translations = translations or [None] * len(document.segments)
    if isinstance(document, HtmlDocument):
        return f"<div>{harmless(document.assemble(translations))}</div>"
    if isinstance(document, MarkdownDocument):
        return f"<div>{harmless(_MARKDOWN.render(document.assemble(translations)))}</div>"
    return f"<div>{harmless(''.join(_by_segment(document, translations)))}</div>"


def _by_segment(document: Document, translations: Sequence[str | None]) -> Iterator[str]:
    """For a format that only its own clients can render."""
    for segment, text in zip(document.segments, translations, strict=True):
        name = _TAGS_OF_PLACES.get(segment.where, "p")
        yield f"<{name}>"
        for role, value in fit(segment.text, text if text and text.strip() else segment.text):
            kind = "span" if kind_of(value) in html_tags.RAW_TEXT else kind_of(value)
            yield encode(value) if role is Role.TEXT else f"<{'/' * (role is Role.CLOSE)}{kind}>"
        yield f"</{name}>"


def _box(description: str) -> str:
    return f'<span class="media">{encode(description)}</span>'
