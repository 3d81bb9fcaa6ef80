"""gettext's PO and MO files. Babel parses them; this adds the checks that it lacks."""

import io
import re
import struct
from collections.abc import Iterable, Iterator
from datetime import UTC, datetime
from typing import Any

from babel.messages import Catalog, Message
from babel.messages.mofile import read_mo as babel_read_mo
from babel.messages.pofile import PoFileError, PoFileParser, escape

from gateway.files.units import Reading, Unit, as_text, parse_key
from gateway.model.language import Language
from gateway.wire import textfile
from gateway.wire.errors import excerpt

_LINE = re.compile(r'(?:(msgctxt|msgid_plural|msgid|msgstr)(\[[0-9]\])?\s*)?("[^"\\]*(?:\\[abfnrtv"\\][^"\\]*)*")')
_CHARSET = re.compile(rb'"Content-Type:[^"]*charset=([\w.-]+)', re.IGNORECASE)
_LANGUAGE = re.compile(r"^Language:[ \t]*(\S+)", re.MULTILINE)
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
            self.units.append(_unit(message, self.language))
        elif match := _LANGUAGE.search(str(message.string)):
            self.language = match[1]


def _unit(message: Message, locale: str | None) -> Unit:
    """Of plural forms the singular counts, since a field has one value."""
    source, target = (text if isinstance(text, str | None) else text[0] for text in (message.id, message.string))
    key = parse_key(message.context)
    context = "" if key else message.context or ""
    return Unit(key, source, target, locale, message.lineno or 0, "fuzzy" in message.flags, context=context)


def read_po(data: bytes, reading: Reading) -> list[Unit]:
    declared = _CHARSET.search(data, 0, 20_000)
    charset = (
        declared[1].decode() if declared and declared[1].upper() not in (b"CHARSET", b"ASCII", b"UTF-16") else None
    )
    text = textfile.decode(data, reading.name, reading.encoding, reading.remedy, declared=charset)
    catalog = _Units()
    try:
        PoFileParser(catalog, ignore_obsolete=True, abort_invalid=True).parse(_checked(text, reading))
    except PoFileError as error:
        raise reading.error(error.lineno + 1, re.sub(r" on \d+$", "", str(error))) from None
    return catalog.units


def _checked(text: str, reading: Reading) -> Iterator[str]:
    previous, number = "", 0
    for number, line in enumerate(io.StringIO(text, newline=None), 1):
        line = line.strip()
        if not line or line[0] == "#":
            # Only the flags matter, and they end the entry before them.
            yield line if line.startswith(("#,", "#~")) and not line.startswith("#~|") else ""
            continue
        if (match := _LINE.fullmatch(line)) is None:
            raise reading.error(
                number, f"{excerpt(line)!r} is not a PO line; check its keyword, quotes and backslashes"
            )
        if match[1] is None:
            yield line
            continue
        keyword = match[1] + ("[]" if match[2] else "")
        if previous not in _MAY_FOLLOW.get(keyword, ()):
            raise reading.error(
                number, f"{match[1]} cannot follow {previous or 'the start'}; an entry is msgid, then msgstr"
            )
        previous = keyword
        yield f"{match[1]}{match[2] or ''} {match[3]}"
    if previous not in _MAY_FOLLOW["msgctxt"]:
        raise reading.error(number, "the file ends in the middle of an entry")


def read_mo(data: bytes, reading: Reading) -> list[Unit]:
    try:
        catalog = babel_read_mo(io.BytesIO(data))
    except (OSError, ValueError, LookupError, struct.error) as error:
        raise reading.error(0, f"this is not a readable MO file: {error}") from None
    return [_unit(message, catalog.locale_identifier) for message in catalog if message.id]


def write(units: Iterable[Unit], source: Language, target: Language) -> Iterator[str]:
    header = {
        "Project-Id-Version": "locale-gateway",
        "PO-Revision-Date": datetime.now(UTC).strftime("%Y-%m-%d %H:%M%z"),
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
        original, translation = as_text(unit.source), as_text(unit.target)
        lines = [f"#. {' '.join(unit.context.split())}"]
        if translation and (unit.stale or unit.draft):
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
