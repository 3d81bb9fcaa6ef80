"""gettext's PO files. Babel parses them; this adds the checks and escapes that it lacks."""

import io
import re
from collections.abc import Iterable, Iterator
from typing import Any

from babel.messages import Catalog, Message
from babel.messages.pofile import PoFileError, PoFileParser, escape

from gateway.files.units import BY_MACHINE, Reading, Unit, as_text, parse_key
from gateway.model.language import Language
from gateway.wire import textfile
from gateway.wire.errors import excerpt

_STRING = r'"[^"\\]*(?:\\(?:[abfnrtv"\\0-7]|x[0-9A-Fa-f])[^"\\]*)*"'
_LINE = re.compile(rf"(?:(msgctxt|msgid_plural|msgid|msgstr)(\[[0-9]\])?\s*)?({_STRING})")
_ESCAPE = re.compile(r"\\(?:([0-7]{1,3})|x([0-9A-Fa-f]+)|.)")
_BYTE = re.compile("[\udc80-\udcff]")
_CHARSET = re.compile(rb'Content-Type:[^"\n]*charset=([\w.-]+)', re.IGNORECASE)
_LANGUAGE = re.compile(r"^Language:[ \t]*(\S+)", re.MULTILINE)
_MADE_BY = "made by:"
_MAY_FOLLOW = {
    "msgctxt": {"", "msgstr", "msgstr[]"},
    "msgid": {"", "msgctxt", "msgstr", "msgstr[]"},
    "msgid_plural": {"msgid"},
    "msgstr": {"msgid"},
    "msgstr[]": {"msgid_plural", "msgstr[]"},
}


class _Units(Catalog):
    """Takes each message as it is parsed. A real catalog would merge duplicates and choke on odd headers."""

    num_plurals = 10

    def __init__(self) -> None:
        super().__init__()
        self.units: list[Unit] = []
        self.language: str | None = None

    def __setitem__(self, id: Any, message: Message) -> None:
        if id or message.context:
            # Of plural forms the singular counts, since a field has one value.
            source, target = (text if isinstance(text, str) else text[0] for text in (id, message.string or ""))
            unit = unit_of(message.context, source, target, self.language)
            unit.line = message.lineno or 0
            unit.draft = "fuzzy" in message.flags
            comments = (comment for comment in message.auto_comments if comment.startswith(_MADE_BY))
            unit.provenance = next(comments, "").removeprefix(_MADE_BY).strip()
            self.units.append(unit)
        else:
            self.language = language_in(str(message.string)) or self.language


def unit_of(context: str | None, source: str, target: str, locale: str | None) -> Unit:
    key = parse_key(context)
    return Unit(key, source, target, locale, context="" if key else context or "")


def language_in(header: str) -> str | None:
    return match[1] if (match := _LANGUAGE.search(header)) else None


def charset_in(header: bytes) -> str | None:
    declared = _CHARSET.search(header, 0, 20_000)
    is_telling = declared and declared[1].upper() not in (b"CHARSET", b"ASCII", b"US-ASCII", b"UTF-16")
    return declared[1].decode() if declared and is_telling else None


def read(data: bytes, reading: Reading) -> list[Unit]:
    charset = charset_in(data)
    text = textfile.decode(data, reading.name, reading.encoding, reading.remedy, declared=charset)
    catalog = _Units()
    try:
        PoFileParser(catalog, ignore_obsolete=True, abort_invalid=True).parse(_checked(text, reading))
    except PoFileError as error:
        raise reading.error(error.lineno + 1, re.sub(r" on \d+$", "", str(error))) from None
    for unit in catalog.units:
        _decode_escaped_bytes(unit, reading.encoding or charset or "utf-8", reading)
    return catalog.units


