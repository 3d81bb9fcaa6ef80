import pytest

from gateway.model.segments import TooLarge, split
from gateway.richtext import prosemirror, strapi_blocks

BOLD, CODE, LINK = {"type": "bold"}, {"type": "code"}, {"type": "link", "attrs": {"href": "/a"}}


def text(words, *marks, **flags):
    return {"type": "text", "text": words, **flags} | ({"marks": list(marks)} if marks else {})


def block(kind, *children, **members):
    return {"type": kind, **members, "children": list(children)}


def node(kind, *content, **attrs):
    return {"type": kind} | ({"attrs": attrs} if attrs else {}) | ({"content": list(content)} if content else {})


def found(document):
    return [(segment.text, segment.where) for segment in document.segments]


def test_strapi_segments():
    document = strapi_blocks.FORMAT.parse(
        [
            block("heading", text("Title", bold=True), level=2),
            block(
                "paragraph",
                text("See "),
                block("link", text("all "), text("notes", bold=True), url="/n"),
                text(".\nRun "),
                text("ls", code=True),
            ),
            block("list", block("list-item", text("One")), block("list", block("list-item", text("Two")))),
            block("image", text(""), image={"alternativeText": "A cat", "caption": None}),
            block("code", text("x = 1")),
        ]
    )
    assert found(document) == [
        ("Title", "heading 2"),
        ("See <a1>all <b2>notes</b2></a1>.<br3/>Run <code4/>", "paragraph"),
        ("One", "list item"),
        ("Two", "list item"),
        ("A cat", "image description"),
    ]
    assert document.visible_text == "Title\nSee all notes. Run ls\nOne\nTwo\nx = 1"


def test_strapi_marks_move_with_their_words():
    value = [block("paragraph", text("A "), block("link", text("b"), url="/n"), text(" c", italic=True))]
    whole = [block("paragraph", text("C ", italic=True), block("link", text("B", italic=True), url="/n"), text(""))]
    assert strapi_blocks.FORMAT.parse(value).assemble(["<i2>C <a1>B</a1></i2>"]) == whole
    assert split(strapi_blocks.FORMAT, value, whole) == ["<i2>C <a1>B</a1></i2>"]


def test_prosemirror_segments():
    document = prosemirror.FORMAT.parse(
        node(
            "doc",
            node("heading", text("Title"), level=3),
            node(
                "bullet_list",
                node("list_item", node("paragraph", text("a ", BOLD), text("b", LINK, BOLD), text(" c", LINK))),
            ),
            node(
                "paragraph",
                node("mention", label="Ann"),
                text(" saw "),
                node("image", alt="A cat"),
                node("hardBreak"),
                text("x"),
            ),
            node("codeBlock", text("x = 1")),
            node("image", alt="A dog"),
        )
    )
    assert found(document) == [
        ("Title", "heading 3"),
        ("<b1>a</b1> <a2><b3>b</b3> c</a2>", "list item"),
        ("<obj1/> saw <img2/><br3/>x", "paragraph"),
        ("A cat", "image description"),
        ("A dog", "image description"),
    ]


def test_prosemirror_code_takes_no_new_marks_and_no_text_is_empty():
    document = prosemirror.FORMAT.parse(
        node("doc", node("paragraph", text("a", BOLD), text("b", LINK), text("c", CODE)))
    )
    assert document.assemble(["<a2></a2><b1>x <code3/></b1>"]) == node(
        "doc", node("paragraph", text("x ", BOLD), text("c", CODE))
    )


def test_the_space_beside_an_image_stays():
    document = prosemirror.FORMAT.parse(node("doc", node("paragraph", node("image"), text(" a"))))
    assert document.assemble(["b"]) == node("doc", node("paragraph", node("image"), text(" b")))


def test_an_empty_editor_is_blank():
    assert strapi_blocks.FORMAT.parse([block("paragraph", text(""))]).is_blank
    assert not strapi_blocks.FORMAT.parse([block("image", text(""), image={})]).is_blank
    assert prosemirror.FORMAT.parse(node("doc", node("paragraph"), node("paragraph", node("hard_break")))).is_blank
    assert not prosemirror.FORMAT.parse(node("doc", node("youtube", src="/v"))).is_blank


def test_malformed_nodes_are_left_alone():
    blocks = [{"type": ["x"], "children": [7, text("a"), {"type": "link"}]}, {"type": "image", "image": 3}]
    document = node("doc", {"type": "paragraph", "content": [7]}, node("paragraph", {"type": "text"}), {"attrs": 1})
    assert strapi_blocks.FORMAT.parse(blocks).assemble(["b"])[0]["children"] == [7, text("b"), {"type": "link"}]
    assert prosemirror.FORMAT.parse(document).assemble([]) == document


def test_limits():
    deep = node("paragraph", text("a"))
    for _ in range(2000):
        deep = node("blockquote", deep)
    with pytest.raises(TooLarge, match="deeper"):
        prosemirror.FORMAT.parse(node("doc", deep))
    with pytest.raises(TooLarge, match="characters"):
        strapi_blocks.FORMAT.parse([block("paragraph", text("a" * 2_000_001))])


def test_a_script_link_is_named():
    blocks = [block("paragraph", block("link", text("javascript:x"), url=" java\nscript:x"))]
    document = node("doc", node("paragraph", text("a", {"type": "link", "attrs": {"href": "JavaScript:x"}})))
    assert strapi_blocks.FORMAT.adds_script([], blocks) == "a javascript: URL"
    assert strapi_blocks.FORMAT.adds_script(blocks, blocks) is None
    assert prosemirror.FORMAT.adds_script(node("doc"), document) == "a javascript: URL"
