"""Words in angle brackets that are no tags, as in "Press <Enter>" or "copy <file>". People translate them."""

import re

from gateway.texts.qa.findings import Finding, Kind, Pair
from gateway.wire.errors import excerpt

# Without `=` it has no attribute with a value, so a browser would do nothing with it.
_LABEL = re.compile(r"<([^\W\d_][\w-]*+)([^<>=/@]{0,80})>")
_CLOSING_TAG = re.compile(r"</([\w-]+)")
_ELEMENTS = frozenset(
    """a abbr acronym applet aside audio b base basefont bdi bdo big blink blockquote body br button canvas caption
    center cite code colgroup datalist dd del details dfn dialog div dl dt em embed fieldset figcaption font form
    frame frameset g h1 h2 h3 h4 h5 h6 hgroup hr html i iframe image img input ins kbd legend li listing mark
    marquee math meta meter nav nobr noembed noframes noscript ol optgroup p plaintext pre progress q rb rp rt
    ruby s samp script select small span strike strong style sub sup svg table tbody td template textarea tfoot th
    thead title tr tt u ul var video wbr x xmp""".split()
)
"""HTML's, but for those that are common words and do nothing without attributes, such as `option` and `time`."""


def with_labels_as_words(pair: Pair) -> tuple[Pair, list[Finding]]:
    """If both texts have equally many labels, their brackets are taken off. Otherwise they count as tags."""
    if "<" not in pair.original or "<" not in pair.translation:
        return pair, []
    original, before = _unbracketed(pair.original)
    translation, after = _unbracketed(pair.translation)
    if len(before) != len(after) or sorted(before) == sorted(after):
        return pair, []
    kept = set(after)
    changed = next((label for label in before if label not in kept), before[0])
    finding = Finding(Kind.LABEL, f"it changes {excerpt(changed, 60)}, which is wrong if a program fills that in")
    return Pair(original, translation, pair.qa), [finding]


def _unbracketed(text: str) -> tuple[str, list[str]]:
    """The text without its labels' brackets, and the labels."""
    closed = set(_CLOSING_TAG.findall(text))
    labels = []

    def as_words(match: re.Match[str]) -> str:
        if match[1].lower() in _ELEMENTS or match[1] in closed:
            return match[0]
        labels.append(match[0])
        return f"‹{match[1]}{match[2]}›"

    return _LABEL.sub(as_words, text), labels
