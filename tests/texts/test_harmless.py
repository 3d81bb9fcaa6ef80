import pytest

from gateway.texts.staleness import is_harmless_edit

HARMLESS = [
    ("The boats came in early.", "the boats  came in, early"),
    ('It\'s "new" - and good...', "It’s “new” — and good…"),
    ("It&#8217;s here", "It’s here"),
    ("Open 9-17, at -5 °C", "Open 9–17 at −5°C."),
    ("It costs 1 000 euros", "It costs 1\u00a0000 Euros"),
    ("We recieve it tomorow", "We receive it tomorrow"),
    ("Recieve it. Ocassion", "Receive it. Occassion"),
    ("The trail", "The trial"),
    ("Лодки пришли рнао утром", "лодки пришли рнао, утром"),
    ("Привте всем", "Привет всем"),
    ("船は、早く 戻った。", "船は早く戻った"),
    ("عادت القوارب، مبكرا.", "عادت القوارب مبكرا"),
    ("Cafe\u0301 co\u00adop", "Café coop"),
    (["Red", {"n": 1, "t": "a b"}], ["red.", {"n": 1, "t": "A, b"}]),
    ("word " * 20_000 + "12 345 end", "Word, " * 20_000 + "12 345 end"),
]
HARMFUL = [
    *(
        ("It costs 20 euros", x)
        for x in ("It costs 90 euros", "It costs 200 euros", "It costs 2.0 euros", "It costs 20 €")
    ),
    ("It is safe", "It is not safe"),
    ("It is safe", "It is unsafe"),
    ("It is safe.", "It is safe?"),
    ("Contains nuts", "Contains no nuts"),
    ("No, dogs are allowed.", "No dogs are allowed."),
    ("不，可以退款。", "不可以退款。"),
    ("Visit goodfood.shop today", "Visit godfood.shop today"),
    ("Run rm -r now", "Run rm -R now"),
    ("Open", "Closed"),
    ("Log out", "Log in"),
    ("now here", "nowhere"),
    ("re-sign", "resign"),
    ("5 mW", "5 MW"),
    ("5 Mbps", "5 MBps"),
    ("in mW", "in MW"),
    ("5 мВт", "5 МВт"),
    ("at 5 °C", "at -5 °C"),
    ("at - 5", "at -5"),
    ("気温は5度", "気温は-5度"),
    ("1,000", "1.000"),
    ("1,5 l", "1, 5 l"),
    ("1,5 l", "15 l"),
    ("take .5 mg", "take 5 mg"),
    ("10² m", "102 m"),
    ("10 m²", "10 m³"),
    ("5' long", '5" long'),
    ("$5", "€5"),
    ("5 %", "5 ‰"),
    ("٢٠ يورو", "٩٠ يورو"),
    ("Ask Miller", "Ask Miler"),
    ("Ask Dr. Miller", "Ask Dr. Miler"),
    ("Ask Brian", "Ask Brain"),
    ("form", "from"),
    ("lose it", "loose it"),
    ("later", "alter"),
    ("recieve tomorow ocassion", "receive tomorrow occassion"),
    ("Chapter xxiii", "Chapter xxxiii"),
    ("code abbcd1", "code abcd1"),
    ("Maße", "Masse"),
    ("これは東京です", "これは京東です"),
    ("كتابات جديدة", "كتباات جديدة"),
    ("Hi {name}", "Hi {Name}"),
    ('<a href="/Menu">x</a>', '<a href="/menu">x</a>'),
    ("See https://example.org/trail", "See https://example.org/trial"),
    ("<p>20</p>", "<p><s>20</s></p>"),
    (["a", "b"], ["b", "a"]),
    (["a"], ["a", "b"]),
    ({"n": 1}, {"n": 2}),
    ({"on": 1}, {"on": True}),
    ("Text", ""),
    ("", "Text"),
    ("The boats came in early.", "The boats came…"),
]


@pytest.mark.parametrize(("one", "other"), HARMLESS, ids=lambda value: str(value)[:30])
def test_harmless(one, other):
    assert is_harmless_edit(one, other) and is_harmless_edit(other, one)


@pytest.mark.parametrize(("one", "other"), HARMFUL, ids=str)
def test_harmful(one, other):
    assert not is_harmless_edit(one, other) and not is_harmless_edit(other, one)


@pytest.mark.parametrize(
    ("edited", "expected"),
    [
        ("Only <b1>102</b1><br2/>euros, <i3>to</i3>day", True),
        ("Only 10<sup1>2</sup1> euros today", False),
        ("Only <s1>102 euros</s1> today", False),
    ],
)
def test_a_segments_markup(edited, expected):
    assert is_harmless_edit("Only 102 euros today", edited, is_segment=True) == expected
