"""Each format gives its links' addresses, and changes nothing else."""

import copy

import pytest
from hypothesis import given

from gateway.model.segments import TextFormat
from gateway.richtext import html, markdown, prosemirror, strapi_blocks
from tests.richtext.cases import any_markdown


def german(link):
    return link.replace("/en", "/de")


@pytest.mark.parametrize(
    ("text_format", "source"),
    [
        (html, """<A title='href="/en"' data-href=/en HREF = '@'>x</A><area href=@ alt=/en><a\nhref="@">"""),
        (html, '<!-- <a href="/en"> --><script>"<a href=/en>"</script><img src="/en"><abbr href="/en">/en<a href="@">'),
        (html, '&lt;a href="/en"&gt; <a name=x>href="/en"</a> <a href="/en'),
        (markdown, '[a](@) [b](<@ x> "/en") [![c](/en)](@) <https://x.example@> <a href="@">d</a> [e](@(1))'),
        (
            markdown,
            "---\nx: '[a](/en/1)'\n---\n\\[b](/en/2) c](/en/3) $f[x](/en/4)$\n[r]: /en/5\n\n<pre>[d](/en/6)</pre>",
        ),
        (markdown, "![i][r]\n\n[r]: /en/1\n\n> [a](\n> @) [1](@/ä\\_x?a&amp;b)"),
        (markdown, "[a]: @\n[^note]: /en\n\n[a] `[b](/en)` ``a ` [c](/en)`` \\[d\\](/en) /en [e](@)"),
        (markdown, "```\n[a](/en)\n\n[b]: /en\n```\n\n    [c](/en)\n\n- [d](@)\n\n    [e](@)\n"),
    ],
)
def test_in_text(text_format, source):
    assert text_format.FORMAT.with_links(source.replace("@", "/en"), german) == source.replace("@", "/de")


@pytest.mark.parametrize(
    ("text_format", "tree"),
    [
        (
            strapi_blocks,
            lambda x: [
                {"type": "paragraph", "children": [{"type": "link", "url": x}]},
                {"type": "image", "url": "/en"},
            ],
        ),
        (
            prosemirror,
            lambda x: {"type": "doc", "content": [{"text": "/en", "marks": [{"type": "link", "attrs": {"href": x}}]}]},
        ),
    ],
)
def test_in_trees(text_format, tree):
    value = tree("/en")
    before = copy.deepcopy(value)
    assert (text_format.FORMAT.with_links(value, german), value) == (tree("/de"), before)


@given(any_markdown)
def test_all_else_stays(source):
    for text_format in (html.FORMAT, markdown.FORMAT, TextFormat()):
        assert text_format.with_links(source, lambda link: link) == source
