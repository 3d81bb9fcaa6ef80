"""What a text format implements: a value is read into segments, and put together again with their translations."""

from collections.abc import Callable, Collection, Mapping, Sequence
from types import MappingProxyType
from typing import Any, NamedTuple

from gateway.model.codes import Code, Role, Token, kind_of, plain, tokenize, untokenize

MAX_CHARACTERS = 2_000_000
MAX_DEPTH = 100


class TooLarge(ValueError):
    """The value is past a format's limit of size or depth."""


class Segment(NamedTuple):
    """A paragraph, heading, list item, cell or `alt` text."""

    text: str
    """Coded text, as `gateway.model.codes` describes it."""
    codes: tuple[Code, ...] = ()
    where: str = "text"
    """A few words for the translator, such as "heading 2"."""


class Document:
    """A parsed value. It is cached and shared, so it never changes."""

    segments: Sequence[Segment] = ()
    """In reading order, repeats included."""
    named_languages: Sequence[str] = ()
    """A few tags of which `assemble_in` may have written one into this value."""

    def assemble(self, translations: Sequence[str | None]) -> Any:
        """A new value, given one coded text for each segment.

        None, a blank text and the segment's own text all keep the original. Any string must be safe:
        `gateway.model.fitting.fit` says which of its codes may become markup, and the rest is to be escaped.
        """
        raise NotImplementedError

    def assemble_in(self, translations: Sequence[str | None], tags: Sequence[str | None]) -> Any:
        """As `assemble`, given each translation's language too. Only a format that names languages needs it."""
        return self.assemble(translations)

    @property
    def visible_text(self) -> str:
        """What search, filters and sorting see, one line for each block."""
        return "\n".join(plain(segment.text) for segment in self.segments)

    @property
    def is_blank(self) -> bool:
        """Whether it has neither text nor images."""
        return not self.segments

    def align(self, translated: "Document") -> list[str] | None:
        """The texts of a translated document, with this one's codes. It may be wrong, since `split` checks it."""
        if len(self.segments) != len(translated.segments):
            return None
        return [_with_codes_of(*pair) for pair in zip(self.segments, translated.segments, strict=True)]


class TextFormat:
    """One object serves all fields of its format, and keeps no state."""

    text_members: Mapping[str, Collection[str]] = MappingProxyType({})
    """For a format in JSON: the members that lead to its texts, which no other of a resource's fields can name.

    They are listed by the name under which their object stands: "" for the value itself, and "[]" for its items.
    """
    holds_records = False
    """Whether a value may hold other records, which come as ids or whole, as the client asks."""

    def parse(self, value: Any) -> Document | None:
        """None for a value of the wrong type. Raises TooLarge."""
        raise NotImplementedError

    def adds_script(self, original: Any, new: Any) -> str | None:
        """Names something that could run in a browser, if the new value has it and the original does not."""
        return None

    def with_links(self, value: Any, rewrite: Callable[[str], str]) -> Any:
        """The value with each link's address replaced by what `rewrite` gives for it. `value` itself must not change.

        An address is passed as it is spelled. What `rewrite` adds to it needs no escaping in any format.
        """
        return value

    def records_in(self, value: Any) -> list[Any]:
        """The whole records in a value."""
        return []

    def without_records(self, value: Any) -> Any:
        """The value with ids for its records, as it is compared and stored. `value` itself must not change."""
        return value

    def with_records(self, value: Any, present: Any) -> Any:
        """A translation as it is served: with the records that the upstream's `present` value has, and no others."""
        return value


def split(text_format: TextFormat, original: Any, translation: Any) -> list[str] | None:
    """A whole translation as one coded text for each segment of the original, or None if anything would be lost."""
    translation = text_format.without_records(translation)
    try:
        document = text_format.parse(text_format.without_records(original))
        translated = text_format.parse(translation)
    except TooLarge:
        return None
    return texts_in(document, translated, translation) if document and translated else None


def texts_in(document: Document, translated: Document, translation: Any) -> list[str] | None:
    """As `split`, where both are parsed. `translated` is the document of `translation`."""
    texts = document.align(translated)
    if texts is None or document.assemble(texts) == translation:
        return texts
    # It may have been read from the gateway, where a text that stands as in the original had a translation or none.
    changed = [None if text == one.text else text for text, one in zip(texts, document.segments, strict=True)]
    for tag in translated.named_languages:
        tags = [tag] * len(texts)
        if translation in (document.assemble_in(changed, tags), document.assemble_in(texts, tags)):
            return texts
    return None


def _with_codes_of(original: Segment, translated: Segment) -> str:
    unused: dict[tuple[str, str], list[str]] = {}
    for code in reversed(original.codes):
        unused.setdefault((kind_of(code.name), code.opening), []).append(code.name)
    names = {
        code.name: same.pop() for code in translated.codes if (same := unused.get((kind_of(code.name), code.opening)))
    }
    return untokenize(
        Token(role, value if role is Role.TEXT else names.get(value, value))
        for role, value in tokenize(translated.text)
    )
