"""What a wrong encoding leaves in a file that is valid all the same."""

import pytest

from gateway.files.review import Unusable, translation_in
from gateway.files.units import Key, Unit
from gateway.server.loading import load

FIELDS = load({"languages": ["en", "de"], "resources": {"r": {"fields": ["title"]}}}).sites[0].resources["r"].fields


def imported(present, source, target):
    return translation_in(Unit(Key("r", "1", "title"), source, target), FIELDS, "title", present).value


@pytest.mark.parametrize(
    ("present", "source", "target"),
    [
        ("Smile 😀 日本語 10\xa0km", "Smile ? ??? 10\xa0km", "Lächle ? ??? 10\xa0km"),
        ("Ready? 😀", "Ready? ??", "Bereit? ??"),
        ("A → B, café", "A ? B, café", "A ? B, Café"),
    ],
)
def test_an_original_that_has_lost_characters_gives_its_translation_away(present, source, target):
    with pytest.raises(Unusable, match="lost characters"):
        imported(present, source, target)


@pytest.mark.parametrize(
    ("present", "source", "target"),
    [
        ("A → B", "A ? B", "Von A nach B"),
        ("Ready 😀", "Ready 😀", "Bereit? 😀"),
        ("Café open", "Café open?", "Café offen?"),
        ("Now → here", "Where?", "Wo?"),
    ],
)
def test_other_question_marks_are_meant(present, source, target):
    assert imported(present, source, target) == target
