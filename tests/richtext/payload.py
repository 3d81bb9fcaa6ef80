"""Lexical's nodes as Payload 3 sends them."""

STAMPS = {"updatedAt": "2025-01-01T09:00:00.000Z", "createdAt": "2025-01-01T09:00:00.000Z"}


def text(words, bits=0):
    return {"type": "text", "text": words, "format": bits, "detail": 0, "mode": "normal", "style": "", "version": 1}


def node(kind, *children, **more):
    inner = [text(child) if isinstance(child, str) else child for child in children]
    return {"type": kind, "children": inner, "direction": "ltr", "format": "", "indent": 0, "version": 1, **more}


def paragraph(*children):
    return node("paragraph", *children, textFormat=0, textStyle="")


def link(target, *children):
    """To an address, or to a post: its id or its record."""
    fields = {"linkType": "internal", "doc": {"relationTo": "posts", "value": target}}
    if isinstance(target, str):
        fields = {"linkType": "custom", "url": target, "newTab": False}
    return node("link", *children, version=3, fields=fields)


def block(name, kind="block", **fields):
    return {"type": kind, "version": 2, "format": "", "fields": {"id": "b1", "blockType": name, **fields}}


def upload(value):
    return {"type": "upload", "version": 3, "format": "", "relationTo": "media", "value": value, "fields": None}


def root(*children):
    return {"root": node("root", *children)}
