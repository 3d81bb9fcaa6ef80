"""XLIFF as translation tools write it."""

import pytest

from gateway.files.formats import read_units
from gateway.files.markup import restored
from gateway.files.units import Reading

ONE, TWO = '<mrk mtype="seg" mid="1">{}</mrk>', '<mrk mtype="seg" mid="2">{}</mrk>'
CUT = f"<seg-source>{ONE.format('A.')} {TWO.format('B.')}</seg-source>"


def unit(inner, attributes=""):
    tag = "unit" if "<segment" in inner else "trans-unit"
    text = f'<xliff xmlns:sdl="s" xmlns:mq="m"><{tag} id="r/1/f" {attributes}>{inner}</{tag}></xliff>'
    return read_units(text.encode(), Reading("x.sdlxliff"))[0]


def levels(*names):
    return "<sdl:seg-defs>" + "".join(f'<sdl:seg conf="{name}"/>' for name in names) + "</sdl:seg-defs>"


@pytest.mark.parametrize(
    ("inner", "attributes", "target", "draft"),
    [
        (f"{CUT}<target>{ONE.format('X.')} {TWO.format('Y.')}</target>", "", "X. Y.", False),
        (f"{CUT}<target>{ONE.format('X.')}</target>", "", "X.", True),
        (f"{CUT}<target>{ONE.format(' ')} {TWO.format('Y.')}</target>", 'approved="yes"', "A. Y.", True),
        (f"<target>{ONE.format('X.')}{TWO.format('')}</target>", "", "X.", True),
        (f"{CUT}<target>{ONE.format('')} {TWO.format('')}</target>", "", " ", True),
        (f"{CUT}<target>X und Y.</target>", "", "X und Y.", False),
        (f"<target>X</target>{levels('Translated', 'RejectedSignOff')}", "", "X", True),
        (f"<target>X</target>{levels('Draft')}", "", "X", True),
        (f'<target state="needs-review-translation">X</target>{levels("ApprovedSignOff")}', "", "X", False),
        ("<target>X</target>", 'mq:status="PartiallyEdited"', "X", True),
        ('<target><mrk mtype="x-mq-tc" mq:tctype="del">W</mrk>X</target>', 'mq:status="Proofread"', "X", False),
        ('<target state="translated" state-qualifier="rejected-grammar">X</target>', "", "X", True),
        ('<target state="final">X</target><alt-trans><target>W</target></alt-trans>', "", "X", False),
        (
            '<segment><source>A.</source><target>X.</target></segment><segment><source>B<ph id="1"/></source><target><ph id="1"/></target></segment>',
            "",
            "X.B",
            True,
        ),
        ('<segment subState="my:rejected"><source>A</source><target>X</target></segment>', "", "X", True),
        (
            "<segment><source>A.</source><target>X.</target></segment><segment><source> B.</source><target> </target></segment>",
            "",
            "X. B.",
            True,
        ),
    ],
)
def test_what_is_unfinished(inner, attributes, target, draft):
    found = unit(inner, attributes)
    assert (found.target, found.draft) == (target, draft)


@pytest.mark.parametrize(
    ("original", "source", "target", "expected"),
    [
        ("Hi {name}, %d new", 'Hi <x id="1"/>, <ph id="2"/> new', '<ph id="2"/> für <x id="1"/>', "%d für {name}"),
        ("<b><i>A</i></b> a", '<g id="1">A</g> a', 'x <g id="1">X</g>', "x <b><i>X</i></b>"),
        (
            "<b>A</b> &amp; B",
            '<bx id="1"/>A<ex id="2"/> &amp; B',
            '<bx id="1"/>X<ex id="2"/> &lt; Y',
            "<b>X</b> &lt; Y",
        ),
        ("<b>A</b>", '<g id="1">A</g>', '<g id="1">&lt;script></g>', "<b>&lt;script&gt;</b>"),
        ("a\nb", 'a<x id="1"/>b', 'x<x id="1"/>y', "x\ny"),
        ("<b>A</b>", '<g id="1">A</g>', '<g id="2">X</g>', None),
        ("<b>A</b> and more", '<g id="1">A</g>', '<g id="1">X</g>', None),
    ],
)
def test_markup_comes_from_the_original(original, source, target, expected):
    assert restored(*unit(f"<source>{source}</source><target>{target}</target>").inline, original) == expected


@pytest.mark.parametrize(
    ("inner", "attributes", "target"),
    [
        ("<source>A b</source><target>\n  X\n  y\n </target>", "", "X y"),
        ("<source>A\nb</source><target>\n  X\ny\n </target>", "", "X\ny"),
        ("<source>A b</source><target>\n  X\n </target>", 'xml:space="preserve"', "\n  X\n "),
        ("<source>A b</source><target> X\n y </target>", "", " X\n y "),
        ("<segment><source>A b</source><target>\n  X\n  y\n </target></segment>", "", "X y"),
        (f"{CUT}<target>{ONE.format('X.')}{TWO.format('Y.')}</target>", "", "X. Y."),
        (f"{CUT}<target>{ONE.format('X. ')}{TWO.format('Y.')}</target>", "", "X. Y."),
        (f"{CUT}<target>{ONE.format('一。')}{TWO.format('二。')}</target>", "", "一。二。"),
    ],
)
def test_spaces_that_a_tool_has_added_or_lost(inner, attributes, target):
    assert unit(inner, attributes).target == target
