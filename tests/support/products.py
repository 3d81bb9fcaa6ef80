"""Ghost and Payload behind a hand-written configuration, and their English answers as they are to be in German."""

from contextlib import contextmanager

import yaml
from babel.messages import pofile

from tests.support.journey import Journey, command, german
from tests.support.programs import serving
from tests.support.stage import client_for

CONTENT = "/ghost/api/content"
EDITING = "/ghost/api/admin"


def ghost_config(key):
    def resource(name, fields, written=None, **more):
        admin = f"{EDITING}/{written or name}/"
        return {
            "list": [f"{CONTENT}/{name}/", *([] if name == "pages" else [f"{CONTENT}/search-index/{name}/"])],
            "item": [f"{CONTENT}/{name}/{{id}}/", f"{CONTENT}/{name}/slug/{{id}}/"],
            "writes": [admin, f"{admin}{{id}}/"],
            "shape": "ghost",
            "toolQuery": f"key={key}",
            "slug": "slug",
            "fields": ["slug", "meta_title", "meta_description", *fields],
            **more,
        }

    texts = ["title", "custom_excerpt", "excerpt", "plaintext", "feature_image_alt"]
    texts += [{"html": "html"}, {"feature_image_caption": "html"}]
    embeds = {"tags": "tags", "primary_tag": "tags", "authors": "authors", "primary_author": "authors"}
    return {
        "upstream": {"visitor": {"query": f"key={key}"}},
        "apiPrefix": "/ghost/api",
        "resources": {
            "posts": resource("posts", texts, embeds=embeds),
            "pages": resource("pages", texts, embeds=embeds),
            "tags": resource("tags", ["name", "description"]),
            "authors": resource("authors", ["bio", "location"], "users"),
            "settings": {
                "item": f"{CONTENT}/settings/",
                "writes": f"{EDITING}/settings/",
                "shape": "ghost",
                "toolQuery": f"key={key}",
                "fields": ["title", "description", "navigation[].label", "secondary_navigation[].label"],
            },
        },
    }


def payload_config():
    def resource(name, fields, linked=(), **embeds):
        paths = {"list": f"/api/{name}", "item": f"/api/{name}/{{id}}"}
        embeds |= {f"**[relationTo={other}].value": other for other in linked}
        return {**paths, "shape": "payload", "slug": "slug", "fields": ["slug", *fields], "embeds": embeds}

    post = ["title", "teaser", {"content": "lexical"}, "faq[id].question", "faq[id].answer"]
    post += ["meta.title", "meta.description", "content.**[blockType=banner].message"]
    page = ["title", "layout[id].heading", "layout[id].intro", "layout[id].label", {"layout[id].richText": "lexical"}]
    return {
        "apiPrefix": "/api",
        "resources": {
            "posts": resource("posts", post, ["posts"], author="authors", tags="tags", related="posts"),
            "pages": resource("pages", page, ["posts", "tags"]),
            "tags": resource("tags", ["name", "description"]),
            "authors": resource("authors", ["role", "bio"], **{"posts.docs": "posts"}),
            "header": {
                "item": "/api/globals/header",
                "shape": "payload",
                "fields": ["tagline", "nav[id].label"],
                "embeds": {"nav[id].page": "pages"},
            },
        },
    }


@contextmanager
def translated_site(folder, url, config):
    """A running gateway that has all texts in German."""
    upstream = {"url": url, **config.get("upstream", {})}
    config = {"languages": ["en", {"locale": "de", "fallbackType": "fallback"}], **config, "upstream": upstream}
    (folder / "sites.yaml").write_text(yaml.safe_dump(config, sort_keys=False))
    command(folder, "export", "--locale", "de", "-o", "de.po")
    with (folder / "de.po").open("rb") as file:
        catalog = pofile.read_po(file)
    messages = [message for message in catalog if message.id]
    for message in messages:
        message.string = "" if message.id.startswith("#") else german(message.id)
    with (folder / "de.po").open("wb") as file:
        pofile.write_po(file, catalog)
    command(folder, "import", "de.po")
    exported = [(*message.context.split("/")[:2], message.id) for message in messages]
    with serving(folder / "sites.yaml") as process, client_for(process.url) as gateway, client_for(url) as client:
        yield Journey(config, "", exported, gateway, client)


def in_german(value, names):
    """An English answer with the texts under these names translated. A person's name stays, and an internal tag's."""
    if type(value) is list:
        return [in_german(item, names) for item in value]
    if type(value) is not dict:
        return value
    own = names - {"name"} if "bio" in value or value.get("name", "").startswith("#") else names
    return {k: german(v) if k in own and type(v) is str else in_german(v, names) for k, v in value.items()}
