"""The rich text of the demo's articles, and the translations that the store starts with."""

from gateway.wire.jsontext import Record

BODIES = {
    1: '<p>Welcome to <strong>our</strong> blog. Start with <a href="/api/articles/4">a walk through town</a>.</p>',
    2: (
        "<p>This article waits for a translator.</p>\n"
        "<h2>From the harbour to the sea</h2>\n"
        '<p>The boat takes <strong>one hour</strong>. Bring <a href="/maps/coast.pdf">the map</a>.</p>'
    ),
    4: (
        "<h2>From the station to the sea</h2>\n"
        '<p>The walk takes <strong>two hours</strong>. Bring <a href="/maps/town.pdf">the map</a>.</p>\n'
        '<figure><img src="/harbour.jpg" alt="Boats in the harbour"></figure>\n'
        "<p>The market opens at eight on Saturdays.</p>\n"
        "<ul><li>The old mill</li><li>The lighthouse</li></ul>"
    ),
}

BLOCKS: dict[int, list[Record]] = {
    1: [{"type": "quote", "value": {"text": "Every journey begins at the door.", "by": "A proverb"}}],
    2: [],
    4: [
        {"type": "quote", "value": {"text": "The finest street on the coast.", "by": "A guest"}},
        {"type": "box", "value": [{"type": "paragraph", "value": "<p>Dogs are <em>welcome</em>.</p>"}]},
    ],
}

# The market has opened an hour earlier since this was translated, and the list is new.
_FORMER_BODY = BODIES[4].replace("at eight", "at nine").partition("\n<ul>")[0]
_GERMAN_BODY = (
    "<h2>Vom Bahnhof ans Meer</h2>\n"
    '<p>Der Weg dauert <strong>zwei Stunden</strong>. Nehmen Sie <a href="/maps/town.pdf">die Karte</a> mit.</p>\n'
    '<figure><img src="/harbour.jpg" alt="Boote im Hafen"></figure>\n'
    "<p>Der Markt öffnet samstags um neun.</p>"
)
_GERMAN_WELCOME = '<p>Willkommen in <strong>unserem</strong> Blog. <a href="/api/articles/4">Hier</a> geht es los.</p>'

GERMAN = (
    ("1", "body", BODIES[1], _GERMAN_WELCOME),
    ("4", "body", _FORMER_BODY, _GERMAN_BODY),
    ("4", "blocks.**[type=quote#1].value.text", "The finest street on the coast.", "Die schönste Straße an der Küste."),
)
"""An article's id, the key, the original and the translation."""
