"""What each way of writing does about each kind of finding. The manual has the same table."""

from enum import IntEnum

from gateway.texts.edits import REUSE
from gateway.texts.qa.findings import Kind


class Way(IntEnum):
    """The table's columns."""

    API = 0
    """The translation route, the dialects, and the page's *Publish anyway*."""
    PAGE = 1
    """The editor, publishing in bulk, and the reuse of a person's text."""
    IMPORT = 2
    ENGINE = 3
    """An engine's text that no person has confirmed, whoever publishes it."""
    HISTORY = 4
    """`undo` and `restore`."""


class Outcome(IntEnum):
    """From the mildest to the gravest."""

    PASS = 0
    WARN = 1
    DRAFT = 2
    REFUSE = 3


PASS, WARN, DRAFT, REFUSE = Outcome

# fmt: off
POLICY = {
    #                      API     PAGE    IMPORT  ENGINE  HISTORY
    Kind.HIDDEN:          (REFUSE, REFUSE, REFUSE, REFUSE, REFUSE),
    Kind.WITHHELD:        (REFUSE, REFUSE, REFUSE, REFUSE, WARN),
    Kind.WRONG_TYPE:      (REFUSE, REFUSE, REFUSE, REFUSE, WARN),
    Kind.SCRIPT:          (REFUSE, REFUSE, REFUSE, REFUSE, WARN),
    Kind.BESIDE_WHOLE:    (DRAFT,  DRAFT,  DRAFT,  DRAFT,  WARN),
    Kind.BROKEN_SEGMENT:  (DRAFT,  DRAFT,  DRAFT,  DRAFT,  WARN),
    Kind.PLACEHOLDER:     (WARN,   DRAFT,  WARN,   DRAFT,  WARN),
    Kind.LOST_CHARACTERS: (WARN,   WARN,   REFUSE, WARN,   WARN),
    Kind.MARKUP:          (WARN,   WARN,   WARN,   DRAFT,  WARN),
    Kind.ADDRESS:         (WARN,   WARN,   WARN,   DRAFT,  WARN),
    Kind.SLUG:            (WARN,   WARN,   WARN,   DRAFT,  WARN),
    Kind.FIXED_PART:      (WARN,   WARN,   WARN,   DRAFT,  WARN),
    Kind.TERM:            (WARN,   WARN,   WARN,   DRAFT,  WARN),
    Kind.LENGTH:          (WARN,   WARN,   WARN,   DRAFT,  WARN),
    Kind.NUMBER:          (WARN,   WARN,   WARN,   DRAFT,  WARN),
    Kind.MESSAGE:         (WARN,   WARN,   WARN,   DRAFT,  WARN),
    Kind.COMMENTARY:      (WARN,   WARN,   WARN,   DRAFT,  WARN),
    Kind.REPETITION:      (WARN,   WARN,   WARN,   DRAFT,  WARN),
    Kind.ECHO:            (PASS,   PASS,   PASS,   DRAFT,  PASS),
    Kind.REPEATED_TERM:   (PASS,   PASS,   PASS,   DRAFT,  PASS),
    Kind.SPELLING:        (PASS,   PASS,   PASS,   DRAFT,  PASS),
    Kind.LABEL:           (WARN,   WARN,   WARN,   WARN,   WARN),
    Kind.LINE_BREAK:      (WARN,   WARN,   WARN,   PASS,   PASS),
    Kind.ENCODING:        (WARN,   WARN,   WARN,   WARN,   WARN),
    Kind.BLANK_ORIGINAL:  (WARN,   WARN,   WARN,   WARN,   WARN),
}
# fmt: on


def outcome_of(kind: Kind, way: Way, engine: str | None = None) -> Outcome:
    """`engine` is the text's mark."""
    if engine and way not in (Way.IMPORT, Way.HISTORY):
        way = Way.PAGE if engine == REUSE else Way.ENGINE
    return POLICY[kind][way]
