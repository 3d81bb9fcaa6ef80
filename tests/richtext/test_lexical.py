"""Lexical's paragraphs, and the records and blocks that Payload puts between them."""

import copy
import json
import re

import pytest

from gateway.model.field_path import FieldPath
from gateway.model.fields import Fields
from gateway.model.segments import TooLarge, split
from gateway.richtext.lexical import FORMAT
from tests.richtext.payload import STAMPS, block, link, node, paragraph, root, text, upload
from tests.richtext.test_serving import ONE, exported, send_back
from tests.support.shop import EDITOR, USERS, Shop, things

OTHER = {
    "id": 2,
    "title": "Ferry",
    "body": root(paragraph("It sails."), block("banner", message="Be early.")),
    **STAMPS,
}
FIELDS = [
    "title",
    {"body": "lexical"},
    "body.**[blockType=banner].message",
    "body.**[blockType=badge].label",
    {"body.**[blockType=box].body": "lexical"},
]


def article(other, see="See ", story="the story", message="Mind the tide.", inside="Inside.", deep="Deep down."):
    return root(
        paragraph(see, link(other, story), "."),
        block("banner", message=message),
        block("box", body=root(paragraph(inside), block("banner", message=deep))),
    )


def texts(value):
    return [(segment.text, segment.where) for segment in FORMAT.parse(value).segments]


def marked(coded):
    return f"de {coded}"


def test_each_block_is_a_segment():
    value = root(
        paragraph(
            "It was ", text("much harder", 3), ", see ", link("/a", "this"), {"type": "linebreak"}, text("ls", 16)
        ),
        node("heading", "Why", tag="h2"),
        node("list", node("listitem", "One"), node("listitem", node("list", node("listitem", "Two")))),
        node("table", node("tablerow", node("tablecell", paragraph("Head"), headerState=1))),
        node("code", text("print") | {"type": "code-highlight"}),
        block("banner", message="Not ours."),
        {"type": "image", "altText": "A cat"},
    )
    assert texts(value) == [
        ("It was <b1><i2>much harder</i2></b1>, see <a3>this</a3><br4/><code5/>", "paragraph"),
        ("Why", "heading 2"),
        ("One", "list item"),
        ("Two", "list item"),
        ("Head", "table heading"),
        ("A cat", "image description"),
    ]


def test_marks_move_with_their_words_and_nodes_keep_their_members():
    blue = {"$": {"color": "blue"}, "style": "font-size: 2em;"}
    document = FORMAT.parse(root(paragraph("A ", text("blue", 1) | blue, " ", link("/a", "car"))))
    assert document.segments[0].text == "A <b1><span2><span3>blue</span3></span2></b1> <a4>car</a4>"
    output = document.assemble(["Une <a4>voiture</a4> <b1><span2><span3>bleue</span3></span2></b1>"])
    assert output == root(paragraph("Une ", link("/a", "voiture"), " ", text("bleue", 1) | blue))


@pytest.mark.parametrize(("value", "is_blank"), [(root(), True), (root(paragraph()), True), (root(upload(1)), False)])
def test_blank_documents(value, is_blank):
    assert FORMAT.parse(value).is_blank == is_blank


def test_a_document_that_is_too_deep_is_refused():
    value = paragraph("x")
    for _ in range(150):
        value = node("quote", value)
    assert FORMAT.without_records(root(value)) == root(value)
    with pytest.raises(TooLarge):
        FORMAT.parse(root(value))


def test_records_change_no_segment_and_no_split():
    def document(other, words="See "):
        media = block("media", one=other, many=[other], rows=[{"id": "r1", "note": "A row"}])
        return root(paragraph(words, link(other, "it")), upload(other), media)

    assert FORMAT.without_records(document(OTHER)) == document(2)
    assert FORMAT.with_records(document(2), document(OTHER)) == document(OTHER)
    assert FORMAT.with_records(document(OTHER), document(2)) == document(2)
    assert FORMAT.parse(document(OTHER)).segments == FORMAT.parse(document(2)).segments
    assert FORMAT.parse(document(OTHER)).assemble([None]) == document(OTHER)
    assert split(FORMAT, document(2), document(OTHER, "Siehe ")) == ["Siehe <a1>it</a1>"]
    assert split(FORMAT, document(OTHER), document(2, "Siehe ")) == ["Siehe <a1>it</a1>"]


