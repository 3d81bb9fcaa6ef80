import pytest

from gateway.model.site import NO_DEFAULT
from gateway.texts.edits import DRAFT, VERSION, Address, Edit, Stored, plan
from gateway.texts.publication import changed_for_readers

TITLE = Address("things", "de", "1", "title")
MARK = Address("things", NO_DEFAULT, "1", VERSION)
MACHINES = Stored(TITLE, "Stuhl", "Chair", "machine:auto", 0, engine="deepl")


@pytest.mark.parametrize(
    ("edit", "is_news"),
    [
        pytest.param(Edit(TITLE, "Sessel", "Chair"), True, id="another text"),
        pytest.param(Edit(TITLE, None), True, id="deleted"),
        pytest.param(Edit(TITLE, "Stuhl", "Seat"), True, id="confirmed for a new original"),
        pytest.param(Edit(TITLE, "Stuhl", "Chair"), False, id="only confirmed by a person"),
        pytest.param(Edit(TITLE._replace(mode=DRAFT), "Sessel", "Chair"), False, id="a draft"),
        pytest.param(Edit(MARK, {"title": "Chair"}), True, id="the default version is deleted"),
        pytest.param(Edit(MARK, True), False, id="a new record has no default version"),
    ],
)
def test_what_reaches_readers(edit, is_news):
    effects = plan([edit], {TITLE: MACHINES})
    assert effects.results != ["unchanged"]
    assert changed_for_readers([MACHINES], effects) == ([edit.address.version] if is_news else [])
