import pytest

from gateway.model.codes import Code
from gateway.model.segments import MAX_CHARACTERS, TooLarge, split
from gateway.richtext.html import FORMAT


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("Cheese &#038; wine", ["Cheese & wine"]),
        (
            '<p>See <a href="/n">all <strong>notes</strong></a>.<br>Bye</p>',
            ["See <a1>all <b2>notes</b2></a1>.<br3/>Bye"],
        ),
        (
            "<p>\n  See<a href=/m>\n all <b>notes</b>\n </a>now <br/>\n Bye\n</p>",
            ["See <a1>all <b2>notes</b2></a1> now<br3/>Bye"],
        ),
        ("<p><img src=a><em><b>All</b></em><br></p>", ["All"]),
        ("<p><b><a href=a>All</a></b></p>", ["<a1>All</a1>"]),
        ("<p>&nbsp;</p><p> <img src=a alt=''></p><!-- wp:x -->", []),
        ("<p>Write &lt;b1&gt; or &lt;b&gt;</p>", ["Write &lt;b1> or <b>"]),
        ("<p><code>ls</code> lists, says <span translate=no>A <b>B</b></span></p>", ["<code1/> lists, says <keep2/>"]),
        ("<script>a<b</script><style>p{}</style><pre>x</pre><div class=notranslate><p>x</div>y", ["y"]),
        ("<script><!--<script></script>hidden</script>shown", ["shown"]),
        ("<ul><li translate=no>a<li>b<ul><li>c</ul>d</ul>", ["b", "c", "d"]),
        ("<div>\nhttps://video.example/1\n</div><p>\u200f<b>a</b> b", ["\u200f<b1>a</b1> b"]),
        ("<p>a <code>b</p><p>c", ["a", "c"]),
        ("<p>a <b>b</p><p>c</b> d", ["a <b1/>b", "c<x1/> d"]),
        ("<pre class='wp-block-verse'>Roses\n  are red</pre>", ["Roses\n  are red"]),
        ("<svg><title>x</title><path/></svg> Menu", ["Menu"]),
        ("<embed embedtype=image id=3 alt='A cat'/><p><a linktype=page id=4>Home</a></p>", ["A cat", "<a1>Home</a1>"]),
        ("Food\n\nand <b>drink</b>\r\n \r\nMore\nof it", ["Food", "and <b1>drink</b1>", "More of it"]),
        ("<p>One\n\nsentence</p><b>and\n\nanother</b>", ["One sentence", "and another"]),
        ("a &#" + "1" * 5000, ["a \ufffd"]),
        ("<p><ruby>港<rt>みなと</rt></ruby></p>", ["港"]),
        (
            "<p>この<ruby><rb>漢<rp>(<rt>かん<rp>)<rb>字<rtc><rt>じ</rtc></ruby>を<b>見る</b>",
            ["この漢字を<b1>見る</b1>"],
        ),
        ("<p><ruby translate=no>港<rt>みなと</rt></ruby>へ<p><ruby>海<rt>うみ</p><p>山", ["<keep1/>へ", "海", "山"]),
        ("<p>Run <tt>make</tt> with <VAR>n</VAR></p><p><tt>ls</tt></p>", ["Run <code1/> with <code2/>"]),
        ("<td>1,000<td>$ <b>5</b><td>—<td>½ → ²<td>😀<td>5 kg<td><img alt=12 title=Two>", ["5 kg", "Two"]),
        ('<input name="submit" type="submit" value="Post Comment"><input name=q value=x>', ["Post Comment"]),
        ("<input name=do type=submit value=Save translate=no><button name=do value=x>Go</button>", ["Go"]),
    ],
    ids=lambda value: str(value)[:30],
)
def test_segments(source, expected):
    assert [segment.text for segment in FORMAT.parse(source).segments] == expected


def test_places_and_codes():
    document = FORMAT.parse("<h2>A</h2><ul><li><p>B</ul><table><td>C</table><p><img alt=D>E <A title=F>G</A>")
    places = ["heading 2", "list item", "table cell", "image description", "paragraph", "tooltip"]
    assert [segment.where for segment in document.segments] == places
    assert document.segments[4].codes == (Code("a1", "<A title=F>", "</A>"),)


@pytest.mark.parametrize(
    ("translations", "expected"),
    [
        ([None, 'Ein "Tier"'], '<P>\n A &eacute; <img src=a alt="Ein &quot;Tier&quot;"> <b>b</b>\n'),
        (["<b2>B</b2> & <img1/>", None], "<P>\n <b>B</b> &amp; <img src=a alt=Cat>\n"),
        (["<script><b2>", "<img1/>"], "<P>\n &lt;script&gt;&lt;b2&gt;\n"),
        ([" ", ""], "<P>\n A &eacute; <img src=a alt=Cat> <b>b</b>\n"),
    ],
)
def test_assemble(translations, expected):
    assert FORMAT.parse("<P>\n A &eacute; <img src=a alt=Cat> <b>b</b>\n").assemble(translations) == expected


