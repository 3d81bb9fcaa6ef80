import pytest

from gateway.texts.staleness import is_small_edit

STORY = "The boats came in early. Their nets were full of herring. Nobody had seen such a catch since the war."
LONG = " ".join(f"Sentence {word} tells of quite other things." for word in "one two three four five six".split())


@pytest.mark.parametrize(
    ("original", "present"),
    [
        (STORY, STORY.replace("early", "late")),
        (STORY, STORY + " It rained."),
        (STORY, STORY[:-1]),
        (STORY, STORY.replace(" ", "\n", 3)),
        (
            STORY,
            "Nobody had seen such a catch since the war. The boats came in early. Their nets were full of herring.",
        ),
        (f'<p class="a-57">{STORY}</p>', f"<div><p class='a-1'>{STORY}</p></div>"),
        ("Cheese &#038; wine", "Cheese & wines"),
        ("Chairs", "Chair"),
        ("Hello world", "Hello again"),
        ("Wait for it", "Wait for it..."),
        ("船は朝早く港に入った。網はニシンでいっぱいだった。", "船は朝遅く港に入った。網はニシンでいっぱいだった。"),
        (["red", "green"], ["red", "greens", "blue"]),
        ({"id": 1, "text": "Read on"}, {"id": 2, "text": "Read on"}),
        (None, "New"),
        (None, ""),
    ],
)
def test_small_edits(original, present):
    assert is_small_edit(original, present)


@pytest.mark.parametrize(
    ("original", "present"),
    [
        *((STORY, blank) for blank in (None, "", " ", [], {}, "<p></p>", False, 0)),
        (STORY, STORY[:40]),
        (STORY, STORY[:-5]),
        (STORY, STORY[:-3] + "…"),
        (STORY, STORY[:-12] + " [&hellip;] Subscribe to read on."),
        (STORY, STORY[:58] + "Subscribe today to read all of this story, and many more."),
        (STORY, STORY.replace("herring", "*******")),
        (STORY, STORY.replace("war", "█")),
        (STORY, "(deleted)"),
        (LONG, LONG.replace("Sentence six tells of quite other things.", "Please subscribe to read the last of it.")),
        (f"<p>{STORY}</p><p>The code is 4711</p>", f"<p>{STORY}</p><p>Members only, sorry</p>"),
        ('<img src="map.png">', "Log in to see it"),
        ("Chair", "Stool"),
        ({"name": "Chair", "cost": 40}, {"name": "Chair", "cost": None}),
        (["red", "green", "blue"], ["red", "green"]),
        ([{"type": "text", "text": "A secret"}], [{"type": "text", "text": ""}]),
    ],
)
def test_what_may_be_hiding(original, present):
    assert not is_small_edit(original, present)
