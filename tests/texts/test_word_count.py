import pytest

from gateway.texts.word_count import count_words
from tests.support.qa import FIELDS, SEGMENT


@pytest.mark.parametrize(
    ("key", "original", "words"),
    [
        ("title", "It's a well-known chair, for 1,299.50 € – new!", 7),
        ("title", "oak—not pine\u00a0wood", 4),
        ("title", " … ", 0),
        ("title", None, 0),
        ("title", ["Red oak", {"name": "Pine", "size": 3}], 3),
        ("title", 'See <a href="/a b c">all</a> &amp; more<br>notes', 4),
        ("title", "किताब पढ़ो", 2),
        ("title", "새 의자", 2),
        ("title", "新しいiPhoneを買う。", 7),
        ("title", "我们有 20 把椅子", 7),
        ("title", "เก้าอี้ไม้ใหม่", 3),
        (SEGMENT, "Un<b1>believ</b1>able<br2/>offer <img3/>", 2),
        ("body", '<p>One</p><p>two <img alt="red boat"></p><script>var no = 1</script>', 4),
        pytest.param("title", "word " * 30_000, 30_000, id="long"),
    ],
)
def test_words_are_counted_without_markup(key, original, words):
    assert count_words(FIELDS, key, original) == words
