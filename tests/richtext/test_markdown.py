import pytest

from gateway.model.segments import TooLarge, split
from gateway.richtext.markdown import FORMAT


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("---\ntitle: A\n---\n# B #\n\nC\n---\n", ["B", "C"]),
        ("---\nText\n\n---\n", ["Text"]),
        ("> a\n> b  \nc\n\n- [x] d\n  - e\n", ["a b<br1/>c", "d", "e"]),
        ("> [!NOTE]\n> Mind[^1] it\n\n[^1]: A note", ["Mind<keep1/> it", "A note"]),
        ("a | b\n-|-\nc \\| d | `e`\n", ["a", "b", "c | d"]),
        ("\\*a\\* &amp; ~~b~~ ***c*** <http://d.example>", ["*a* & <s1>b</s1> <i2><b3>c</b3></i2> <a4/>"]),
        ('[a](/u "T") ![*b*](i.png) [c]\n\n[c]: /c', ["<a1>a</a1> <img2/> <a3>c</a3>", "T", "b"]),
        ("```\na\n```\n\n    b\n\n<div translate=no>\n\nc\n\n</div>\n\nd <script>e</script> f", ["d <x1/> f"]),
        ("a <script>\n\nb\n\nc</script> d", ["a", "d"]),
        ("*a <code>b* c</code>", []),
    ],
)
def test_segments(source, expected):
    assert [segment.text for segment in FORMAT.parse(source).segments] == expected


@pytest.mark.parametrize(
    ("source", "translations", "expected"),
    [
        ("A **b** c", ["<b1>Wort </b1>und"], "**Wort** und"),
        ("A **b** c", ["<b1>「自転車」</b1>です"], "**「自転車」**&#12391;す"),
        ("A _b_ c", ["Haus<i1>tür</i1>en"], "Haus*tür*en"),
        ("![](a) b ![](c)", ["x"], "![](a) x ![](c)"),
        ("A **b** c", ["x<b1></b1>y"], "xy"),
        ("A `b` `c`", ["x <code1/><code2/>"], "x `b` `c`"),
        ("A [b] c\n\n[b]: /b", ["Oh!<a1>Be</a1>(x)"], "Oh\\![Be][b](x)\n\n[b]: /b"),
        ("![b]\n\n[b]: /b", ["Be]"], "![Be\\]][b]\n\n[b]: /b"),
        ("A [b](/u 'T')", [None, 'Ein "T"'], 'A [b](/u "Ein \\"T\\"")'),
        ("c`![a](b)", [None, "`"], "c`![&#96;](b)"),
        ("> - a  \r\n>   b\r\n", ["1. x<br1/># y\n\nz"], "> - 1\\. x  \r\n>   \\# y\r\n>   z\r\n"),
        ("# A\n", ["x\ny #"], "# x y \\#\n"),
        ("a|b\n-|-\n", ["x\\", None], "x&#92;|b\n-|-\n"),
        ("![a](b)\n-|-\n", ["|"], "![&#124;](b)\n-|-\n"),
        ("<code>\n</code> a", ["b"], "<code>\n</code> b"),
        ("A\n---\n", ["|x"], "&#124;x\n---\n"),
        ("| a | b |\n|-|-|\n", ["x|y", None], "| x\\|y | b |\n|-|-|\n"),
        ("[a]: /a\nText", ["(x)"], "[a]: /a\n&#40;x)"),
        ("A", ["<b> [x](y) {first_name} R&D a < b /~me"], "&lt;b> \\[x\\](y) {first_name} R&D a < b /~me"),
        ('<a href="/x">\nText\n</a>\n', ["*x*\n\ny"], '<a href="/x">\n*x* y\n</a>\n'),
        ("a <!-- c --> b", ["<x1/> y"], "&#32;<!-- c --> y"),
    ],
)
def test_assemble(source, translations, expected):
    assert FORMAT.parse(source).assemble(translations) == expected


def test_split():
    assert split(FORMAT, "# A\n\nb **c** [d](/d)\n", "# X\n\n[w](/d)\n**v**\n") == ["X", "<a2>w</a2>\n<b1>v</b1>"]
    assert split(FORMAT, "[d](/d)", "[w](/de/d)") is None


def test_places_visible_text_and_blank():
    document = FORMAT.parse("## A\n- *b*\n\n> c\n\n|d|\n|-|\n|e|\n\n    f\n")
    assert [segment.where for segment in document.segments] == [
        "heading 2",
        "list item",
        "quotation",
        "table heading",
        "table cell",
    ]
    assert document.visible_text == "A\nb\nc\nd\ne\nf"
    assert [FORMAT.parse(source).is_blank for source in ("\n", "#\n&nbsp;", "![](a)")] == [True, True, False]


def test_depth_is_limited():
    assert len(FORMAT.parse(">" * 99 + "a").segments) == 1
    with pytest.raises(TooLarge):
        FORMAT.parse(">" * 500 + "a")


@pytest.mark.parametrize(
    ("new", "named"),
    [
        ("[a](JAVA&#115;cript:x)", "a javascript: URL"),
        ("[a]\n\n[a]: <javascript:x>", "a javascript: URL"),
        ("<javascript:x>", "a javascript: URL"),
        ("> <img\n> onerror=x>", "the event handler onerror"),
        ("a|b\n-|-\n`|<script>`", "a script"),
        (">" * 200 + "<script>", "markup too large or deep to be checked"),
        ("[" * 150 + "[a](javascript:x)", "a javascript: URL"),
        ("`<script>`\n\n```\n<a onclick=x>\n```", None),
    ],
    ids=lambda value: str(value)[:30],
)
def test_adds_script(new, named):
    assert FORMAT.adds_script("Text", new) == named
