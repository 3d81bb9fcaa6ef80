"""Hydra collections, as TYPO3's API extension and API Platform send them."""

from gateway.lists.shape import Paging, Shape

SHAPE = Shape(
    id="uid",
    records=("hydra:member", "member"),
    pagings=(Paging(param="page", size="itemsPerPage"),),
    default_size=20,
    total=("hydra:totalItems", "totalItems"),
    links={rel: (f"hydra:view.hydra:{rel}", f"view.{rel}") for rel in ("first", "last", "previous", "next")},
)
