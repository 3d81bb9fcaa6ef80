"""Fills the server on the port that is given with sample content."""

import json
import sys
from urllib.request import Request, urlopen

HEADERS = {"Content-Type": "application/json", "Authorization": "ApiKey throw-away-key"}


def create(kind, **document):
    with urlopen(
        Request(f"http://127.0.0.1:{sys.argv[1]}/api/v1/{kind}", json.dumps(document).encode(), HEADERS)
    ) as answer:
        return json.load(answer)


def rich(text):
    return {"metaType": "widget", "type": "@apostrophecms/rich-text", "content": text}


def area(*items):
    return {"metaType": "area", "items": list(items)}


topic = create("topic", title="Bread")
for number, name in enumerate("Apple Brie Cider Date Egg Fig Grape Honey Ice Jam Kale Leek".split()):
    inner = area(rich("<p>A nested paragraph.</p>"))
    teaser = {"metaType": "widget", "type": "teaser", "heading": "Read more here", "inner": inner}
    create(
        "article",
        title=f"{name} story",
        blurb=f"All about {name}",
        stars=number % 5,
        _topics=[topic],
        faq=[{"question": "Is it fresh?"}, {"question": "Do you deliver?"}],
        main=area(rich(f"<p>Why we like <strong>{name}</strong>.</p>"), teaser),
    )
page = {"kind": "@apostrophecms/page", "type": "plain-page", "_position": "lastChild"}
about = create(**page, title="About us", slug="/about", _targetId="_home", main=area(rich("<p>Who we are.</p>")))
create(**page, title="Our team", slug="/about/team", _targetId=about["_id"])