@pytest.mark.parametrize(
    ("source", "translation", "expected"),
    [
        ("<p><ruby>港<rt>みなと</rt></ruby></p>", "Hafen", "<p>Hafen</p>"),
        ("<p> <b><ruby>港<rt>みなと</ruby>へ</b> </p>", "Zum Hafen", "<p> <b>Zum Hafen</b> </p>"),
        ("<p><ruby><a href=x>港</a><rp>(</rp><rt>みなと</rt></ruby>", "<a1>Hafen</a1>", "<p><a href=x>Hafen</a>"),
        ("<p><ruby>港<rt>みなと</rt></ruby></p>", "港", "<p><ruby>港<rt>みなと</rt></ruby></p>"),
    ],
)
def test_a_reading_goes_with_its_words(source, translation, expected):
    assert FORMAT.parse(source).assemble([translation]) == expected


def test_a_tag_that_reaches_beyond_its_segment_is_never_dropped():
    assert FORMAT.parse("<b><p>a</b> b<!--more--> c</p>").assemble(["x"]) == "<b><p>x</b><!--more--></p>"


@pytest.mark.parametrize(
    ("whole", "expected"),
    [
        ('<p><a href="/b" title="Te">Be</a>, <a href="/a">Ah</a></p><p>é</p>', ["<a2>Be</a2>, <a1>Ah</a1>", "Te", "é"]),
        ("<p>Ohne</p><p>é</p>", ["Ohne", "T", "é"]),
        ('<p><a href="/de/a">Ah</a></p><p>é</p>', None),
        ("<p>Ohne</p>", None),
        ("<p>Ohne</p><h2>é</h2>", None),
    ],
)
def test_split(whole, expected):
    assert split(FORMAT, '<p><a href="/a">A</a> <a href="/b" title="T">B</a></p><p>é</p>', whole) == expected


def test_visible_text_and_blank():
    assert (
        FORMAT.parse("<h1>A&amp;B</h1><p>c<br>d <code>e</code><script>x</script><img alt=y>").visible_text
        == "A&B\nc d e"
    )
    blank = [FORMAT.parse(source).is_blank for source in ("", "<p>&nbsp;<br></p>", "<img src=a>", "<pre>x</pre>")]
    assert blank == [True, True, False, False]


def test_limits():
    assert len(FORMAT.parse("<p><b>x" * 500 + "<ul>" + "<li>x" * 500).segments) == 1000
    with pytest.raises(TooLarge, match="deeper than 100 levels"):
        FORMAT.parse("<div>" * 101)
    with pytest.raises(TooLarge, match="more than 2,000,000 characters"):
        FORMAT.parse("x" * (MAX_CHARACTERS + 1))


@pytest.mark.parametrize(
    ("new", "named"),
    [
        ("<svg><SCRIPT>x</script>", "a script"),
        ("<script", "a script"),
        ("<img/onerror=x>", "the event handler onerror"),
        ('<img src="a"ONLOAD = x', "the event handler onload"),
        ("<!--><img onerror=x>-->", "the event handler onerror"),
        ('<noscript><p title="</noscript><img onerror=x>">', "the event handler onerror"),
        ("<svg><textarea><img onerror=x>", "the event handler onerror"),
        ('<a href=" J&#97;va&Tab;scr\nipt&colon;x">', "a javascript: URL"),
        ("<a href='&#1;vbscript:x'>", "a vbscript: URL"),
        ("<iframe src='data:text/html,x'>", "a data:text/html URL"),
        ("<svg><animate values='a;javascript:x'>", "a javascript: URL"),
        ("<iframe srcdoc=x>", "a srcdoc attribute"),
        ("<base href=/x>", "a base element"),
        ("<a " * 5000, "markup too tangled to be checked"),
        ("<p title='JavaScript: a guide'>onze = 11, javascript:x &lt;script&gt;</p>", None),
        ("<img src='data:image/svg+xml,x'><a href=/javascript:x>", None),
    ],
    ids=lambda value: str(value)[:30],
)
def test_adds_script(new, named):
    assert FORMAT.adds_script("<p>Text</p>", new) == named
    assert FORMAT.adds_script(new, new) is None


def test_a_script_of_the_original_may_stay_but_not_change():
    assert FORMAT.adds_script("Hi<script>a()</script>", "<script>a()</script>Hallo") is None
    assert FORMAT.adds_script("<script>a()</script>", "<script>b()</script>") == "a script"
    assert FORMAT.adds_script("<!-- <script>a()</script> -->", "<script>a()</script>") == "a script"
