"""The key `publish` on a user."""

import pytest

from gateway import ConfigError
from gateway.server.loading import load


def publishes(**keys):
    config = load({"languages": ["en", "de", "fr"], "users": [{"name": "agency", "token": "t" * 16, **keys}]})
    [user] = config.sites[0].users.values()
    return user.publishes


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({}, set()),
        ({"edit": "de, fr"}, {"de", "fr"}),
        ({"edit": "de", "publish": "all"}, {"de"}),
        ({"edit": "all", "publish": "fr"}, {"fr"}),
        ({"edit": "all", "publish": []}, set()),
        ({"edit": "all", "publish": ""}, set()),
    ],
)
def test_a_user_publishes_only_among_the_languages_that_they_edit(keys, expected):
    assert publishes(**keys) == expected


@pytest.mark.parametrize(("publish", "words"), [("fr", "may not edit fr"), ("it", "unknown language 'it'")])
def test_a_language_that_the_user_cannot_publish_in_is_a_mistake(publish, words):
    with pytest.raises(ConfigError, match=words):
        publishes(edit="de", publish=publish)


@pytest.mark.parametrize("publish", [None, False])
def test_no_spelling_of_nothing_grants_the_right(publish):
    with pytest.raises(ConfigError, match="publish"):
        publishes(edit="de", publish=publish)
