"""What a translation engine implements, and a site's settings for machine translation."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, NamedTuple

from gateway.model.language import Language
from gateway.model.options import Settings
from gateway.model.terms import Terms
from gateway.wire.errors import InputError


class EngineError(InputError):
    """The engine cannot go on, as with a wrong key or a spent quota. The run ends with this message."""


class EngineBusy(EngineError):
    """The same request is sent again after a pause, which is `wait` seconds if the engine has asked for that."""

    def __init__(self, message: str, wait: float | None = None, *, attempts: int = 6) -> None:
        super().__init__(message)
        self.wait = wait
        self.attempts = attempts


class BatchRefused(EngineError):
    """The engine cannot take these texts together. They are sent again in smaller batches."""


class AnswerUnusable(BatchRefused):
    """The engine has answered, and may charge for it, but has broken off."""


class LanguageRefused(EngineError):
    """The engine does not translate between two languages. The run goes on with the others."""


class TermsRefused(EngineError):
    """The engine has not taken the glossary. The run goes on, with the terms as empty elements."""


class Predecessor(NamedTuple):
    """What a text said before it was edited, and the translation of that."""

    original: str
    translation: str


@dataclass(frozen=True, slots=True)
class Machine:
    """A site's `machine`."""

    engine: str | None = None
    key: str | None = field(default=None, repr=False)
    url: str | None = None
    timeout: float = 60
    options: Any = None
    """The engine's own keys."""
    resources: tuple[str, ...] | None = None
    """None stands for all."""
    keep: tuple[str, ...] = ()
    publish: bool = False
    auto: bool = False
    daily_characters: int = 500_000
    update_stale: bool = False

    def may_send(self, resource: str) -> bool:
        return self.resources is None or resource in self.resources

    def without_key(self, message: str) -> str:
        return message.replace(self.key, "***") if self.key else message


class Engine:
    """One object serves one run, and is then closed."""

    Options: ClassVar[type[Settings]] = Settings
    """The engine's own keys under `machine`."""
    most_texts = 50
    most_bytes = 30_000
    """Of all texts in a batch, in UTF-8. A longer text is sent sentence by sentence."""
    at_once = 4
    """How many batches may be under way."""
    first_pause = 1.0
    """Seconds before a busy engine is tried again. Each further pause is twice as long."""
    moves_pairs = True
    """False if its tags stay put while the words move. The words of each pair are then also sent alone."""
    takes_tags = True
    """False if it is to get plain text, with a made-up name for each element. `languages` may set this."""

    def __init__(self, machine: Machine) -> None:
        self.key = machine.key
        self.url = machine.url
        self.timeout = machine.timeout
        self.options = machine.options

    @property
    def revises(self) -> bool:
        """Whether it makes use of predecessors."""
        return self.takes_tags and type(self).revise is not Engine.revise

    @property
    def may_learn_terms(self) -> bool:
        return type(self).learn_terms is not Engine.learn_terms

    def lacks(self) -> str | None:
        """A setting that it cannot work without, such as `key` or `url`."""
        return None

    async def languages(self, source: Language, target: Language) -> tuple[str, str]:
        """The names by which `translate` is to get the two languages."""
        return source.tag, target.tag

    async def learn_terms(self, terms: Terms, source: str, target: str) -> bool:
        """Called after `languages`. True if it will use the terms. Otherwise each comes as an empty element."""
        return False

    async def translate(self, texts: Sequence[str], source: str, target: str) -> Sequence[str | None]:
        """An answer for each text, in order. Both are XML, with `<g id="1">pairs</g>` and `<x id="2"/>` to be kept."""
        raise NotImplementedError

    async def revise(
        self, texts: Sequence[str], predecessors: Sequence[Predecessor | None], source: str, target: str
    ) -> Sequence[str | None]:
        """As `translate`, for a batch in which some texts have a predecessor, whose wording is to be kept."""
        return await self.translate(texts, source, target)

    async def close(self) -> None:
        """Release what the engine holds."""
