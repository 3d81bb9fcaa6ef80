"""What `init` knows of particular content servers."""

from gateway.cli.onboarding.products.apostrophe import Apostrophe
from gateway.cli.onboarding.products.ghost import Ghost
from gateway.cli.onboarding.products.jsonapi import JsonApi
from gateway.cli.onboarding.products.payload import Payload
from gateway.cli.onboarding.products.product import Probe, Product
from gateway.cli.onboarding.products.strapi import Strapi
from gateway.cli.onboarding.products.strapi4 import Strapi4
from gateway.cli.onboarding.products.wagtail import Wagtail
from gateway.cli.onboarding.products.wordpress import WordPress

PRODUCTS = (WordPress(), Wagtail(), Strapi(), Strapi4(), Apostrophe(), Ghost(), Payload(), JsonApi())

__all__ = ["PRODUCTS", "Probe", "Product"]
