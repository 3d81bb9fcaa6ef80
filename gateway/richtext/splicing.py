"""Changes ranges of a source, and leaves its other bytes as they are."""

from collections.abc import Iterable, Mapping

from gateway.richtext.runs import CLOSE, Atom, Label

Edit = tuple[int, int, str]


def splice(source: str, edits: Iterable[Edit], start: int = 0, end: int | None = None) -> str:
    """The source from start to end, with the edits. They come in order."""
    parts: list[str] = []
    for since, until, text in edits:
        parts += source[start:since], text
        start = until
    return "".join([*parts, source[start:end]])


def label_edits(labels: Iterable[Label], texts: Mapping[Label, str]) -> list[Edit]:
    return [(label.start, label.end, label.write(texts[label])) for label in labels if label in texts]


def written(atom: Atom, source: str, texts: Mapping[Label, str]) -> str:
    """One end of a markup, with its labels translated. Its `native` is where the end with labels starts."""
    markup = atom.markup
    text = (markup.closing or "") if atom.role is CLOSE else markup.opening
    # A Markdown link has its title at the closing end.
    has_labels_at_close = markup.opening == "["
    if markup.labels and (atom.role is CLOSE) == has_labels_at_close:
        return splice(source, label_edits(markup.labels, texts), markup.native, markup.native + len(text))
    return text
