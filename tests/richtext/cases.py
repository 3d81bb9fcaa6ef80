"""For each format: values to try, and a reading of a value that owes nothing to the code under test."""

import json
from collections import Counter
from collections.abc import Callable
from html.parser import HTMLParser
from typing import Any, NamedTuple

from hypothesis import strategies as st
from markdown_it import MarkdownIt

from gateway.model.segments import TextFormat
from gateway.richtext import html, lexical, markdown, prosemirror, strapi_blocks
from tests.richtext import payload

WORDS = [
    "word",
    "two words",
    " ",
    "Käse",
    "「自転車」",
    "です",
    "שלום",
    "مرحبا",
    "\u200f",
    "\xa0",
    "😀",
    ".",
    "!",
    "{name}",
    "1 < 2",
]
LABELS = ("alt", "title", "aria-label", "placeholder", "alternativeText", "caption")


class Reading(NamedTuple):
    structure: list[Any]
    markup: Counter[Any]
    text: str


class Case(NamedTuple):
    format: TextFormat
    values: st.SearchStrategy[Any]
    """Anything goes."""
    tidy_values: st.SearchStrategy[Any]
    read: Callable[[Any], Reading]


def joined(parts, max_size=12):
    return st.lists(st.sampled_from(parts) if isinstance(parts, list) else parts, max_size=max_size).map("".join)


def filled(templates, inner):
    return st.builds(lambda template, text: template.replace("@", text), st.sampled_from(templates), inner)


class TagReader(HTMLParser):
    BLOCKS = frozenset("p div h1 h2 h3 h4 h5 h6 ul ol li table thead tbody tr td th blockquote pre hr figure".split())

    def __init__(self, source):
        super().__init__()
        self.structure, self.markup, self.text = [], Counter(), ""
        self.feed(source)
        self.close()

    def handle_starttag(self, tag, attrs):
        found = (tag, *((name, None if name in LABELS else " ".join((value or "").split())) for name, value in attrs))
        self.structure.append(found) if tag in self.BLOCKS else self.markup.update([found])

    def handle_endtag(self, tag):
        self.structure.append(f"/{tag}") if tag in self.BLOCKS else self.markup.update([f"/{tag}"])

    def handle_comment(self, data):
        self.markup.update([("comment", *data.split())])

    def handle_data(self, data):
        if self.cdata_elem:
            self.markup.update([("raw", *data.split())])
        else:
            self.text += data


def read_html(source):
    reader = TagReader(source)
    return Reading(reader.structure, reader.markup, reader.text)


RENDERER = MarkdownIt("commonmark").enable(["table", "strikethrough"])
RENDERER.validateLink = lambda url: True


def read_markdown(source):
    """Inline HTML counts as markup whatever its element, since it is part of a paragraph."""
    tokens = RENDERER.parse(source)
    structure = [(token.type, token.tag, token.content if token.tag == "code" else "") for token in tokens]
    rendered = read_html(RENDERER.render(source))
    return Reading(structure, rendered.markup + Counter(rendered.structure), rendered.text)


def without_labels(value):
    if isinstance(value, dict):
        return {name: without_labels(item) for name, item in value.items() if name not in LABELS}
    return value


def read_strapi(blocks):
    structure, markup, text = [], set(), []

    def visit(node, parent):
        own = json.dumps(without_labels({name: item for name, item in node.items() if name != "children"}))
        if node["type"] == "text":
            markup.update(name for name, item in node.items() if item is True)
            markup.update("\n" if "\n" in node["text"] else "")
            text.append(node["text"])
            return
        assert node["children"]
        assert parent != "link"
        markup.add(own) if node["type"] == "link" else structure.append((parent, own))
        for child in node["children"]:
            visit(child, node["type"])

    for block in blocks:
        visit(block, None)
    return Reading(structure, Counter(markup), "".join(text))


