from gateway.wire.memo import remembering


def counted():
    calls = []
    return remembering(lambda text: calls.append(text) or text.upper()), calls


def test_a_short_text_is_worked_on_once():
    upper, calls = counted()
    assert ([upper("a"), upper("b"), upper("a")], calls) == (["A", "B", "A"], ["a", "b"])


def test_neither_long_texts_nor_many_are_kept():
    upper, calls = counted()
    for text in ["a", "b" * 1000, "b" * 1000, *map(str, range(2000)), "a"]:
        assert upper(text) == text.upper()
    assert (calls.count("a"), calls.count("b" * 1000)) == (2, 2)
