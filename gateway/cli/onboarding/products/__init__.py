"""What `init` knows of particular content servers. A subclass of `Product` in a file here needs no registration."""

import pkgutil
from importlib import import_module

from gateway.cli.onboarding.products.product import Probe, Product


def _all_products() -> tuple[Product, ...]:
    """A server is asked before a standard that its answers may also meet."""
    modules = [import_module(f"{__name__}.{module.name}").__name__ for module in pkgutil.iter_modules(__path__)]
    products = [kind() for kind in Product.__subclasses__() if kind.__module__ in modules]
    return tuple(sorted(products, key=lambda product: (product.is_a_standard, product.title)))


PRODUCTS = _all_products()

__all__ = ["PRODUCTS", "Probe", "Product"]
