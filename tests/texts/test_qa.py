import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gateway.texts.policy import POLICY, Outcome, Way
from gateway.texts.qa import fixed_parts
from gateway.texts.qa.findings import Kind
from gateway.texts.tidying import tidied, trimmed
from tests.support.programs import ROOT
from tests.support.qa import SEGMENT, clauses


@pytest.mark.parametrize(
    ("original", "translation", "expected"),
    [
        ("Hi {name}, <b>go</b>", "<b>Los</b>, {name}", []),
        ("50% off, 1 < 2", "50 % weniger, 1 < 2", []),
        ("%s of %s", "%2$s: %1$s", []),
        ("Half of them", "50 % d'entre eux", []),
        ("Hi {name}", "Hallo {Name}", ["it loses the placeholder {name}", "it adds {Name}"]),
        ("Hi", "", ["it has no text"]),
        (["red", "green {n}"], ["rot", "grün"], ["it loses the placeholder {n}"]),
        (["one", "two", "three"], ["eins", "", "drei"], ["it has only 2 of the original's 3 items"]),
        ("Contact", "お問い合わせ".encode().decode("latin-1"), ["it may be 'お問い合わせ', read in a wrong encoding"]),
        ("See here", "https://例.jp/x を参照", ["it adds an address or a file name, https://例.jp"]),
        (["red"], "rot", ["it is text, but its original is an array"]),
    ],
)
def test_a_plain_text(original, translation, expected):
    assert clauses(original, translation) == expected


@pytest.mark.parametrize(
    ("original", "translation", "expected"),
    [
        ("%d <a href='x'>more</a>", "%d mehr", ["it loses the link to x"]),
        ('<a href="/a?b&amp;c">x</a>', "<a href='/a?b&c'>y</a>", ["it adds markup or a script"]),
        ('<a href="/a">x</a>', "<a>y</a>", ["it loses the link to /a", "it adds markup or a script"]),
        (
            '<img src="a.png"> [x](/b)',
            '<img src="c.png"> [y](/b)',
            ["it adds the link to c.png", "it loses the link to a.png"],
        ),
        ("<p>Hello</p>", "<p></p>", ["it has no text"]),
        ('<p>Open <a href="/x">it</a></p>', '<p>開けて<a href="/x"></a></p>', ["a link in it is empty"]),
        ("<p>Hi {name}</p>", "<p>Hallo</p>", ["it loses the placeholder {name}"]),
        ("<p>x</p>", ["y"], ["it is not a document of the field's format"]),
    ],
)
def test_a_whole_document(original, translation, expected):
    assert clauses(original, translation, "body") == expected


def test_a_tag_that_is_typed_into_a_segment_is_named():
    assert clauses("The 1st", "Le 1<sup>er</sup>", SEGMENT) == ["it adds <sup>"]


PIECES = [*"ab1 .:/@#$%&;<>[]{}=_-\x0b", "www.", "http://", ".com", ".txt", "amp", "s"]


@settings(derandomize=True, max_examples=2000, deadline=None)
@given(st.lists(st.sampled_from(PIECES), max_size=8).map("".join))
def test_the_quick_signs_miss_no_fixed_part_or_address(text):
    assert fixed_parts._SIGN_OF_FIXED_PART.search(text) or not fixed_parts.fixed_parts().search(text)
    assert fixed_parts._SIGN_OF_ADDRESS.search(text) or not fixed_parts._ADDRESS.search(text)


def test_words_characters_are_mended_unless_the_original_has_them():
    assert tidied({"a": ["x\x0by"]}, {}, is_segment=False) == {"a": ["x\ny"]}
    assert tidied("x\x0by", "a\x0bb", is_segment=False) == "x\x0by"
    assert tidied("x\x0by<br1/>z\x0b", "a<br1/>b<br2/>c", is_segment=True) == "x<br2/>y<br1/>z\n"


def test_only_stray_spaces_are_trimmed():
    assert [trimmed(" \u3000あ\n", "a"), trimmed("x ", "a "), trimmed(["x "], ["a"])] == ["\u3000あ", "x ", ["x "]]


def test_the_manual_has_the_policy_for_every_kind():
    words = {Outcome.PASS: "", Outcome.WARN: "warning", Outcome.DRAFT: "draft", Outcome.REFUSE: "refused"}
    section = (ROOT / "docs/checks.md").read_text()
    rows = [[cell.strip() for cell in line.split("|")[1:-1]] for line in re.findall(r"^\| \*\*.*", section, re.M)]
    documented = {re.match(r"\*\*(.*?)\*\*", row[0])[1].lower(): row[1:] for row in rows}
    assert documented == {kind.value: [words[POLICY[kind][way]] for way in Way] for kind in POLICY}
    assert set(Kind) - POLICY.keys() == {Kind.NO_DRAFT}