def _checked(text: str, reading: Reading) -> Iterator[str]:
    previous = ""
    number = 0
    for number, line in enumerate(io.StringIO(text, newline=None), 1):
        line = line.strip()
        if not line or line[0] == "#":
            # Only the flags and the provenance matter, and they end the entry before them.
            yield line if line.startswith(("#,", "#~", f"#. {_MADE_BY}")) and not line.startswith("#~|") else ""
            continue
        if (match := _LINE.fullmatch(line)) is None:
            raise reading.error(
                number, f"{excerpt(line)!r} is not a PO line; check its keyword, quotes and backslashes"
            )
        string = _ESCAPE.sub(_spelled_out, match[3])
        if match[1] is None:
            yield string
            continue
        keyword = match[1] + ("[]" if match[2] else "")
        if previous not in _MAY_FOLLOW.get(keyword, ()):
            raise reading.error(
                number, f"{match[1]} cannot follow {previous or 'the start'}; an entry is msgid, then msgstr"
            )
        previous = keyword
        yield f"{match[1]}{match[2] or ''} {string}"
    if previous not in _MAY_FOLLOW["msgctxt"]:
        raise reading.error(number, "the file ends in the middle of an entry")


def _spelled_out(escape: re.Match[str]) -> str:
    """Babel knows no numeric escapes. A byte above ASCII becomes a surrogate, until its text is whole."""
    if not (escape[1] or escape[2]):
        return escape[0]
    byte = (int(escape[1], 8) if escape[1] else int(escape[2], 16)) & 0xFF
    if byte > 127:
        return chr(0xDC00 + byte)
    return f"\\{chr(byte)}" if chr(byte) in '"\\' else chr(byte)


def _decode_escaped_bytes(unit: Unit, charset: str, reading: Reading) -> None:
    try:
        unit.source, unit.target = (
            text.encode(charset, "surrogateescape").decode(charset) if _BYTE.search(text) else text
            for text in (unit.source, unit.target)
        )
    except (UnicodeError, LookupError):
        raise reading.error(unit.line, f"the bytes that this entry gives as escapes are not {charset}") from None


def write(units: Iterable[Unit], source: Language, target: Language) -> Iterator[str]:
    header = {
        "Project-Id-Version": "locale-gateway",
        # msgfmt wants a date, and the same texts must give the same bytes.
        "PO-Revision-Date": "1980-01-01 00:00+0000",
        "Last-Translator": "",
        "Language-Team": "",
        "Language": target.code.replace("-", "_"),
        "MIME-Version": "1.0",
        "Content-Type": "text/plain; charset=UTF-8",
        "Content-Transfer-Encoding": "8bit",
        "X-Source-Language": source.code.replace("-", "_"),
    }
    yield 'msgid ""\nmsgstr ""\n' + "".join(f'"{name}: {value}\\n"\n' for name, value in header.items())
    for unit in units:
        original = as_text(unit.source)
        translation = as_text(unit.target)
        lines = [f"#. {' '.join(unit.context.split())}", *([f"#. {BY_MACHINE}"] if unit.machine else [])]
        lines += [f"#. {note}" for note in unit.notes_on_terms()]
        if unit.provenance:
            lines.insert(0, f"#. {_MADE_BY} {unit.provenance}")
        if translation and unit.needs_review:
            lines.append("#, fuzzy")
        if unit.stale and unit.previous is not None:
            lines.append(f"#| msgid {escape(as_text(unit.previous))}")
        lines += [f"msgctxt {escape(str(unit.key))}", f"msgid {escape(original)}"]
        lines.append(f"msgstr {escape(_framed_like(translation, original))}")
        yield "\n" + "\n".join(lines) + "\n"


def _framed_like(translation: str, original: str) -> str:
    """msgfmt refuses an entry unless both texts begin and end with a line break, or neither does."""
    if translation and translation.startswith("\n") != original.startswith("\n"):
        translation = "\n" + translation if original.startswith("\n") else translation.lstrip("\n")
    if translation and translation.endswith("\n") != original.endswith("\n"):
        translation = translation + "\n" if original.endswith("\n") else translation.rstrip("\n")
    return translation
