"""Registers what comes with the gateway."""

from gateway.dialects.typo3 import Typo3
from gateway.lists.shape import Shape
from gateway.registry import Registry
from gateway.shapes import apostrophe, drf, hydra, json_server, magnolia, strapi
from gateway.sources.files import FilesSource
from gateway.sources.rows import RowsSource
from gateway.sources.store import StoreSource

DEFAULT_DIALECT = "typo3"


def built_in() -> Registry:
    registry = Registry()
    registry.add_dialect("typo3", Typo3())
    registry.add_shape("plain", Shape())
    registry.add_shape("hydra", hydra.SHAPE)
    registry.add_shape("strapi", strapi.SHAPE)
    registry.add_shape("magnolia", magnolia.SHAPE)
    registry.add_shape("apostrophe", apostrophe.SHAPE)
    registry.add_shape("drf", drf.SHAPE)
    registry.add_shape("json-server", json_server.SHAPE)
    registry.add_source("rows", RowsSource)
    registry.add_source("files", FilesSource)
    registry.add_source("store", StoreSource)
    return registry
