"""YAML that was copied from a web page or a chat."""

import pytest

from gateway import ConfigError
from gateway.server.loading import load

GOOD = "upstream: http://127.0.0.1:9\nlanguages:\n  - en\n  - {locale: fr}\nresources:\n  a:\n    list: /api/a\n    shape: plain\n"


@pytest.mark.parametrize("space", ["\xa0", "\u202f", "\u3000"])
@pytest.mark.parametrize(
    ("old", "new", "line"),
    [
        ("upstream: ", "upstream:@", 1),
        ("upstream: ", "upstream: @", 1),
        ("upstream:", "upstream@:", 1),
        ("languages:", "languages:@", 2),
        ("- en", "-@en", 3),
        ("locale: ", "locale:@", 4),
        ("  a:", "@@a:", 6),
        ("list: ", "list:@", 7),
        ("shape: ", "shape:@", 8),
    ],
)
def test_an_odd_space_is_named_with_its_line(tmp_path, space, old, new, line):
    (tmp_path / "s.yaml").write_text(GOOD.replace(old, new.replace("@", space)))
    with pytest.raises(ConfigError, match=rf"s\.yaml:{line}: .*U\+{ord(space):04X}.*plain space"):
        load(tmp_path / "s.yaml")


def test_one_inside_a_value_or_a_comment_is_no_cause(tmp_path):
    text = GOOD.replace("{locale: fr}", "locale: fr\n    title: Langue\xa0:\xa0français\n#\xa0Note:\xa0a")
    (tmp_path / "s.yaml").write_text(text)
    assert load(tmp_path / "s.yaml").sites[0].languages[1].title == "Langue\xa0:\xa0français"
    (tmp_path / "s.yaml").write_text(text + "ttl: [")
    with pytest.raises(ConfigError) as raised:
        load(tmp_path / "s.yaml")
    assert "space" not in str(raised.value)


def test_a_code_fence_is_named(tmp_path):
    (tmp_path / "s.yaml").write_text(f"```yaml\n{GOOD}```\n")
    with pytest.raises(ConfigError, match=r"s\.yaml:1: .*code fence"):
        load(tmp_path / "s.yaml")
