"""Numbers are compared by value, as each language writes them."""

import sys

import pytest
from babel.numbers import format_currency, format_decimal
from hypothesis import given, settings
from hypothesis import strategies as st

from gateway.texts.qa import cldr
from tests.support.qa import SEGMENT, clauses

RIGHT = [
    ("de", "2,400.5 litres", "2.400,5 Liter"),
    ("fr", "2,400.5 litres", "2\u202f400,5 litres"),
    ("de-CH", "2,400.5 litres", "2’400.5 Liter"),
    ("es", "2,400.5 litres", "2,400.5 litros"),
    ("es-MX", "1,500 litres", "1,500 litros"),
    ("hi", "1,250,000 people", "12,50,000 लोग"),
    ("ar", "2,400.5 litres", "٢٬٤٠٠٫٥ لتر"),
    ("fa", "In 2024", "در ۲۰۲۴"),
    ("ja", "12,500 yen", "１２，５００円"),
    ("ja", "12,500 people", "1万2500人"),
    ("ja", "1.5 million people", "150万人"),
    ("ja", "125,000,000 people", "1億2500万人"),
    ("ja", "30 million", "3千万"),
    ("ja", "2 to 3 million", "200万～300万"),
    ("zh", "12500 people", "1.25万人"),
    ("zh", "5 km", "5千米"),
    ("ko", "25,000 people", "2만 5천 명"),
    ("de", "1.5 million", "1,5 Mio."),
    ("de", "5 billion", "5 Milliarden"),
    ("es", "5 billion", "5000 millones"),
    ("es", "5 billion", "5 mil millones"),
    ("ru", "with 2 million", "с 2 миллионами"),
    ("de", "10k users", "10.000 Nutzer"),
    ("de", "5 m long", "5 Meter lang"),
    ("de", "At 3 pm", "Um 15 Uhr"),
    ("de", "At 3:30 p.m.", "Um 15.30 Uhr"),
    ("fr", "9:00 am to 5:30 pm", "de 9h à 17h30"),
    ("de", "1–5 pm", "13–17 Uhr"),
    ("de", "From 9 to 5", "Von 9 bis 17 Uhr"),
    ("ja", "At 15:00", "午後3時"),
    ("de", "At 12 am", "Um 0 Uhr"),
    ("de", "12/24/2024", "24.12.2024"),
    ("de", "1/2/2024", "02.01.2024"),
    ("de", "2024-12-24", "24. Dezember 2024"),
    ("de", "December 24", "24.12."),
    ("ja", "May 3, 2024", "2024年5月3日"),
    ("de", "The 1990s", "Die 90er"),
    ("fr", "The 19th century", "Le XIXe siècle"),
    ("de", "3 days", "drei Tage"),
    ("de", "1,000 people", "tausend Leute"),
    ("de", "A million people", "1 Million Leute"),
    ("ru", "in 3 days", "в течение трех дней"),
    ("ar", "2 days", "يومان"),
    ("ar", "3 nights", "ثلاث ليال"),
    ("ja", "twenty days", "20日"),
    ("ru", "1 day ago", "день назад"),
    ("de", "1/2 cup", "eine halbe Tasse"),
    ("de", "½ litre", "0,5 Liter"),
    ("de", "80 m2", "80 m²"),
    ("de", "Version 3.11.7, 3.5", "Version 3.11.7, 3.5"),
    ("de", "Steps 1, 2", "Schritte 1,2"),
    ("de", "In 2020 100 came", "2020 kamen 100"),
    ("de", "-5 °C", "−5 °C"),
    ("de", "-5 °C", "minus 5 °C"),
    ("de", "Pages 5-10", "Seiten 5 bis 10"),
    ("de", "%s of %05d", "%s von %05d"),
    ("de", "$49.00", "49 $"),
    ("de", "$49", "49 US-Dollar"),
    ("es", "$49", "49 dólares"),
    ("fr", "£49", "49 livres"),
    ("ru", "€49", "49 евро"),
    ("ja", "$49", "49ドル"),
    ("ja", "¥500", "500円"),
    ("zh", "$49", "49美元"),
    ("ar", "$49", "٤٩ دولارًا"),
    ("de", "20 euros", "20 €"),
    ("de", "$5 million", "5 Millionen Dollar"),
    ("ja", "7:30 pm", "午後7時半"),
    ("zh", "7:30 pm", "晚上7点半"),
    ("ja", "20% off", "2割引"),
    ("ja", "35% off", "3割5分引"),
    ("de", "20% off", "-20 %"),
    ("de", "10 degrees below zero", "−10 Grad"),
    ("de", "-10 °C", "10 °C unter null"),
    ("de", "At 12 am", "Um Mitternacht"),
    ("ru", "The 1980s", "Музыка восьмидесятых"),
    ("de", "5 March 2025", "5. März 2025"),
    ("de-AT", "Jan 5", "5. Jänner"),
    ("ru", "5 March 2025", "5 марта 2025"),
    ("de", "In March, 5 may go", "Im März 5 Plätze"),
    ("tlh", "20 ships", "20 Duj"),
]
WRONG = [
    ("de", "12500 lamps", "1250 Lampen", "it has 1250 where the original has 12500"),
    ("de", "2,400.5 l", "2.400,6 l", "it has 2.400,6 where the original has 2,400.5"),
    ("de", "1.5 l", "15 l", "it has 15 where the original has 1.5"),
    ("de", "20 lamps", "20,5 Lampen", "it has 20,5 where the original has 20"),
    ("de", "1.250 kg", "1.250  kg", "its 1.250 means another number than in the original's language"),
    ("ar", "20 days", "٩٠ يومًا", "it has ٩٠ where the original has 20"),
    ("ja", "12,500 people", "12万500人", "it has 12万500 where the original has 12,500"),
    ("de", "5 billion", "5 Billionen", "it has 5 billionen where the original has 5 billion"),
    ("de", "5 million", "5 Stück", "it has 5 where the original has 5 million"),
    ("de", "At 3 pm", "Um 16 Uhr", "it has 16 where the original has 3"),
    ("de", "At 3 am", "Um 15 Uhr", "it has 15 where the original has 3"),
    ("de", "12/24/2024", "24.12.2025", "it has 2025 where the original has 2024"),
    ("de", "-5 °C", "5 °C", "it has 5 where the original has -5"),
    ("de", "Room 1 is one", "Raum 7 ist eins", "it has 7 where the original has 1"),
    ("de", "2 for 2", "2 für 3", "it has 3 where the original has 2"),
    ("de", "Serves 4 people", "Für Personen", "it loses the number 4"),
    ("de", "3 days", "vier Tage", "it loses the number 3"),
    ("ru", "It costs 100", "Это стоит", "it loses the number 100"),
    ("de", "Step 1", "Schritt", "it loses the number 1"),
    ("de", "Cheap lamps", "70 Lampen", "it adds the number 70"),
    ("ja", "7:15 pm", "午後7時半", "it has 30 where the original has 15"),
    ("ja", "20% off", "3割引", "it has 30 where the original has 20"),
    ("de", "20% off", "-30 %", "it has -30 where the original has 20"),
    ("de", "20% more", "-20 %", "it has -20 where the original has 20"),
    ("de", "-20% growth", "20 % Wachstum", "it has 20 where the original has -20"),
    ("de", "10 degrees", "−10 Grad", "it has -10 where the original has 10"),
    ("de", "At 12 pm", "Um Mitternacht", "it loses the number 12"),
    ("de", "12 seats at midnight", "Plätze um Mitternacht", "it loses the number 12"),
    ("ru", "The 1980s", "Музыка семидесятых", "it loses the number 1980"),
    ("de", "1980 seats", "achtzig Plätze", "it loses the number 1980"),
    ("de", "5 March 2025", "5. Mai 2025", "it has the month mai where the original has march"),
    ("es", "Mar. 5th", "5 de mayo", "it has the month mayo where the original has mar"),
    ("ru", "March 2025", "май 2025", "it has the month май where the original has march"),
    ("ja", "5 March 2025", "2025年4月5日", "it has the month 4月 where the original has march"),
    ("de", "$49", "49 €", "it has € where the original has $"),
    ("de", "20 euros", "20 Dollar", "it has $ where the original has €"),
    ("ja", "$49", "49円", "it loses the currency $"),
    ("de", "20% off", "20 € weniger", "it adds the currency €"),
    ("de", "$49 or €45", "49 € oder 45 $", "it has an amount in another of the original's currencies"),
]


