"""The sources, dialects, shapes, formats, engines and hooks that a configuration can use."""

import inspect
import traceback
from collections.abc import Callable
from dataclasses import dataclass, field

from gateway.model.dialect import Dialect
from gateway.model.engine import Engine
from gateway.model.localized import Localized
from gateway.model.segments import TextFormat
from gateway.model.shape import Shape
from gateway.model.source import Source


@dataclass
class Registry:
    """A plugin's `register(registry)` calls the `add_` methods. A later name replaces an earlier one."""

    sources: dict[str, type[Source]] = field(default_factory=dict)
    dialects: dict[str, Dialect] = field(default_factory=dict)
    shapes: dict[str, Shape] = field(default_factory=dict)
    formats: dict[str, TextFormat] = field(default_factory=dict)
    engines: dict[str, type[Engine]] = field(default_factory=dict)
    hooks: list[Callable[[Localized], None]] = field(default_factory=list)
    default_dialect: str = ""
    """For a site that names none."""
    plugins: dict[str, str] = field(default_factory=dict)
    """Each plugin's name, by the file or folder of its code."""

    def add_source(self, name: str, source: type[Source]) -> None:
        _expect(isinstance(source, type) and issubclass(source, Source), "add_source takes a subclass of Source")
        self.sources[name] = source

    def add_dialect(self, name: str, dialect: Dialect) -> None:
        _expect(isinstance(dialect, Dialect), "add_dialect takes an instance of Dialect")
        self.dialects[name] = dialect

    def add_shape(self, name: str, shape: Shape) -> None:
        _expect(isinstance(shape, Shape), "add_shape takes an instance of Shape")
        self.shapes[name] = shape

    def add_format(self, name: str, text_format: TextFormat) -> None:
        _expect(isinstance(text_format, TextFormat), "add_format takes an instance of TextFormat")
        self.formats[name] = text_format

    def add_engine(self, name: str, engine: type[Engine]) -> None:
        _expect(isinstance(engine, type) and issubclass(engine, Engine), "add_engine takes a subclass of Engine")
        self.engines[name] = engine

    def add_hook(self, hook: Callable[[Localized], None]) -> None:
        _expect(callable(hook) and not inspect.iscoroutinefunction(hook), "add_hook takes a plain function")
        self.hooks.append(hook)

    def blame(self, error: BaseException) -> str:
        """The error, and the plugin whose code it passed through, if any."""
        for frame in reversed(traceback.extract_tb(error.__traceback__) if self.plugins else ()):
            for place, name in self.plugins.items():
                if frame.filename.startswith(place):
                    return f"plugin {name}, line {frame.lineno}: {error!r}"
        return repr(error)


def _expect(holds: bool, message: str) -> None:
    if not holds:
        raise TypeError(message)
