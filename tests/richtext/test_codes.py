"""Coded text, the rules for a translation, and what a plugin's format inherits."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gateway.model.codes import Code, Role, Token, escape, is_name, merged, plain, tokenize, untokenize
from gateway.model.fitting import fit
from gateway.model.segments import Document, Segment, TextFormat, split
from gateway.texts.qa.codes import segment_errors

NOTES = "See <a1>all <b2>notes</b2></a1>.<br3/>Bye"
awkward = st.lists(st.sampled_from(["<", ">", "/", "b1", "&", "lt;", "amp;", "<b1>", "</b1>", "<br2/>", " "])).map(
    "".join
)


def test_tokens():
    assert tokenize("a < b<i1>&amp;</i1><br2/>") == [
        (Role.TEXT, "a < b"),
        (Role.OPEN, "i1"),
        (Role.TEXT, "&amp;"),
        (Role.CLOSE, "i1"),
        (Role.SINGLE, "br2"),
    ]
    assert plain(NOTES) == "See all notes. Bye"
    assert [is_name(name) for name in ("img12", "b0", "B1", "1", "a1 ")] == [True, False, False, False, False]
    assert [Code(name, "").essential for name in ("a1", "img2", "b3", "abbr4")] == [True, True, False, False]


@pytest.mark.parametrize(
    ("text", "coded"),
    [("<b> & &lt; <3", "<b> & &lt; <3"), ("<h1>x</h1>", "&lt;h1>x&lt;/h1>"), ("&lt;b1>", "&amp;lt;b1>")],
)
def test_only_text_that_looks_like_a_code_is_escaped(text, coded):
    assert (escape(text), plain(coded)) == (coded, text)


@given(awkward)
def test_any_string_is_coded_text(coded):
    assert untokenize(tokenize(coded)) == coded


@given(st.lists(awkward.map(lambda text: Token(Role.TEXT, text)) | st.sampled_from(tokenize("<b1></b1><br2/>"))))
def test_any_tokens_can_be_written(tokens):
    assert tokenize(untokenize(tokens)) == merged(tokens)


@pytest.mark.parametrize(
    ("original", "translation", "expected"),
    [
        (NOTES, "<b2>Alle <a1>Notizen</a1></b2>", []),
        (NOTES, "<a1>Notizen</a1>", []),
        (NOTES, "Notizen", ["it loses the link <a1>"]),
        (NOTES, "<a1> </a1>Notizen", ["the link <a1> is empty"]),
        (NOTES, " <br3/>", ["it has no text"]),
        (NOTES, "<a1>x</a1><i4/>", ["<i4/> is not a code of the original"]),
        (NOTES, "<a1>x</a1><br3>", ["<br3> is not a code of the original"]),
        (NOTES, "<a1>x</a1><br3/><br3/>", ["<br3/> is repeated"]),
        (NOTES, "<a1>x", ["<a1> is not closed"]),
        (NOTES, "<a1><b2>x</a1></b2>", ["<b2> is not closed before </a1>", "</b2> is out of place"]),
        ("<a1>x</a1> <a2>y</a2>", "<a1>x <a2>y</a2></a1>", ["a2 is a link in a link"]),
        ("A <img1/> b <code2/>", "Ab", ["it loses the image <img1/>", "it loses the inline code <code2/>"]),
        ("Hi {name}, {{ n }}", "{{n}} {name}さん", []),
        ("Hi {name}", "Hallo {Name}", ["it loses the placeholder {name}"]),
        ("%s of %s", "%s von", ["it loses the placeholder %s"]),
        ("%s of %d", "%2$d: %1$s", []),
        ("%(n)s and %1$s", "und", ["it loses the placeholder %(n)s", "it loses the placeholder %1$s"]),
        ("%d items", "%dx件", []),
        ("50% dull, 100%d, 5%discount, 20 %d'eux, %%s, a%20b, {}", "halb", []),
    ],
)
def test_segment_errors(original, translation, expected):
    assert [finding.clause for finding in segment_errors(original, translation)] == expected


def test_codes_that_do_not_fit_become_text():
    assert untokenize(fit(NOTES, "<a1><b2>x</a1><br3/><br3/>")) == "<a1>&lt;b2>x</a1><br3/>&lt;br3/>"


class Lines(TextFormat):
    class Parsed(Document):
        def __init__(self, value):
            self.segments = [Segment(escape(line)) for line in value.splitlines()]

        def assemble(self, translations):
            return "\n".join(plain(new or old.text) for old, new in zip(self.segments, translations, strict=True))

    def parse(self, value):
        return self.Parsed(value) if isinstance(value, str) else None


def test_a_format_needs_only_parse_and_assemble():
    assert (Lines().parse("a\n<b1>").visible_text, Lines().parse("").is_blank) == ("a\n<b1>", True)
    assert split(Lines(), "a\nb", "x\ny") == ["x", "y"]
    assert [split(Lines(), "a\nb", whole) for whole in ("x", "x\r\ny", 7)] == [None, None, None]
