"""Adds plugins to a registry: the installed ones, then the files that the configuration names."""

import importlib.util
import inspect
import sys
from collections.abc import Callable, Sequence
from functools import cache, partial
from hashlib import sha256
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path
from typing import Any

from gateway.config.report import Report, Where
from gateway.model.registry import Registry

ENTRY_POINTS = "locale_gateway.plugins"


@cache
def installed() -> Sequence[EntryPoint]:
    return sorted(entry_points(group=ENTRY_POINTS), key=lambda entry: entry.name)


def add_plugins(registry: Registry, files: Sequence[str], folder: Path, report: Report) -> None:
    for entry in installed():
        _add(registry, entry.name, entry.load, ("plugins", entry.name), report)
    for index, name in enumerate(files):
        path = folder / name
        registry.plugins[str(path)] = name
        _add(registry, name, partial(_run_file, path), ("plugins", index), report)


def _add(registry: Registry, name: str, load: Callable[[], Any], where: Where, report: Report) -> None:
    try:
        plugin = load()
        register = getattr(plugin, "register", plugin)
        if not callable(register):
            raise TypeError("it needs a function register(registry)")
        file = Path(inspect.getfile(register))
        registry.plugins[str(file.parent if file.name == "__init__.py" else file)] = name
        register(registry)
    except SystemExit:
        report.mistake(where, f"cannot load {name}: it calls sys.exit")
    except Exception as error:
        report.mistake(where, f"cannot load {name}: {registry.blame(error)}")


def _run_file(path: Path) -> Any:
    if not path.is_file():
        raise FileNotFoundError(f"there is no file {path}")
    name = f"locale_gateway_plugin_{sha256(bytes(path)).hexdigest()[:12]}"
    spec = importlib.util.spec_from_file_location(name, path)
    if spec is None or spec.loader is None:
        raise ImportError("a plugin is a .py file")
    # Dataclasses and pydantic look their module up by name.
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module
