"""The base of all settings, and value types that several of them share."""

import re
from collections.abc import Callable
from typing import Annotated, Any
from urllib.parse import urlsplit

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field
from pydantic.alias_generators import to_camel

from gateway.model.field_path import FieldPath
from gateway.wire.headers import header_name, header_value
from gateway.wire.paths import Pattern


class Settings(BaseModel):
    model_config = ConfigDict(
        alias_generator=to_camel,
        extra="forbid",
        frozen=True,
        coerce_numbers_to_str=True,
        use_attribute_docstrings=True,
        allow_inf_nan=False,
    )


def _as_list(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


def _checked_by(parse: Callable[[str], object]) -> AfterValidator:
    def check(text: str) -> str:
        parse(text)
        return text

    return AfterValidator(check)


def matching(pattern: str, advice: str) -> AfterValidator:
    def check(text: str) -> str:
        if not re.fullmatch(pattern, text):
            raise ValueError(advice)
        return text

    return AfterValidator(check)


def http_url(url: str) -> str:
    try:
        parts = urlsplit(url)
        valid = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0 and " " not in url
    except ValueError:
        valid = False
    if not valid:
        raise ValueError("write a full URL, such as http://127.0.0.1:9000")
    if parts.username is not None:
        raise ValueError("leave the credentials out of the URL, and put them under headers")
    return url


OneOrMore = BeforeValidator(_as_list)
Text = Annotated[str, Field(min_length=1)]
Seconds = Annotated[float, Field(ge=0)]
Count = Annotated[int, Field(gt=0)]
HeaderName = Annotated[str, AfterValidator(header_name)]
HeaderMap = dict[HeaderName, Annotated[str, AfterValidator(header_value)]]
FieldText = Annotated[str, _checked_by(FieldPath)]
PathText = Annotated[str, _checked_by(Pattern)]