def read_lexical(document):
    structure, markup, text = [], set(), []

    def visit(node, parent):
        own = {name: item for name, item in node.items() if name not in ("children", "altText")}
        if node["type"] == "text":
            markup.update(bit for bit in (1, 2, 4, 8, 16, 256) if node["format"] & bit)
            markup.update(filter(None, [node["style"], json.dumps(node.get("$", ""))[1:-1]]))
            assert node.keys() - {"$"} == payload.text("").keys()
            text.append(node["text"])
        elif node["type"] in ("link", "autolink", "mark", "linebreak", "tab", "inlineBlock", "image"):
            assert not (node["type"] in ("link", "autolink") and parent == "link")
            markup.add(json.dumps(own))
        else:
            structure.append((parent, json.dumps(own)))
        for child in node.get("children", []):
            visit(child, node["type"])

    visit(document["root"], None)
    return Reading(structure, Counter(markup), "".join(text))


def read_prosemirror(document):
    structure, markup, text = [], set(), []

    def visit(node, parent):
        marks = node.get("marks", [])
        assert len({mark["type"] for mark in marks}) == len(marks)
        assert node.get("content") != [] != node.get("marks")
        markup.update(json.dumps(without_labels(mark)) for mark in marks)
        own = json.dumps(without_labels({name: item for name, item in node.items() if name in ("type", "attrs")}))
        if node["type"] == "text":
            assert node["text"]
            text.append(node["text"])
        elif parent in ("paragraph", "heading"):
            markup.add(own)
        else:
            structure.append((parent, own))
        for child in node.get("content", []):
            visit(child, node["type"])

    visit(document, None)
    return Reading(structure, Counter(markup), "".join(text))


HTML_SINGLES = [
    *WORDS,
    *[
        "&amp;",
        "&#038;",
        "&nbsp;",
        "&lt;b1&gt;",
        "&eacute;",
        "&bogus;",
        "\n  ",
        "<br>",
        "<br />",
        "<code>x &lt; y</code>",
    ],
    *['<img src="a.png" alt="A cat">', "<img src=b.png alt=Dog>", "<img src='c.png' alt='' title='It &amp; me'/>"],
    *['<span translate="no">Acme</span>', "<!-- note -->", '<input placeholder="Your name">'],
]
HTML_PAIRS = ["<b>@</b>", "<EM>@</EM>", '<span class="x">@</span>', "<sup>@</sup>"]
HTML_LINKS = ['<a href="/x?a=1&amp;b=2">@</a>', "<a href='/y' title='More > less'>@</a>"]
HTML_BLOCKS = [
    "<p>@</p>\n",
    "<h2>@</h2>",
    "<ul>\n <li>@</li></ul>",
    "<table><tr><td>@</td></tr></table>",
    '<div title="Box">@</div>',
]
HTML_SLOPPY = [
    *[
        "<p>",
        "</p>",
        "<li>",
        "<td>",
        "<div>",
        "</div>",
        "<b>",
        "</b>",
        "<i>",
        "</i>",
        "<a href=z>",
        "</a>",
        "</span>",
        "< ",
    ],
    *["<script>if (a<b) x('<p>')</script>", "<style>p{}</style>", "<pre>a\n b</pre>", "<pre class=verse>a\n b</pre>"],
    *["<code>", "</code>", "<p translate=no>", "<svg><path/><text>t</text></svg>", "\r\n", "&", "&#", "</br>", "<hr>"],
    *["<div lang=en dir=ltr>", "<p dir=rtl title=T>", "<span lang=fr>"],
    *["<ruby>港<rt>みなと</rt></ruby>", "<ruby>", "<rt>", "<rp>", "</ruby>", "<tt>", "</tt>", "<var>n</var>", "12"],
]
html_words = st.recursive(
    joined(HTML_SINGLES, 3), lambda inner: joined(inner | filled(HTML_PAIRS, inner), 3), max_leaves=4
)
html_line = joined(html_words | filled(HTML_LINKS, html_words), 4)
tidy_html = joined(filled(HTML_BLOCKS, html_line), 3)
any_html = joined(
    st.sampled_from(HTML_SINGLES + HTML_SLOPPY) | filled(HTML_BLOCKS + HTML_LINKS + HTML_PAIRS, html_words)
)

