"""What a check finds. `texts/policy.py` says what each way of writing does about each kind."""

from enum import StrEnum
from typing import NamedTuple

from gateway.texts.qa.context import QaContext


class Kind(StrEnum):
    HIDDEN = "hidden"
    """The upstream shows the original to the stored translation's author, but not to this writer."""
    WITHHELD = "withheld"
    """The original is a blank, behind which the upstream says that it hides a text."""
    NO_DRAFT = "no draft"
    """The writer may not publish, and the edit cannot be a draft. `texts/drafting.py` decides that for every way."""
    WRONG_TYPE = "wrong type"
    SCRIPT = "script"
    BESIDE_WHOLE = "beside a whole"
    """It is a segment of a field that has a whole translation."""
    BROKEN_SEGMENT = "broken segment"
    PLACEHOLDER = "placeholder"
    LOST_CHARACTERS = "lost characters"
    MARKUP = "markup"
    ADDRESS = "address"
    SLUG = "slug"
    FIXED_PART = "fixed part"
    TERM = "term"
    """It lacks the glossary's translation of a word in the original."""
    REPEATED_TERM = "repeated term"
    """It has a term less often than the original. A person may use a pronoun, but an engine has another word."""
    LENGTH = "length"
    NUMBER = "number"
    MESSAGE = "message"
    """An ICU message has lost its syntax, an argument or a keyword."""
    COMMENTARY = "commentary"
    REPETITION = "repetition"
    ECHO = "echo"
    LABEL = "label"
    """A word in angle brackets that is no tag has been translated."""
    LINE_BREAK = "line break"
    """A segment breaks a line without a code, which is only a space in a rich text."""
    SPELLING = "spelling"
    """A tag or an entity is not spelled as in the original. People may translate attributes, but no engine may."""
    ENCODING = "encoding"
    BLANK_ORIGINAL = "blank original"


class Finding(NamedTuple):
    kind: Kind
    clause: str
    """Such as "it loses the link <a1>"."""
    subject: str = ""
    """What is lost or added. Of several findings with one subject, only the first is told."""


class Pair(NamedTuple):
    """An original and its translation as a reader sees them: without a segment's codes."""

    original: str
    translation: str
    qa: QaContext = QaContext()
