"""A translation gets the numbers of a new original, or is not reused."""

from typing import NamedTuple

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gateway.texts.memory.renumbering import renumbered
from gateway.texts.qa.context import QaContext


def adapted(tag, old, translation, new, source="en"):
    return renumbered(old, translation, new, QaContext(source=source, target=tag))


# fmt: off
FOLLOWED = [
    ("de", "It costs 20 euros.", "Es kostet 20 Euro.", "It costs 19.90 euros.", "Es kostet 19,90 Euro."),
    ("de", "Only $999!", "Nur 999 $!", "Only $1,299.50!", "Nur 1.299,50 $!"),
    ("de", "Only €1,200", "Nur 1.200\u00a0€", "Only €1300", "Nur 1300\u00a0€"),
    ("de", "€20/month", "20 €/Monat", "€25/month", "25 €/Monat"),
    ("de", "Now <b1>20</b1> kg", "Jetzt <b1>20</b1> kg", "Now <b1>2.5</b1> kg", "Jetzt <b1>2,5</b1> kg"),
    ("de", "Buy 2, pay $5", "5 $ für 2", "Buy 5, pay $2", "2 $ für 5"),
    ("de", "Until May 3: $20", "Bis 3. Mai: 20 $", "Until May 3: $35", "Bis 3. Mai: 35 $"),
    ("de", "Save 10%", "10 % sparen", "Save 12.5%", "12,5 % sparen"),
    ("de", "About 2 million users", "Rund 2 Millionen Nutzer", "About 3 million users", "Rund 3 Millionen Nutzer"),
    ("de-CH", "CHF 900", "CHF 900", "CHF 1,200.50", "CHF 1'200.50"),
    ("fr", "Over 1,500 books", "Plus de 1 500 livres", "Over 12,000 books", "Plus de 12\u202f000 livres"),
    ("hi", "Price: ₹500", "मूल्य: ₹500", "Price: ₹150,000", "मूल्य: ₹1,50,000"),
    ("ru", "22 books", "22 книги", "34 books", "34 книги"),
    ("ar", "15 books", "15 كتابًا", "99 books", "99 كتابًا"),
    ("ja", "It costs 500 yen.", "価格は500円です。", "It costs 1,200 yen.", "価格は1,200円です。"),
    ("ja", "Price: $19.99", "価格：19.99ドル", "Price: $24.50", "価格：24.50ドル"),
    ("ja", "New! 500 yen", "新登場！500円", "New! 600 yen", "新登場！600円"),
    ("zh", "Red; 20 yuan; new", "红色；20；全新", "Red; 25 yuan; new", "红色；25；全新"),
]
LEFT = {
    "other words": ("de", "20 cats", "20 Katzen", "25 dogs"),
    "another category": ("ru", "22 books", "22 книги", "25 books"),
    "the singular": ("de", "Nights: 2", "2 Nächte", "Nights: 1"),
    "a fraction's category": ("ru", "5 kg", "5 килограммов", "5.5 kg"),
    "in words": ("de", "2 nights", "Zwei Nächte", "3 nights"),
    "in words too": ("de", "20 euros", "20 (zwanzig) Euro", "25 euros"),
    "twice in the original": ("de", "2 for 2", "2 für 2", "2 for 3"),
    "twice in the translation": ("de", "20 euros", "20 Euro, ja, 20 Euro", "25 euros"),
    "other digits": ("de", "5 miles", "5 Meilen (8 km)", "6 miles"),
    "converted": ("de", "5 miles", "8 km", "6 miles"),
    "a joined letter": ("de", "Pack of 20", "20er Packung", "Pack of 25"),
    "an ending": ("ru", "Floor 5", "5-й этаж", "Floor 6"),
    "an ending behind an apostrophe": ("tr", "Floor 5", "Kat 5'te", "Floor 6"),
    "an ending in a code": ("fr", "Floor 2", "2<sup1>e</sup1> étage", "Floor 3"),
    "an ordinal": ("de", "The 4th day", "Der 4. Tag", "The 5th day"),
    "an ordinal in the translation": ("de", "Floor 4", "Im 4. Stock", "Floor 5"),
    "a date": ("fr", "On May 3", "Le 3 mai", "On May 4"),
    "a date in digits": ("de", "On 03/04/2026", "Am 04/03/2026", "On 03/05/2026"),
    "a Japanese date": ("ja", "Day 3", "3日", "Day 4"),
    "a time": ("de", "At 9 am", "Um 9 Uhr", "At 12 am"),
    "a time in the translation": ("de", "We open at 9", "Wir öffnen um 9 Uhr", "We open at 3"),
    "minutes behind a wide colon": ("ja", "At 9 and 30", "9：30に", "At 9 and 45"),
    "minutes": ("de", "At 9:30", "Um 9:30", "At 9:45"),
    "a version": ("de", "Version 2 is out", "Version 2 ist da", "Version 2.1 is out"),
    "a copied version": ("de", "Python 3.11", "Für Python 3.11", "Python 3.12"),
    "a long version": ("ja", "Get 1.2.3", "1.2.3を入手", "Get 1.2.4"),
    "a range": ("de", "5-10 days", "5–10 Tage", "5-12 days"),
    "a sign": ("de", "At -5 °C", "Bei −5 °C", "At -6 °C"),
    "a name": ("de", "COVID-19 news", "Neues zu COVID-19", "COVID-20 news"),
    "an exponent": ("de", "10<sup1>3</sup1> cells", "10<sup1>3</sup1> Zellen", "10<sup1>4</sup1> cells"),
    "an address": ("de", "See example.org/p/20", "Siehe example.org/p/20", "See example.org/p/21"),
    "a placeholder": ("de", "Hello {2}", "Hallo {2}", "Hello {3}"),
    "a leading zero": ("de", "Code 15", "Kennung 15", "Code 007"),
    "no cents": ("de", "€20", "20,– €", "€19.99"),
    "a neighbour": ("fr", "In 2026, 20 came", "En 2026 20 sont venus", "In 2026, 200 came"),
    "another language's mark": ("de", "It is 2.5 kg", "Es sind 2,5 kg", "It is 3,5 kg"),
    "a mark that misleads": ("de", "1,500 euros", "1,500 Euro", "1,600 euros"),
    "Arabic digits": ("ar", "15 books", "١٥ كتابًا", "16 books"),
    "wide digits": ("ja", "500 yen", "５００円", "600 yen"),
    "new digits of another kind": ("de", "20 euros", "20 Euro", "٢٥ euros"),
    "myriads": ("ja", "5 thousand yen", "5千円", "15 thousand yen"),
    "a counter that ends at nine": ("ja", "3 things", "3つのこと", "15 things"),
    "a particle that goes by the sound": ("ko", "Room 2", "방 2는", "Room 3"),
    "an unknown language": ("tlh", "20 euros", "20 DeQ", "25 euros"),
}
# fmt: on