MARKDOWN_INLINE = [
    *[
        "word",
        "two words",
        "Käse",
        "自転車",
        "שלום",
        "**bold**",
        "*it*",
        "__b *c* d__",
        "~~gone~~",
        "`a*b`",
        "\\*",
        "&amp;",
    ],
    *["[link](/u)", '[**l** x](/v "Title")', "[full][ref]", "![cat](c.png)", '![](d.png "Dog")', "<http://a.example/>"],
    *["<kbd>K</kbd>", '<span title="T">in</span>', "snake_case", "x[^1]"],
]
MARKDOWN_BLOCKS = [
    *[
        "Go @\n\n",
        "## @ ##\n",
        "Go @\n===\n\n",
        "> Go @\n> more  \n> end\n\n",
        "- Go @\n  1. inner\\\n     rest\n\n",
        "* [ ] Go @\n\n",
    ],
    *["| a | b |\n|---|:-:|\n| @ | c \\| d |\n\n", "```\n@\n```\n", '<div title="Box">\nText <b>here</b>\n</div>\n\n'],
]
MARKDOWN_SLOPPY = [
    *[
        "\n",
        "\n",
        "\n\n",
        "\r\n",
        "\r",
        "  \n",
        "\\\n",
        "\t",
        "    ",
        "> ",
        "- ",
        "1. ",
        "# ",
        "---",
        "===",
        "|",
        " | ",
        "\n-|-\n",
    ],
    *[
        "*",
        "**",
        "_",
        "~~",
        "`",
        "``",
        "[",
        "]",
        "](/u)",
        "![",
        "\\",
        "[ref]",
        "[ref][]",
        "![ref]",
        "(",
        ")",
        ":",
        '"',
        "\0",
    ],
    *[
        "<div>",
        "</div>",
        "<b>",
        "</b>",
        "<br>",
        "<code>",
        "</code>",
        "<!-- c -->",
        "<img alt='A' src=a>",
        "&#32;",
        "&#10;",
    ],
]
markdown_line = st.lists(st.sampled_from(MARKDOWN_INLINE), min_size=1, max_size=5).map(" ".join)
tidy_markdown = st.builds(
    lambda text, newline: f"{text}\n[ref]: /r\n".replace("\n", newline),
    joined(filled(MARKDOWN_BLOCKS, markdown_line), 3),
    st.sampled_from(["\n", "\r\n"]),
)
any_markdown = filled(
    ["@", "[ref]: /r\n@"],
    joined(st.sampled_from(WORDS + MARKDOWN_INLINE + MARKDOWN_SLOPPY * 2) | filled(MARKDOWN_BLOCKS, markdown_line), 16),
)


def strapi_values(words):
    flags = st.dictionaries(st.sampled_from(["bold", "italic", "underline", "code"]), st.booleans(), max_size=2)
    leaf = st.builds(lambda text, flags: {"type": "text", "text": text, **flags}, words, flags)
    link = st.fixed_dictionaries(
        {
            "type": st.just("link"),
            "url": st.sampled_from(["/a", "/b"]),
            "children": st.lists(leaf, min_size=1, max_size=2),
        }
    )
    children = st.lists(leaf | link, min_size=1, max_size=5)
    empty = [{"type": "text", "text": ""}]
    item = children.map(lambda inline: {"type": "list-item", "children": inline})
    listed = st.recursive(
        item,
        lambda inner: st.lists(inner, min_size=1, max_size=2).map(lambda items: {"type": "list", "children": items}),
        max_leaves=3,
    )
    return st.lists(
        st.builds(
            lambda kind, inline: {"type": kind, "children": inline},
            st.sampled_from(["paragraph", "quote", "code"]),
            children,
        )
        | listed
        | words.map(
            lambda text: {
                "type": "image",
                "image": {"url": "/i.png", "alternativeText": text, "caption": None},
                "children": empty,
            }
        ),
        max_size=3,
    )


