"""Compares answers whose slugs and links the gateway has made with those of the upstream."""

import re

from tests.support.journey import german


class MadeSlugs:
    def __init__(self, site, lists):
        """`lists` maps the target of each list with made slugs to the member that holds its records."""
        self._german = {}
        for target, member in lists.items():
            made = {record["id"]: record["slug"] for record in site.get(target).json()[member]}
            self._german |= {x["slug"]: made[x["id"]] for x in site.upstream.get(target).json()[member]}
        self._english = {made: slug for slug, made in self._german.items()}

    def in_german(self, text):
        """A slug, or else any text."""
        return self._german.get(text) or german(text)

    def undone(self, value, name=""):
        """The value with the original's slugs and links."""
        if type(value) is list:
            return [self.undone(item, name) for item in value]
        if type(value) is dict:
            return {key: self.undone(item, key) for key, item in value.items()}
        if type(value) is not str:
            return value
        if name == "slug":
            return self._english.get(value, value)
        return re.sub(r"/de/([\w/-]*)", self._path, value)

    def _path(self, found):
        return "/" + "/".join(self._english.get(segment, segment) for segment in found[1].split("/"))