@pytest.mark.parametrize(("target", "original", "translation"), RIGHT)
def test_the_same_value_in_another_form(target, original, translation):
    assert clauses(original, translation, target=target) == []


@pytest.mark.parametrize(("target", "original", "translation"), RIGHT)
def test_the_way_back(target, original, translation):
    assert clauses(translation, original, source=target, target="en") == []


@pytest.mark.parametrize(("target", "original", "translation", "clause"), WRONG)
def test_another_value(target, original, translation, clause):
    assert clauses(original, translation, target=target) == [clause]


@settings(derandomize=True, deadline=None)
@given(
    st.decimals(13, 10**9, places=2),
    st.sampled_from(["de", "de-CH", "fr", "es", "ru", "ja", "ar-EG", "hi", "pt-BR", "sv"]),
    st.sampled_from([1, 10, 1000]),
)
def test_as_babel_writes_them(value, target, factor):
    locale = target.replace("-", "_")
    plain = (f"{format_decimal(value, locale='en')} a", f"{format_decimal(value * factor, locale=locale)} b")
    price = (format_currency(value, "EUR", locale="en") + " a", format_currency(value * factor, "EUR", locale=locale))
    assert [bool(clauses(*pair, target=target)) for pair in (plain, price)] == [factor != 1] * 2


def test_in_segments_arrays_and_whole_documents():
    changed = ["it has 90 where the original has 20"]
    assert clauses("<b1>20</b1> days", "<b1>90</b1> Tage", SEGMENT) == changed
    assert clauses(["a", "20 days"], ["b", "90 Tage"]) == changed
    assert clauses('<p class="m4">20 &#8220;days</p>', '<p class="m4">90 Tage</p>', "body") == changed


def test_many_changed_numbers_are_a_few_findings():
    original, translation = (" ".join(f"{n}x" for n in range(start, start + 5000)) for start in (10_000, 20_000))
    assert len(clauses(original, translation)) == 5


def test_without_icu_a_small_number_may_be_any_word(monkeypatch):
    monkeypatch.setitem(sys.modules, "icu", None)
    monkeypatch.setattr(cldr, "_words_for", cldr._words_for.__wrapped__)
    assert [clauses("3 days", "drei Tage"), clauses("30 days", "Tage")] == [[], ["it loses the number 30"]]