def prosemirror_values(words):
    all_marks = [
        {"type": "link", "attrs": {"href": "/a", "title": "More"}},
        {"type": "link", "attrs": {"href": "/b", "title": None}},
        *({"type": kind} for kind in ("bold", "em", "code")),
        {"type": "textStyle", "attrs": {"color": "red"}},
    ]
    marks = st.lists(st.sampled_from(all_marks), max_size=3, unique_by=lambda mark: mark["type"])
    others = [
        {"type": "hardBreak"},
        {"type": "hard_break"},
        {"type": "image", "attrs": {"src": "a.png", "alt": "A cat"}},
        {"type": "mention", "attrs": {"id": 7, "label": "Ann"}},
    ]
    leaf = st.builds(
        lambda text, marks: {"type": "text", "text": text} | ({"marks": marks} if marks else {}),
        words.filter(bool),
        marks,
    )

    def nodes(kinds, inner, min_size=0):
        return st.builds(
            lambda kind, content: {"type": kind} | ({"content": content} if content else {}),
            st.sampled_from(kinds),
            st.lists(inner, min_size=min_size, max_size=4),
        )

    block = nodes(["paragraph", "heading"], leaf | leaf | st.sampled_from(others)) | nodes(["codeBlock"], leaf)
    return nodes(["doc"], block | st.just(others[2]) | nodes(["blockquote", "list_item"], block, 1))


def lexical_values(words):
    text = st.builds(
        lambda text, bits, more: payload.text(text, bits) | more,
        words,
        st.sampled_from([0, 0, 1, 2, 3, 12, 16, 17, 256]),
        st.sampled_from([{}, {}, {}, {"style": "color: red;"}, {"$": {"color": "blue"}}]),
    )
    texts = st.lists(text, min_size=1, max_size=2)
    link = st.builds(lambda target, inner: payload.link(target, *inner), st.sampled_from(["/a", "/b", 1]), texts)
    mark = st.lists(text | link, min_size=1, max_size=2).map(lambda inner: payload.node("mark", *inner, ids=["c1"]))
    others = [
        {"type": "linebreak", "version": 1},
        payload.text("\t") | {"type": "tab", "detail": 2},
        payload.block("badge", "inlineBlock", label="New"),
        payload.node("autolink", payload.text("example.com"), fields={"url": "https://example.com"}),
        {"type": "image", "src": "a.png", "altText": "A cat"},
    ]
    inline = st.lists(text | text | link | mark | st.sampled_from(others), max_size=4)

    def nodes(kinds, children):
        return st.builds(lambda kind, inner: payload.node(kind, *inner), st.sampled_from(kinds), children)

    listed = nodes(["list"], st.lists(nodes(["listitem"], inline), max_size=2))
    mixed = nodes(["listitem"], st.builds(lambda a, b, c: [*a, b, *c], inline, listed, inline))
    fixed = st.sampled_from([payload.block("banner", message="Mind the tide."), payload.upload(4), others[-1]])
    blocks = nodes(["paragraph", "heading", "quote", "code"], inline) | listed | mixed | fixed
    return st.lists(blocks, max_size=3).map(lambda children: payload.root(*children))


any_words = joined([*WORDS, "\n", "<b1>", "&amp;"], 3)
tidy_words = st.sampled_from(["word", "two words ", " 自転車", "שלום"])
CASES = {
    "html": Case(html.FORMAT, any_html | tidy_html, tidy_html, read_html),
    "markdown": Case(markdown.FORMAT, any_markdown | tidy_markdown, tidy_markdown, read_markdown),
    "strapi-blocks": Case(strapi_blocks.FORMAT, strapi_values(any_words), strapi_values(tidy_words), read_strapi),
    "prosemirror": Case(
        prosemirror.FORMAT, prosemirror_values(any_words), prosemirror_values(tidy_words), read_prosemirror
    ),
    "lexical": Case(lexical.FORMAT, lexical_values(any_words), lexical_values(tidy_words), read_lexical),
}
