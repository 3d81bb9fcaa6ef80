"""Writes XLIFF 1.2 and 2.0. A segment's codes become inline elements that have the codes' names as their ids."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any
from xml.sax.saxutils import escape, quoteattr

from gateway.files.units import BY_MACHINE, Unit, as_text
from gateway.files.xliff import OWN
from gateway.files.xliff_inline import CHARACTER
from gateway.files.xmlfile import NOT_XML, attribute
from gateway.model.codes import Role, Token, kind_of, tokenize
from gateway.model.fitting import fit
from gateway.model.language import Language

_START = '<?xml version="1.0" encoding="UTF-8"?>\n<xliff xmlns="urn:oasis:names:tc:xliff:document:{0}" version="{0}"'
_CHARACTER_1 = '<x id="{1}" ctype="' + CHARACTER + '{0:04X}"/>'
_CHARACTER_2 = '<cp hex="{0:04X}"/>'
_PAIRS_1 = {"a": "link", "b": "bold", "i": "italic", "u": "underlined"}
_SINGLES_1 = {"img": "image", "br": "lb"}
_TYPES_2 = {"a": "link", "img": "image", **dict.fromkeys(("b", "i", "u", "s", "br"), "fmt")}


def _inline_1(code: Token) -> str:
    kind = kind_of(code.value)
    own = f"x-{kind}"
    if code.role is Role.OPEN:
        return f'<g id="{code.value}" ctype="{_PAIRS_1.get(kind, own)}">'
    return "</g>" if code.role is Role.CLOSE else f'<x id="{code.value}" ctype="{_SINGLES_1.get(kind, own)}"/>'


def _inline_2(code: Token) -> str:
    name = code.value
    kind = _TYPES_2.get(kind_of(name), "other")
    common = f'id="{name}" type="{kind}"'
    if code.role is Role.OPEN:
        return f'<pc {common} dataRefStart="{name}-start" dataRefEnd="{name}-end">'
    return "</pc>" if code.role is Role.CLOSE else f'<ph {common} dataRef="{name}-start"/>'


def _texts(unit: Unit, character: str, inline: Callable[[Token], str]) -> list[str]:
    """The content of source and of target."""
    if unit.codes is None:
        return [_escaped(unit.source, character), _escaped(unit.target, character)]
    both = (tokenize(unit.source), fit(unit.source, as_text(unit.target)))
    return [
        "".join(_escaped(t.value, character) if t.role is Role.TEXT else inline(t) for t in tokens) for tokens in both
    ]


def _original_data(unit: Unit) -> str:
    ends = [
        (f"{code.name}-{end}", text)
        for code in unit.codes or ()
        for end, text in (("start", code.opening), ("end", code.closing))
    ]
    data = "".join(
        f'<data id="{name}">{_escaped(text, _CHARACTER_2)}</data>' for name, text in ends if text is not None
    )
    return f"      <originalData>{data}</originalData>\n" if data else ""


def _escaped(value: Any, character: str) -> str:
    text = escape(as_text(value), {"\r": "&#13;"})
    return NOT_XML.sub(lambda match: character.format(ord(match[0]), match.start()), text)


def _notes(unit: Unit) -> str:
    notes = [*unit.notes, *([BY_MACHINE] if unit.machine else [])]
    return "".join(f"<note>{_escaped(note, ' ')}</note>" for note in notes)


def _state_1(unit: Unit) -> str:
    state = "needs-review-translation" if unit.needs_review else "translated"
    return f' state="{state}"' + (' state-qualifier="mt-suggestion"' if unit.machine else "")


def _state_2(unit: Unit) -> str:
    # A tool may leave out `initial`, which is the default, unless it has a subState.
    state = "initial" if unit.needs_review else "translated"
    return f' state="{state}"' + (' subState="gateway:machine"' if unit.machine else "")


def write_1(units: Iterable[Unit], source: Language, target: Language) -> Iterator[str]:
    yield _START.format("1.2") + ">\n"
    languages = f'source-language="{source.code}" target-language="{target.code}"'
    yield f'  <file original="locale-gateway" datatype="plaintext" {languages}>\n    <body>\n'
    for unit in units:
        key = quoteattr(str(unit.key))
        original, translation = _texts(unit, _CHARACTER_1, _inline_1)
        state = "" if unit.target is None else _state_1(unit)
        extra = f" extradata={attribute(unit.provenance)}" if unit.provenance else ""
        yield (
            f'      <trans-unit id={key} resname={key} xml:space="preserve"{extra}>\n'
            f"        <source>{original}</source>\n"
            f"        <target{state}>{translation}</target>\n"
            f"        {_notes(unit)}\n      </trans-unit>\n"
        )
    yield "    </body>\n  </file>\n</xliff>\n"


def write_2(units: Iterable[Unit], source: Language, target: Language) -> Iterator[str]:
    yield _START.format("2.0")
    yield f' srcLang="{source.code}" trgLang="{target.code}">\n  <file id="f1" xml:space="preserve">\n'
    number = 0
    for number, unit in enumerate(units, 1):
        original, translation = _texts(unit, _CHARACTER_2, _inline_2)
        state = "" if unit.target is None else _state_2(unit)
        extra = f' xmlns:gateway="{OWN}" gateway:provenance={attribute(unit.provenance)}' if unit.provenance else ""
        yield (
            f'    <unit id="u{number}" name={quoteattr(str(unit.key))}{extra}>\n      <notes>{_notes(unit)}</notes>\n'
            f"{_original_data(unit)}      <segment{state}>\n        <source>{original}</source>\n"
            f"        <target>{translation}</target>\n      </segment>\n    </unit>\n"
        )
    # The schema wants at least one unit or group.
    yield ("" if number else '    <group id="g1"/>\n') + "  </file>\n</xliff>\n"
