"""Writes the content types: a plain set (post, topic, landing), and twins that Strapi localizes itself."""

import json
from pathlib import Path

STRING, TEXT, INTEGER, BLOCKS = ({"type": name} for name in ("string", "text", "integer", "blocks"))
ZONE = {"type": "dynamiczone", "components": ["parts.hero", "parts.cta", "parts.quote"]}
LOCALIZED = {"i18n": {"localized": True}}


def write(path, text):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_text(text)


def component(name, **attributes):
    schema = {"collectionName": f"components_parts_{name}", "info": {"displayName": name}, "attributes": attributes}
    write(f"src/components/parts/{name}.json", json.dumps(schema))


def content_type(name, attributes, is_localized, kind="collectionType"):
    for folder, factory in (("controllers", "Controller"), ("routes", "Router"), ("services", "Service")):
        made = f"require('@strapi/strapi').factories.createCore{factory}('api::{name}.{name}')"
        write(f"src/api/{name}/{folder}/{name}.js", f"module.exports = {made};\n")
    for key in attributes.keys() - {"stars", "code"} if is_localized else ():
        attributes[key] = {**attributes[key], "pluginOptions": LOCALIZED}
    schema = {
        "kind": kind,
        "collectionName": f"{name}s",
        "info": {"singularName": name, "pluralName": f"{name}s", "displayName": name},
        "options": {"draftAndPublish": True},
        "pluginOptions": LOCALIZED if is_localized else {},
        "attributes": attributes,
    }
    write(f"src/api/{name}/content-types/{name}/schema.json", json.dumps(schema))


component("seo", metaTitle=STRING, metaDescription=TEXT, noIndex={"type": "boolean"})
component("faq", question=STRING, answer=TEXT, weight=INTEGER)
component("hero", heading=STRING, colour=STRING)
component("cta", heading=STRING, label=STRING, url=STRING)
component("quote", text=TEXT, author=STRING)
for prefix in ("", "l"):
    topic, post = (f"api::{prefix}{name}.{prefix}{name}" for name in ("topic", "post"))
    of_post = {
        "title": {**STRING, "required": True},
        "slug": {"type": "uid", "targetField": "title"},
        "summary": TEXT,
        "body": BLOCKS,
        "stars": INTEGER,
        "seo": {"type": "component", "component": "parts.seo"},
        "faq": {"type": "component", "component": "parts.faq", "repeatable": True},
        "sections": ZONE,
        "topic": {"type": "relation", "relation": "manyToOne", "target": topic, "inversedBy": "posts"},
    }
    posts = {"type": "relation", "relation": "oneToMany", "target": post, "mappedBy": "topic"}
    content_type(f"{prefix}post", of_post, bool(prefix))
    content_type(f"{prefix}topic", {"name": STRING, "code": STRING, "posts": posts}, bool(prefix))
    content_type(f"{prefix}landing", {"title": STRING, "body": BLOCKS, "sections": ZONE}, bool(prefix), "singleType")
