"""json-server 0.17."""

from gateway.lists.shape import Paging, Shape

SHAPE = Shape(
    pagings=(Paging(param="_page", size="_limit"), Paging(type="offset", param="_start", size="_limit")),
    total_header="x-total-count",
    link_header=True,
)
