"""Collects every mistake in a configuration, each with its file and line."""

import difflib
import re
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple, TypeVar, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from gateway.wire.errors import InputError, excerpt

Where = tuple[str | int, ...]
M = TypeVar("M", bound=BaseModel)

_SECRET_KEYS = frozenset("token password key headers toolHeaders upstreamHeaders visitor webhooks".split())
_EXPECTED = {
    "model_type": "write a mapping of keys and values",
    "dict_type": "write a mapping of keys and values",
    "tuple_type": "write a list",
    "string_type": "write text, in quotes if need be",
    "string_too_short": "write some text",
    "bool_parsing": "write true or false",
    "bool_type": "write true or false",
    "int_parsing": "write a whole number",
    "int_type": "write a whole number",
    "int_from_float": "write a whole number",
    "float_parsing": "write a number",
    "float_type": "write a number",
}


class ConfigError(InputError):
    """The configuration cannot be used. The message has one line for each mistake."""


class FileLine(NamedTuple):
    file: str
    line: int


class Report:
    def __init__(self, name: str) -> None:
        self.name = name
        self.places: dict[Where, FileLine] = {}
        self.warnings: list[str] = []
        self._mistakes: list[tuple[FileLine, str]] = []
        self._causes: list[tuple[FileLine, str]] = []
        self._faulty: set[Where] = set()

    def mistake(self, where: Where, message: str) -> None:
        """Only the first mistake at a place counts: later ones there or inside it follow from it."""
        if not any(where[:length] in self._faulty for length in range(1, len(where) + 1)):
            self._faulty.add(where)
            self._mistakes.append((self._place(where), self._line(where, message)))

    def mistake_at(self, place: FileLine, message: str) -> None:
        self._mistakes.append((place, f"{place.file}:{place.line}: {message}"))

    def mistakes_in_file(self, where: Where, lines: Iterable[str]) -> None:
        """In the file that this key names. Each line names its own place."""
        self._mistakes += [(self._place(where), line) for line in lines]

    def possible_cause(self, place: FileLine, message: str) -> None:
        """It is no mistake by itself, so it is told only beside some."""
        self._causes.append((place, f"{place.file}:{place.line}: {message}"))

    def warn(self, where: Where, message: str) -> None:
        self.warnings.append(self._line(where, message))

    def is_faulty(self, where: Where) -> bool:
        return any(other[: len(where)] == where for other in self._faulty)

    def unknown(self, where: Where, kind: str, value: object, known: Iterable[str]) -> None:
        self.mistake(where, f"unknown {kind} {excerpt(str(value))!r}; {suggestion(str(value), known)}")

    def raise_if_any(self) -> None:
        if self._mistakes:
            lines = sorted([*self._causes, *self._mistakes], key=lambda pair: pair[0])
            raise ConfigError("\n".join(text for _, text in lines))

    def parse(self, model: type[M], data: Any, where: Where) -> M | None:
        """Validate. After mistakes, the sound keys alone are tried, so that later checks still find theirs."""
        try:
            return model.model_validate(data)
        except ValidationError as failure:
            errors = failure.errors()
        for error in errors:
            self._explain(model, error, where)
        if not isinstance(data, Mapping):
            return None
        faulty = {error["loc"][0] for error in errors if error["loc"]}
        try:
            return model.model_validate({key: value for key, value in data.items() if key not in faulty})
        except ValidationError:
            return None

    def _explain(self, model: type[BaseModel], error: ErrorDetails, where: Where) -> None:
        inner = tuple(step for step in error["loc"] if step != "[key]")
        if error["type"] == "extra_forbidden" and "webhooks" in where and not str(inner[-1]).isalpha():
            self.mistake(where, "one of its keys looks like a value; write each as `key: value`, in quotes if need be")
        elif error["type"] == "extra_forbidden":
            self.unknown((*where, *inner), "key", inner[-1], _keys(model, inner[:-1]))
        elif error["type"] == "missing":
            self.mistake((*where, *inner), "this key is required")
        else:
            advice = _EXPECTED.get(error["type"]) or re.sub(r"^Value error, ", "", error["msg"])
            advice = advice.replace("Input should be", "it should be")
            secret = not _SECRET_KEYS.isdisjoint((*where, *inner)) or isinstance(error["input"], Mapping)
            value = "this" if secret else excerpt(re.sub(r"//\S*@", "//***@", repr(error["input"])))
            self.mistake((*where, *inner), f"{value} is not valid; {advice}")

    def _place(self, where: Where) -> FileLine:
        known = (self.places[where[:n]] for n in range(len(where), -1, -1) if where[:n] in self.places)
        return next(known, FileLine(self.name, 0))

    def place_of(self, where: Where) -> str:
        place = self._place(where)
        path = "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in where).lstrip(".")
        return ": ".join(filter(None, (f"{place.file}:{place.line}" if place.line else place.file, path)))

    def _line(self, where: Where, message: str) -> str:
        return f"{self.place_of(where)}: {message}"


def suggestion(value: str, known: Iterable[str]) -> str:
    names = list(known)
    close = difflib.get_close_matches(value.lower(), [name.lower() for name in names], n=1, cutoff=0.7)
    if close:
        return f"did you mean {next(name for name in names if name.lower() == close[0])!r}?"
    return f"use one of: {', '.join(names)}" if names else "there are none"


def keys_of(model: type[BaseModel]) -> list[str]:
    return [field.alias or name for name, field in model.model_fields.items()]


def _keys(model: type[BaseModel], path: Where) -> list[str]:
    for step in path:
        for name, field in model.model_fields.items():
            if (field.alias or name) == step:
                model = _model_in(field.annotation) or model
    return keys_of(model)


def _model_in(annotation: Any) -> type[BaseModel] | None:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_model_in, get_args(annotation))), None)
