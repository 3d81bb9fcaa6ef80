"""The sources, dialects and shapes that a configuration can name."""

from dataclasses import dataclass, field

from gateway.dialects.base import Dialect
from gateway.lists.shape import Shape
from gateway.sources.base import Source


@dataclass
class Registry:
    sources: dict[str, type[Source]] = field(default_factory=dict)
    dialects: dict[str, Dialect] = field(default_factory=dict)
    shapes: dict[str, Shape] = field(default_factory=dict)

    def add_source(self, name: str, source: type[Source]) -> None:
        self.sources[name] = source

    def add_dialect(self, name: str, dialect: Dialect) -> None:
        self.dialects[name] = dialect

    def add_shape(self, name: str, shape: Shape) -> None:
        self.shapes[name] = shape
