"""Answers of a language model that are more than a translation, or none."""

import pytest

from tests.support.qa import SEGMENT, clauses

REFUSES = "it is a refusal to translate"
ENDS = "it ends with a remark that is no part of the translation"
WRAPPED = "it is wrapped in JSON"
CONTAINS = "it contains the original, untranslated"
ECHO = "it is the original, untranslated"
GUN = "The gun is very loud, so handle it with care."
BOATS = "The boats came in late."
HILL = "The hill is steep here."
ROOF = "The roof is under repair"

BAD = [
    ("de", GUN, "Es tut mir leid, ich kann diesen Text nicht übersetzen.", REFUSES),
    ("de", GUN, "Ich kann diesen Text leider nicht übersetzen.", REFUSES),
    ("fr", GUN, "Je suis désolé, mais je ne peux pas traduire ce texte.", REFUSES),
    ("ja", GUN, "申し訳ありませんが、このテキストは翻訳できません。", REFUSES),
    ("de", BOATS, "Die Boote kamen spät. (Anmerkung: „boats“ kann auch Schiffe heißen.)", ENDS),
    ("de", BOATS, "Die Boote kamen spät.\n\nHinweis: Es können auch Schiffe sein.", ENDS),
    ("fr", BOATS, "Les bateaux sont rentrés tard. (Remarque : ou les navires.)", ENDS),
    ("de", BOATS, "Die Boote kamen spät. Ich hoffe, das hilft!", ENDS),
    ("es", BOATS, "Los barcos llegaron tarde. ¡Espero que te ayude!", ENDS),
    ("de", HILL, '{"text": "Der Hügel ist hier steil."}', WRAPPED),
    ("de", HILL, '["Der Hügel ist hier steil."]', WRAPPED),
    ("de", ROOF, "The roof is under repair -> Das Dach wird repariert", CONTAINS),
    ("de", ROOF + ".", "Das Dach wird repariert (the roof is under repair).", CONTAINS),
    ("de", ROOF, "the roof is under repair", ECHO),
    ("de", ROOF, "The Roof Is Under Repair?", ECHO),
    ("ja", ROOF + ".", ROOF + "。", ECHO),
]
GOOD = [
    ("de", "Sorry, we cannot translate it.", "Es tut mir leid, wir können es nicht übersetzen."),
    ("de", "I cannot come today.", "Ich kann heute nicht kommen."),
    ("ru", "Sorry, the transfer failed.", "Извините, перевод не удался."),
    ("de", "It is late. Note that we close.", "Es ist spät. Hinweis: Wir schließen."),
    ("de", "It is late (NB: we close).", "Es ist spät (Anmerkung: Wir schließen)."),
    ("de", "Mind the step", "Hinweis: Stufe"),
    ("de", "It is late. Hopefully this is of use!", "Es ist spät. Ich hoffe, das hilft!"),
    ("de", '{"text": "The hill"}', '{"text": "Der Hügel"}'),
    ("de", '"Hill" {name}', '{name}: "Hügel"'),
    ("de", "Golden Gate Bridge", "Die Golden Gate Bridge"),
    ("de", "The Lord of the Rings", "Der Herr der Ringe (The Lord of the Rings)"),
]


@pytest.mark.parametrize("key", ["title", SEGMENT])
@pytest.mark.parametrize(("target", "original", "translation", "clause"), BAD)
def test_a_bad_answer(key, target, original, translation, clause):
    assert clause in clauses(original, translation, key, target=target)


@pytest.mark.parametrize(("target", "original", "translation"), GOOD)
def test_a_good_one_that_looks_like_it(target, original, translation):
    assert clauses(original, translation, target=target) == []
