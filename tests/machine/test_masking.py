"""Texts on their way to an engine and back, and the checks on what comes back."""

from xml.etree import ElementTree

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gateway.model.codes import Role, escape, tokenize
from gateway.translating.machine.masking import Masked
from tests.support.qa import clauses

BITS = [
    "word",
    "Two words. ",
    "é字。",
    " ",
    "\n",
    "\n\n",
    "<",
    ">",
    "&",
    "&amp;",
    "<p>",
    "<b1>",
    '<x id="1"/>',
    "</g>",
    "{a}",
    "%s",
    "\0",
    "\ud800",
    "Acme",
    "http://a.example/b",
]
TEXTS = st.lists(st.sampled_from(BITS), max_size=12).map("".join).map(escape)
CODED = st.one_of(TEXTS, st.tuples(TEXTS, TEXTS, TEXTS).map(lambda parts: "{} <a7>{}x</a7> <br8/>{}".format(*parts)))


@given(CODED, st.sampled_from([20, 60, 4000]))
def test_an_echo_gives_the_text_back_but_for_its_spaces(coded, most_bytes):
    masked = Masked(coded, ("Acme",), most_bytes)
    for piece in masked.pieces:
        ElementTree.fromstring(f"<r>{piece}</r>")
    echoed = masked.unmasked(masked.pieces)
    assert "".join(echoed.split()) == "".join(coded.split())


@given(
    CODED,
    st.lists(
        st.sampled_from([*BITS, '<g id="1">', '<g id="2">', "<x id=2>", "</x>", "&lt;a7&gt;", "&#0;", "&#xd800;"])
    ),
)
def test_no_answer_makes_a_code_of_its_own(coded, bits):
    masked = Masked(coded, (), 4000)
    codes = {
        token
        for token in tokenize(masked.unmasked(["".join(bits)] * len(masked.pieces)))
        if token.role is not Role.TEXT
    }
    assert codes <= set(tokenize(coded))


@pytest.mark.parametrize(
    ("coded", "pieces"),
    [
        ("One\nTwo\r\n\r\nthree, which is\nwrapped", ["One", "Two", "three, which is\nwrapped"]),
        ("<p>One <i>two</i></p><p>Three</p>", ['One <x id="2"/>two<x id="3"/>', "Three"]),
        ("Acme, Acme Cloud and Acmes", ['<x id="1"/>, <x id="2"/> and Acmes']),
        ("Acmeの製品", ['<x id="1"/>の製品']),
        ("See www.example.org/a. ${b} {{ c }} 100% sure", ['See <x id="1"/>. <x id="2"/> <x id="3"/> 100% sure']),
        ("12:30 – {name}", []),
    ],
)
def test_what_is_sent(coded, pieces):
    assert Masked(coded, ("Acme", "Acme Cloud"), 4000).pieces == pieces


def test_spaces_that_an_engine_adds_are_taken_out():
    masked = Masked("I <a1>will go</a1>. Now {name}, go", (), 4000)
    assert masked.unmasked([' Yo<g id="1"> iré </g> .  Ya <x id="2"></x> , ve ']) == "Yo <a1>iré</a1>. Ya {name}, ve"


@pytest.mark.parametrize(
    "translation",
    [
        "船は今朝早く入港し、正午前には港は満杯だった。",
        "船今早很早进港，中午前港口就满了。",
        "เรือเข้ามาแต่เช้าตรู่วันนี้ และท่าเรือก็เต็มก่อนเที่ยงวันของวันนี้",
        "הסירות נכנסו מוקדם הבוקר, והנמל התמלא לפני הצהריים.",
        "Die Boote sind heute Morgen früh eingelaufen, und der Hafen war noch vor der Mittagszeit voll.",
    ],
)
def test_languages_of_other_lengths_do_not_look_cut_short(translation):
    english = "The boats came in early this morning, and the harbour was full before noon."
    assert (clauses(english, translation), clauses(translation, english)) == ([], [])
    assert clauses(english, translation[: len(translation) // 2]) == ["it looks cut short"]


@pytest.mark.parametrize(
    "name",
    [
        '[button color="dark red"]',
        "[contact-form id=”3″ title=”Red house”]",
        "[/button]",
        "[gallery /]",
        "[latest_posts]",
        "[size=large]",
        ":house",
        "$house",
        "@jane.doe",
        "#café-life",
        "read-me.txt",
        "docs/red_house.tar.gz",
        "house.com",
    ],
)
def test_shortcodes_and_names_are_kept(name):
    assert Masked(f"Use {name}. Or ({name})", (), 4000).pieces == ['Use <x id="1"/>. Or (<x id="2"/>)']
    assert clauses(f"Use {name} now", "Nimm es jetzt")[0] == f"it loses {name[:40]}"


@pytest.mark.parametrize(
    "prose",
    [
        "He [the mayor] said [sic] so [1], [where x = 3] […]",
        "Note:this costs $5, or US$ten, at 10:30 @ the #1 shop for C#",
        "It ended.Then, e.g. at 5 p.m. in the U.S.A., it went on.it did",
    ],
)
def test_prose_is_no_name(prose):
    assert Masked(prose, (), 4000).pieces == [prose]


def test_a_shortcode_is_closed_after_it_is_opened():
    masked = Masked(original := "[note]Buy it[/note] now", (), 4000)
    assert masked.pieces == ['<x id="1"/>Buy it<x id="2"/> now']
    assert "out of order" in clauses(original, masked.unmasked(['<x id="2"/>Kauf es<x id="1"/> jetzt']))[0]


def test_the_longer_of_a_name_and_a_kept_term_wins():
    masked = Masked("Node.js Foundation and Acme-report.pdf", ("Acme", "Node.js Foundation"), 4000)
    assert masked.pieces == ['<x id="1"/> and <x id="2"/>']


@pytest.mark.parametrize("address", ["https://other.example/a", "www.other.example", "me@other.example", "other.com"])
def test_an_invented_address_is_doubted(address):
    original = "See https://example.org/a."
    assert clauses(original, "Siehe https://example.org/a!") == []
    assert clauses(original, f"Siehe https://example.org/a, {address}") == [
        f"it adds an address or a file name, {address}"
    ]
