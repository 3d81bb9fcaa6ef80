"""What each HTML element means for translation."""

import re
from collections.abc import Mapping

from gateway.model.codes import ESSENTIAL, has_text
from gateway.richtext.html_tags import RAW_TEXT, Attribute, encode, in_quotes
from gateway.richtext.runs import Label

Attributes = Mapping[str, Attribute]

HEADINGS = frozenset("h1 h2 h3 h4 h5 h6".split())
ENDS_PARAGRAPH = HEADINGS | frozenset(
    """address article aside blockquote center dd details dialog dir div dl dt fieldset figcaption figure footer form
    header hgroup hr li main menu nav ol p plaintext pre search section summary table ul xmp""".split()
)
BLOCKS = ENDS_PARAGRAPH | frozenset(
    """audio base body canvas caption col colgroup datalist frame frameset head html legend link meta object optgroup
    option select tbody td template tfoot th thead title tr video""".split()
)
VOID = frozenset("area base br col embed frame hr img input link meta param source track wbr".split())
MEDIA = frozenset("img svg video audio iframe embed object canvas math oembed".split())
UNSEEN = RAW_TEXT | {"template", "svg"}
"""Their content is no part of the visible text."""

_CELLS = frozenset({"td", "th"})
IMPLIED_ENDS = {
    "li": ({"li"}, {"ul", "ol", "menu"}),
    "dt": ({"dt", "dd"}, {"dl"}),
    "dd": ({"dt", "dd"}, {"dl"}),
    "td": (_CELLS, {"table"}),
    "th": (_CELLS, {"table"}),
    "tr": ({"tr", *_CELLS}, {"table"}),
    "option": ({"option"}, {"select", "datalist"}),
    "a": ({"a"}, BLOCKS),
}
"""The open elements that a start tag ends, and those past which it does not look for them."""
READINGS = frozenset({"rt", "rp", "rtc"})
RUBY = READINGS | {"ruby", "rb"}
CODE_LIKE = frozenset({"tt", "var"})
"""They count as code. Release 0.2.0 offered their text."""

PLACES = {name: f"heading {name[1]}" for name in HEADINGS} | {
    "li": "list item",
    "td": "table cell",
    "th": "table heading",
    "caption": "caption",
    "figcaption": "caption",
    "blockquote": "quotation",
    "dt": "term",
    "dd": "definition",
    "summary": "summary",
    "option": "option",
    "pre": "preformatted text",
}

_KINDS = {
    **dict.fromkeys(["strong", "b"], "b"),
    **dict.fromkeys(["em", "i"], "i"),
    **dict.fromkeys(["s", "del", "strike"], "s"),
    **dict.fromkeys(["embed", "input", "iframe", "svg", "math", "textarea", "oembed"], "obj"),
    **dict.fromkeys(["code", "kbd", "samp"], "code"),
    **{name: name for name in ("a", "img", "br", "span")},
}
_LEFT_OUT = UNSEEN | {"math", "code", "samp", "kbd"}
_LABELS = {
    "alt": "image description",
    "title": "tooltip",
    "placeholder": "placeholder",
    "aria-label": "label",
    "label": "label",
    "value": "button",
}
_PROSE_CLASS = re.compile(r"verse|preformatted|poem")
NOTABLE = re.compile("alt|title|placeholder|label|value|translate|lang|dir", re.IGNORECASE)
"""A tag in which this is not found has no attribute that matters here."""


def kind(name: str) -> str:
    """The letters of an element's code."""
    return _KINDS.get(name) or (name if re.fullmatch("[a-z]{1,10}", name) and name not in ESSENTIAL else "x")


def refuses_translation(attributes: Attributes) -> bool:
    return _value(attributes, "translate") == "no" or "notranslate" in _value(attributes, "class").split()


def is_left_out(name: str, attributes: Attributes) -> bool:
    """Whether the element's content is not for translators. A `pre` is code unless it says otherwise."""
    if name == "pre":
        return not (_value(attributes, "translate") == "yes" or _PROSE_CLASS.search(_value(attributes, "class")))
    return name in _LEFT_OUT


def labels(name: str, attributes: Attributes, source: str) -> list[Label]:
    return [
        Label(value, _LABELS[key], start, end, _in_apostrophes if source[start] == "'" else in_quotes)
        for key, (value, start, end) in attributes.items()
        if key in _LABELS and has_text(value) and _is_label(name, key, attributes)
    ]


def _is_label(name: str, key: str, attributes: Attributes) -> bool:
    if key == "value":
        return name == "input" and _value(attributes, "type") in ("submit", "button", "reset")
    if key == "label":
        return name in ("option", "optgroup", "track")
    return name not in ("link", "style", "script", "meta")


def _value(attributes: Attributes, name: str) -> str:
    return attributes[name].value.lower() if name in attributes else ""


def _in_apostrophes(text: str) -> str:
    return "'" + encode(text).replace("'", "&#39;") + "'"
