"""What engines add, repeat, drop and leave untranslated; ICU messages; and words in angle brackets."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.qa import SEGMENT, clauses

BEGINS = "it begins with a remark that is no part of the translation"
ECHO = "it is the original, untranslated"


@pytest.mark.parametrize(
    ("translation", "expected"),
    [
        ("```\nGute Nacht\n```", ["it adds a code fence"]),
        ("```text Gute Nacht ```", ["it adds a code fence"]),
        ("Here is the translation: Gute Nacht", [BEGINS]),
        ("Sure! Gute Nacht", [BEGINS]),
        ("Hier ist die Übersetzung:\nGute Nacht", [BEGINS]),
        ("**Translation:** Gute Nacht", [BEGINS]),
        ("翻訳：Gute Nacht", [BEGINS]),
        ("In German: Gute Nacht", [BEGINS]),
        ("I'm sorry, but I cannot do that.", [BEGINS]),
        ("Gute Nacht (translated from English)", ["it ends with a remark that is no part of the translation"]),
        ("Hier ist sie: die gute Nacht", []),
    ],
)
def test_a_models_own_words(translation, expected):
    assert clauses("Good night to you", translation) == expected


@pytest.mark.parametrize(
    ("original", "translation"),
    [
        ("Here is the translation: a gift", "Hier ist die Übersetzung: ein Geschenk"),
        ("The translation is by Jo", "Übersetzung: Jo"),
        ("German by Jo", "Deutsch: Jo"),
        ("Type ``` first", "Tippe zuerst ```"),
        ("A poem (my own translation)", "Ein Gedicht (eigene Übersetzung)"),
        ("No, no, no, no!", "Nein, nein, nein, nein!"),
        ("Those who do", "Die, die die Arbeit tun"),
    ],
)
def test_the_original_may_say_such_things(original, translation):
    assert clauses(original, translation) == []


@pytest.mark.parametrize(
    ("translation", "phrase"),
    [
        ("Das Haus" + " ist" * 7 + " rot", "ist"),
        ("Das Haus " + "ist rot, " * 4, "ist rot"),
        ("家は" + "赤い" * 7, "赤 い"),
    ],
)
def test_a_loop(translation, phrase):
    assert clauses("The house is red", translation) == [f"it repeats {phrase!r} over and over"]


TWO = "The museum opens at nine every day. Dogs are not allowed."


@pytest.mark.parametrize(
    ("target", "translation", "is_short"),
    [
        ("de", "Das Museum öffnet täglich um neun.", True),
        ("de", "Hunde sind nicht erlaubt.", True),
        ("es", "El museo abre a las nueve todos los días.", True),
        ("ru", "Музей открывается ежедневно в девять.", True),
        ("ja", "博物館は毎日九時に開館します。", True),
        ("ar", "يفتح المتحف في التاسعة كل يوم.", True),
        ("de", "Das Museum öffnet täglich um neun, und Hunde sind nicht erlaubt.", False),
        ("de", "Täglich ab neun offen. Keine Hunde.", False),
        ("zh", "博物馆每天九点开门，禁止带狗入内。", False),
    ],
)
def test_one_of_two_sentences(target, translation, is_short):
    assert clauses(TWO, translation, target=target) == ["it seems to lack a sentence"] * is_short


def test_an_abbreviation_ends_no_sentence():
    assert clauses("Please ask for Dr. Lee, e.g. Monday.", "Frag Montag nach Lee.") == []


@pytest.mark.parametrize(
    ("text", "source", "is_echo"),
    [
        ("The harbour opens at six.", "en", True),
        ("Fresh Bread Daily", "en", True),
        ("FRESH BREAD DAILY", "en", True),
        ("Гавань открыта сегодня", "ru", True),
        ("港は六時に開きます。", "ja", True),
        ("Good night", "en", False),
        ("Rio de Janeiro", "en", False),
        ("Portland, Oregon (Pacific)", "en", False),
        ("Acme Tide Watch", "en", False),
        ("{first} {last} https://example.org 12 USB", "en", False),
        ("Der Hafen ist offen", "de-AT", False),
    ],
)
def test_an_echo(text, source, is_echo):
    assert clauses(text, text, terms=("Acme",), source=source) == [ECHO] * is_echo


def test_an_echo_with_small_changes_or_of_a_part():
    assert clauses("Read <b1>the map</b1> first.", '"Read the map first"', SEGMENT) == [ECHO]
    assert clauses(TWO, "Das Museum öffnet täglich um neun. Dogs are not allowed.") == [
        "it has a sentence of the original, untranslated"
    ]


def test_error_marks():
    assert clauses("Canola oil", "Aceite de @Canola") == ["it adds @Canola"]
    assert clauses("Ask @jo to do #it", "Pide a @jo #hacer #it") == ["it adds #hacer"]
    assert clauses("No. 1 in C#", "#1 en C#") == []


TICKETS = "{name} has {n, plural, =0 {no tickets} one {a ticket} other {# <b>tickets</b>}}"
WHO = "{g, select, female {She} male {He} other {They}} paid {sum, number, ::currency/EUR}"
INVALID = "it is no valid ICU message; keep the braces, and keywords such as plural, select and other in English"


@pytest.mark.parametrize("key", ["title", SEGMENT])
@pytest.mark.parametrize(
    ("target", "original", "translation"),
    [
        ("de", "{n, plural, one {a ticket} other {tickets}}", "{n, plural, one {ein Ticket} other {Tickets}}"),
        ("ru", TICKETS, "У {name} {n, plural, one {# <b>билет</b>} few {# <b>билета</b>} other {# <b>билетов</b>}}"),
        ("ja", TICKETS, "{name}は<b>チケット</b>を{n}枚持っています"),
        ("de", WHO, "{g, select, female {Sie} male {Er} other {Man}} zahlte {sum, number, ::currency/EUR}"),
        ("pl", "{n} files", "{n, plural, one {# plik} few {# pliki} other {# plików}}"),
        (
            "de",
            "{g, select, other {{n, plural, offset:1 one {you} other {you and # more}}}}",
            "{g, select, other {{n, plural, offset:1 one {du} other {du und # weitere}}}}",
        ),
    ],
)
def test_a_message_that_is_rightly_translated(key, target, original, translation):
    assert clauses(original, translation, key, target=target) == []


@pytest.mark.parametrize(
    ("original", "right", "wrong", "clause"),
    [
        (TICKETS, "plural", "Mehrzahl", INVALID),
        (TICKETS, "other", "andere", INVALID),
        (TICKETS, "}}", "}", INVALID),
        (TICKETS, "one", "eins", "it has the plural form eins; use zero, one, two, few, many or other"),
        (TICKETS, "#", "viele", "it does not show the value of {n}"),
        (TICKETS, "{n,", "{z,", "it loses the argument {n, plural}"),
        (TICKETS, "{name}", "Er", "it loses the placeholder {name}"),
        (TICKETS, "a ticket", "<script>", "it adds <script>"),
        (WHO, "female", "weiblich", "it has the choice weiblich, which the original lacks"),
        (WHO, "number", "Zahl", INVALID),
    ],
)
def test_a_message_that_is_not(original, right, wrong, clause):
    assert clauses(original, original.replace(right, wrong))[0] == clause


def test_words_in_angle_brackets():
    changes = "it changes <file>, which is wrong if a program fills that in"
    assert clauses("Copy <file>", "Kopiere <Datei>") == [changes]
    assert clauses("Copy <file>", "Копировать <файл>") == [changes]
    assert clauses("Copy <file>", "Kopiere") == ["it loses <file>"]
    assert clauses("Copy it", "Kopiere <Datei>") == ["it adds <Datei>"]
    assert "it adds <script>" in clauses("Copy <file>", "Kopiere <script>")
    assert "it adds <Datei>" in clauses("Copy <file>", "Kopiere <Datei onclick=x>")
    assert "it loses <file>" in clauses("Copy <file>it</file>", "Kopiere <Datei>es</Datei>")


def test_a_text_with_many_addresses():
    original = " ".join(f"see https://example.org/{n}/" for n in range(300))
    translation = original.replace("see", "bei")
    assert clauses(original, translation) == []
    assert clauses(original, translation.replace("/299/", "/x/")) == [
        "it adds an address or a file name, https://example.org/x/",
        "it loses https://example.org/299/",
    ]


PIECES = [*"019.,:/-%#{}<>$€½万千٣ ’\n", "000", " pm", " million", "{n, plural, other {", "a", "Uhr", "9" * 30]
TEXTS = st.lists(st.sampled_from(PIECES), max_size=12).map("".join)


@settings(derandomize=True, max_examples=1500, deadline=None)
@given(TEXTS, TEXTS, st.sampled_from(["de", "ja", "ar", "zz", ""]))
def test_any_two_texts_can_be_checked(original, translation, target):
    assert all(clauses(original, translation, target=target))


def test_a_short_word_before_a_number_ends_no_sentence():
    assert clauses("Order no. 1234", "注文番号1234", target="ja") == []
    assert clauses("See vol. 2", "Band 2") == []
