"""What every text format promises."""

import copy
import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gateway.model.codes import Role, Token, has_text, kind_of, plain, spelled, tokenize, untokenize
from gateway.model.segments import split
from gateway.texts.qa.codes import segment_errors
from tests.richtext.cases import CASES, WORDS

each_format = pytest.mark.parametrize("case", CASES.values(), ids=CASES)
# A generator that hypothesis seeds is much quicker than drawing each choice.
chances = st.randoms(use_true_random=True)

HOSTILE = [
    *WORDS,
    *[
        "<script>alert(1)</script>",
        "</p>",
        "<img src=x onerror=y>",
        "<!--",
        "-->",
        "<",
        ">",
        "&",
        "&lt;",
        "amp;",
        "&#",
        '"',
        "'",
    ],
    *[
        "*",
        "**",
        "_",
        "__",
        "~~",
        "`",
        "```",
        "[",
        "]",
        "(",
        ")",
        "[x](javascript:y)",
        "![",
        "[ref]",
        "[ref]: /z",
        "\\",
        "|",
        ":",
    ],
    *[
        "\n",
        "\n\n",
        "\r",
        "  \n",
        "\t",
        "    ",
        "# ",
        " #",
        "> ",
        "- ",
        "-",
        "+ ",
        "1. ",
        "2)",
        "---",
        "===",
        "\0",
        "\u2028",
        "\u3000",
    ],
    *["<a1>", "</a1>", "<b9/>", "<http://x.example>", "\x0b", "\x1c", "\x85", "[ ] ", "[^1]"],
]


def any_translation(segment, chance):
    if chance.random() < 0.4:
        return rearranged(segment, chance, lambda: "".join(chance.choices(HOSTILE, k=chance.randrange(3))))
    codes = [spelled(token) for token in tokenize(segment.text) if token.role is not Role.TEXT]
    parts = [code for code in codes if chance.random() < 0.8] + chance.choices(HOSTILE + codes, k=chance.randrange(5))
    chance.shuffle(parts)
    return "".join(parts) if chance.random() < 0.9 else None


def rearranged(segment, chance, word):
    """Other words, and the segment's codes in another order, each still inside the same pair."""
    levels = [[]]
    for token in tokenize(segment.text):
        if token.role is Role.OPEN:
            levels.append([])
        elif token.role is Role.SINGLE:
            levels[-1].append([token])
        elif token.role is Role.CLOSE:
            inner = mixed(levels.pop(), chance, word)
            levels[-1].append([Token(Role.OPEN, token.value), *inner, token])
    return untokenize(mixed(levels[0], chance, word))


def mixed(groups, chance, word):
    chance.shuffle(groups)
    return [Token(Role.TEXT, word()), *(token for group in groups for token in [*group, Token(Role.TEXT, word())])]


def good_translations(document, chance):
    def word():
        return chance.choice(["Wort", "ein Satz", "車", "ספר", "a & b", "x<y", "5*x"])

    return [rearranged(segment, chance, word) for segment in document.segments]


@each_format
@given(data=st.data())
def test_segments_translated_as_themselves_give_the_input(case, data):
    value = data.draw(case.values)
    document = case.format.parse(value)
    assert json.dumps(document.assemble([segment.text for segment in document.segments])) == json.dumps(value)
    assert json.dumps(document.assemble([None] * len(document.segments))) == json.dumps(value)
    assert split(case.format, value, value) == [segment.text for segment in document.segments]


@each_format
@given(data=st.data())
def test_a_segment_has_text_and_lists_its_codes(case, data):
    for segment in case.format.parse(data.draw(case.values)).segments:
        tokens = tokenize(segment.text)
        named = [(name, role is Role.OPEN) for role, name in tokens if role in (Role.OPEN, Role.SINGLE)]
        assert named == [(code.name, code.paired) for code in segment.codes]
        assert [name for name, _ in named] == [f"{kind_of(name)}{at}" for at, (name, _) in enumerate(named, 1)]
        assert has_text(plain(segment.text))
        assert untokenize(tokens) == segment.text
        assert segment_errors(segment.text, segment.text) == []


@each_format
@given(data=st.data(), chance=chances)
def test_no_translation_changes_the_structure_or_adds_markup(case, data, chance):
    value = data.draw(case.values)
    document, before = case.format.parse(value), case.read(value)
    for _ in range(3):
        translations = [any_translation(segment, chance) for segment in document.segments]
        output = document.assemble(translations)
        after = case.read(output)
        assert after.structure == before.structure, (translations, output)
        assert after.markup <= before.markup, (translations, output)


@each_format
@given(data=st.data(), chance=chances)
def test_a_good_translation_shows_its_words_and_keeps_its_markup(case, data, chance):
    value = data.draw(case.tidy_values)
    document = case.format.parse(value)
    translations = good_translations(document, chance)
    output = document.assemble(translations)
    assert case.read(output)[:2] == case.read(value)[:2], (translations, output)
    again = case.format.parse(output)
    assert sorted(plain(segment.text) for segment in again.segments) == sorted(map(plain, translations)), output


@each_format
@given(data=st.data(), chance=chances)
def test_what_was_assembled_can_be_split(case, data, chance):
    value = data.draw(case.tidy_values)
    document = case.format.parse(value)
    whole = document.assemble(good_translations(document, chance))
    texts = split(case.format, value, whole)
    assert texts is not None, whole
    assert document.assemble(texts) == whole


@each_format
@given(data=st.data(), chance=chances)
def test_a_split_loses_nothing(case, data, chance):
    value = data.draw(case.values)
    document = case.format.parse(value)
    whole = document.assemble([any_translation(segment, chance) for segment in document.segments])
    for translation in (whole, data.draw(case.values)):
        texts = split(case.format, value, translation)
        assert texts is None or document.assemble(texts) == translation


def ruin(value):
    for item in list(value.values() if isinstance(value, dict) else value):
        if isinstance(item, dict | list):
            ruin(item)
    value.clear()


@pytest.mark.parametrize("name", ["strapi-blocks", "prosemirror", "lexical"])
@given(data=st.data(), chance=chances)
def test_a_document_shares_nothing_with_its_input_or_output(name, data, chance):
    case = CASES[name]
    value = json.loads(json.dumps(data.draw(case.values)))
    document = case.format.parse(value)
    translations = [any_translation(segment, chance) for segment in document.segments]
    first = document.assemble(translations)
    expected = copy.deepcopy(first)
    ruin(first)
    ruin(value)
    assert document.assemble(translations) == expected


@each_format
@pytest.mark.parametrize("value", [None, 7, True, {"a": 1}, ["text"]])
def test_a_value_of_another_type_is_no_document(case, value):
    assert case.format.parse(value) is None
    assert case.format.adds_script(value, value) is None