def test_links_are_rewritten_but_not_those_of_records():
    def document(url):
        other = {"id": 2, "url": "/en", "body": root(paragraph(link("/en", "x")))}
        own = node("link", "own", url=url)
        return root(paragraph(own, link(url, "a"), node("autolink", "b", fields={"url": url}), link(other, "c")))

    value = document("/en")
    assert FORMAT.with_links(value, lambda url: "/de") == document("/de")
    assert value == document("/en")


@pytest.mark.parametrize("new", [link("javascript:x", "a"), node("link", "a", url="javascript:x")])
def test_a_script_is_named(new):
    assert "javascript" in FORMAT.adds_script(root(paragraph(link("/a", "a"))), root(paragraph(new)))


@pytest.fixture
def start(proxy):
    def start(body):
        shop = Shop([{"id": 1, "title": None, "body": body}, copy.deepcopy(OTHER)])
        embeds = {"body.**[relationTo=posts].value": "things"}
        client = proxy(
            shop, cache=False, users=USERS, resources=things(fields=FIELDS, embeds=embeds, translations="store")
        )
        client.record = shop.records[0]
        client.german = lambda: client.get("/de/api/things/1").json()["body"]
        client.save()
        return client

    return start


def counts(cli):
    return {state: n for state, n in json.loads(cli("status", "--json").stdout)["things"]["de"].items() if n}


@pytest.mark.parametrize("exported_with", [2, OTHER])
def test_paragraphs_blocks_and_records_are_served_at_any_depth(start, cli, exported_with):
    client = start(article(exported_with))
    send_back(cli, "po", exported(cli, "po"), marked)
    other = OTHER | {
        "title": "de Ferry",
        "body": root(paragraph("de It sails."), block("banner", message="de Be early.")),
    }
    words = {"see": "de See ", "message": "de Mind the tide.", "inside": "de Inside.", "deep": "de Deep down."}
    for sent, served in ((2, 2), (OTHER, other)):
        client.record["body"] = article(sent)
        assert client.german() == article(served, **words)
        assert counts(cli) == {"translated": 7}


def test_a_whole_translation_neither_stores_nor_serves_its_writers_records(start, cli):
    def whole(other):
        return root(paragraph("Ganz anders."), paragraph(link(other, "Hier")))

    client = start(root(paragraph(link(OTHER, "Here"))))
    assert client.put(ONE, json={"body": whole(OTHER | {"secret": "x"})}, headers=EDITOR).is_success
    assert "secret" not in client.get(ONE, headers=EDITOR).text
    for other in (OTHER, 2, OTHER | {"title": "Edited"}):
        client.record["body"] = root(paragraph(link(other, "Here")))
        assert client.german() == whole(other)
        assert "stale" not in counts(cli)


def test_inline_blocks_keep_their_texts_when_word_order_moves_them(start, cli):
    new, old = (block("badge", "inlineBlock", label=label) for label in ("New", "Old"))
    client = start(root(paragraph(new, " beats ", old)))
    send_back(cli, "po", exported(cli, "po"), lambda x: "<obj2/> folgt <obj1/>" if "beats" in x else marked(x))
    assert re.findall(r"de \w+|folgt", json.dumps(client.german())) == ["de Old", "folgt", "de New"]


@pytest.mark.parametrize("translated", ["See", "Mind"])
def test_what_was_read_cannot_be_written_over_the_original(start, cli, translated):
    client = start(article(OTHER))
    send_back(cli, "po", [unit for unit in exported(cli, "po") if unit.source.startswith(translated)], marked)
    assert f"de {translated}" in json.dumps(client.german())
    assert client.patch("/de/api/things/1", json={"body": client.german()}).status_code == 409
    assert client.record["body"] == article(OTHER)


def test_paths_do_not_look_into_records_that_are_no_embeds():
    fields = Fields([FieldPath("**.body", FORMAT), FieldPath("**.message")])
    assert fields.values({"body": article(OTHER)}) == fields.values({"body": article(2)})
