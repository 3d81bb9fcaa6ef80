"""The gateway's logger. Whatever callers send, one event stays one line."""

import logging

log = logging.getLogger("locale_gateway")


def printable(text: str) -> str:
    """Escape line breaks and terminal controls."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def _one_line(record: logging.LogRecord) -> bool:
    record.msg = printable(record.getMessage())
    record.args = ()
    return True


log.addFilter(_one_line)