@pytest.mark.parametrize(("tag", "old", "translation", "new", "expected"), FOLLOWED)
def test_the_numbers_are_followed(tag, old, translation, new, expected):
    assert adapted(tag, old, translation, new) == expected


@pytest.mark.parametrize("case", LEFT)
def test_in_doubt_nothing_is_reused(case):
    assert adapted(*LEFT[case]) is None


def test_the_original_is_read_as_its_language_writes():
    assert adapted("en", "Nur 2,5 kg", "Just 2.5 kg", "Nur 1.200,75 kg", source="de") == "Just 1,200.75 kg"


class Amount(NamedTuple):
    """The oracle. It has CLDR's rules written out, and uses neither Babel nor the gateway."""

    whole: int
    cents: str
    is_grouped: bool

    def written(self, tag):
        group, mark = {"de": ".,", "fr": "\u202f,", "ru": "\u00a0,"}.get(tag, ",.")
        digits = f"{self.whole:,}".replace(",", group if self.is_grouped else "")
        return digits + mark * bool(self.cents) + self.cents

    def category(self, tag):
        n = self.whole
        if tag == "de":
            return "one" if n == 1 and not self.cents else "other"
        if tag == "fr":
            return "one" if n < 2 else "many" if n % 1_000_000 == 0 and not self.cents else "other"
        if tag == "ru" and not self.cents:
            return "many" if 11 <= n % 100 <= 14 else {1: "one", 2: "few", 3: "few", 4: "few"}.get(n % 10, "many")
        if tag == "ar" and not self.cents.strip("0"):
            if n < 3:
                return ("zero", "one", "two")[n]
            return "few" if 3 <= n % 100 <= 10 else "many" if n % 100 >= 11 else "other"
        return "other"

    @property
    def value(self):
        return self.whole, self.cents.rstrip("0")


amounts = st.builds(
    Amount,
    st.integers(0, 125) | st.integers(0, 10**10) | st.sampled_from([1000, 1001, 10**6, 2 * 10**6]),
    st.sampled_from(["", "", "", "5", "00", "99", "050", "125"]),
    st.booleans(),
)
SENTENCES = {
    "de": "Für {price} € gibt es <b1>{weight} kg</b1> [{forms}].",
    "fr": "Pour {price}\u00a0€, <b1>{weight} kg</b1> [{forms}].",
    "ru": "<b1>{weight} кг</b1> за {price} € [{forms}].",
    "ar": "<b1>{weight} كغ</b1> مقابل {price} € [{forms}].",
    "ja": "{price}ユーロで<b1>{weight}キロ</b1>です[{forms}]。",
}


@pytest.mark.parametrize("tag", SENTENCES)
@settings(max_examples=250, derandomize=True, deadline=None)
@given(
    old=st.tuples(amounts, amounts), new=st.tuples(amounts, amounts), kept=st.sampled_from(["", "", "price", "swap"])
)
def test_no_wrong_number_separator_or_plural_category(tag, old, new, kept):
    """A translation names the categories of its numbers, where a real one has the forms that they call for."""

    def original(weight, price):
        return f"<b1>{weight.written('en')} kg</b1> for €{price.written('en')}."

    def translation(weight, price):
        forms = " ".join(amount.category(tag) for amount in (weight, price))
        return SENTENCES[tag].format(weight=weight.written(tag), price=price.written(tag), forms=forms)

    new = {"": new, "price": (new[0], old[1]), "swap": old[::-1]}[kept]
    has_same_forms = all(a.category(tag) == b.category(tag) for a, b in zip(old, new, strict=True))
    is_told_apart = old[0].value != old[1].value
    expected = translation(*new) if has_same_forms and is_told_apart else None
    assert adapted(tag, original(*old), translation(*old), original(*new)) == expected
