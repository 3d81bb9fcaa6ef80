"""What comes with the gateway. It registers as any plugin does."""

from gateway.dialects.apostrophe import ApostropheDialect
from gateway.dialects.lang_fields import LangFieldsDialect
from gateway.dialects.magnolia import MagnoliaDialect
from gateway.dialects.strapi import StrapiDialect
from gateway.dialects.typo3 import Typo3Dialect
from gateway.model.registry import Registry
from gateway.model.shape import Shape
from gateway.richtext import html, lexical, markdown, prosemirror, strapi_blocks
from gateway.shapes import (
    apostrophe,
    drf,
    ghost,
    hydra,
    json_server,
    jsonapi,
    magnolia,
    payload,
    strapi,
    wagtail,
    wordpress,
)
from gateway.sources.files import FilesSource
from gateway.sources.inline import InlineSource
from gateway.sources.rows import RowsSource
from gateway.sources.store import StoreSource
from gateway.translating.engines.apertium import Apertium
from gateway.translating.engines.deepl import DeepL
from gateway.translating.engines.google import Google
from gateway.translating.engines.libretranslate import LibreTranslate
from gateway.translating.engines.openai import OpenAi


def register(registry: Registry) -> None:
    registry.default_dialect = "typo3"
    registry.add_dialect("typo3", Typo3Dialect())
    registry.add_dialect("magnolia", MagnoliaDialect())
    registry.add_dialect("strapi", StrapiDialect())
    registry.add_dialect("apostrophe", ApostropheDialect())
    registry.add_dialect("lang-fields", LangFieldsDialect())

    registry.add_shape("plain", Shape())
    registry.add_shape("hydra", hydra.SHAPE)
    registry.add_shape("strapi", strapi.SHAPE)
    registry.add_shape("magnolia", magnolia.SHAPE)
    registry.add_shape("apostrophe", apostrophe.SHAPE)
    registry.add_shape("ghost", ghost.SHAPE)
    registry.add_shape("payload", payload.SHAPE)
    registry.add_shape("drf", drf.SHAPE)
    registry.add_shape("json-server", json_server.SHAPE)
    registry.add_shape("wordpress", wordpress.SHAPE)
    registry.add_shape("wagtail", wagtail.SHAPE)
    registry.add_shape("jsonapi", jsonapi.SHAPE)

    registry.add_format("html", html.FORMAT)
    registry.add_format("markdown", markdown.FORMAT)
    registry.add_format("strapi-blocks", strapi_blocks.FORMAT)
    registry.add_format("prosemirror", prosemirror.FORMAT)
    registry.add_format("lexical", lexical.FORMAT)

    registry.add_source("rows", RowsSource)
    registry.add_source("inline", InlineSource)
    registry.add_source("files", FilesSource)
    registry.add_source("store", StoreSource)

    registry.add_engine("deepl", DeepL)
    registry.add_engine("google", Google)
    registry.add_engine("libretranslate", LibreTranslate)
    registry.add_engine("openai", OpenAi)
    registry.add_engine("apertium", Apertium)
