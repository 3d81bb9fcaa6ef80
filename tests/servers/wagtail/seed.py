"""Sample content. It runs in `django-admin shell`."""

import json
import os
import uuid

from blog.models import BlogIndex, BlogPage
from wagtail.models import Site

s = Site.objects.get()
s.hostname = "127.0.0.1"
s.port = int(os.environ["PORT"])
s.save()
home = s.root_page
home.title = "Harbour home"
home.save()
ix = home.add_child(instance=BlogIndex(title="Harbour notes", slug="notes", intro="<p>Notes from the <b>quay</b>.</p>"))


def b(t, v):
    return {"type": t, "value": v, "id": str(uuid.uuid4())}


first = None
for i, t in enumerate(
    ["Apple harvest", "Bridge repairs", "Cheese market"] + [f"Tide table {n:02}" for n in range(1, 43)]
):
    # The API sends a link to a chosen page as its id, and one that an editor has typed as it is.
    target = f'linktype="page" id="{ix.id}"' if i == 0 else 'href="/notes/"'
    body = [
        b("heading", "What happened"),
        b(
            "paragraph",
            f'<p data-block-key="a1">The boats came in <b>early</b>.</p><p data-block-key="a2">See <a {target}>all notes</a>.</p>',
        ),
        b("quote", {"text": "It was a calm day.", "by": "The harbour master", "style": "wide"}),
        b("link", first.full_url if i == 2 else "https://example.org/tides"),
        b("code", "print('tide')"),
        b("page", ix.id),
        b("bullets", [b("item", "Bring a coat"), b("item", "Bring a map")]),
        b("faq", [b("item", {"question": "Is it open?", "answer": "<p>Yes, every day.</p>"})]),
        b(
            "section",
            {
                "heading": "Further on",
                "content": [
                    b("paragraph", "<p>The path goes north.</p>"),
                    b("quote", {"text": "Mind the step.", "by": "A sign", "style": "narrow"}),
                ],
            },
        ),
    ]
    p = ix.add_child(
        instance=BlogPage(
            title=t,
            intro=f"A short note on {t.lower()}.",
            seo_title=t + " at the harbour",
            search_description="All about " + t.lower(),
            related=first,
            body=json.dumps(body if i < 3 else body[:2]),
        )
    )
    first = first or p
