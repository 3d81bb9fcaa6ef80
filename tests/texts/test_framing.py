import pytest

from gateway.texts.memory.framing import Frame, unframed


@pytest.mark.parametrize(
    ("coded", "bare"),
    [
        ("<a1>Harbour</a1>", "Harbour"),
        ("<a1><b2>Harbour</b2></a1>", "Harbour"),
        ("<a1>The <i2>old</i2> harbour<br3/></a1>", "The <i1>old</i1> harbour<br2/>"),
        ("<a1><i2>Old</i2> and <i3>new</i3></a1>", "<i1>Old</i1> and <i2>new</i2>"),
        ("<a1>Write &lt;b1> here</a1>", "Write &lt;b1> here"),
    ],
)
def test_a_frame_comes_off_and_goes_back_on(coded, bare):
    frame, found = unframed(coded)
    assert (found, frame.around(found)) == (bare, coded)


@pytest.mark.parametrize(
    "coded",
    [
        "Harbour",
        "<a1>Old</a1> and <a2>new</a2>",
        "<a1>Old</a1> and <a1>new</a1>",
        "<a1>Harbour</a1>.",
        "<code1/> is missing",
        "<a1></a1>",
        "<b>Harbour</b>",
    ],
)
def test_other_markup_is_no_frame(coded):
    assert unframed(coded) == (Frame(), coded)


@pytest.mark.parametrize(
    "translation", ["Zum <a1>Hafen</a1>", "<b1>Hafen</b1>", "Hafen", "<a1>Zum</a1> <a1>Hafen</a1>"]
)
def test_a_translation_may_have_left_the_frame(translation):
    assert Frame(("a1",)).inside(translation) is None
