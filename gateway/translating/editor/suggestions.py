"""Translations to start from: those of similar texts on the site, and the engine's."""

import asyncio
from functools import partial
from typing import Any, NamedTuple

from gateway.lists.folding import folded, spellings_in
from gateway.model.codes import plain
from gateway.model.engine import EngineError
from gateway.model.users import TOOLS
from gateway.store.catalog import browsing
from gateway.store.catalog import records as catalog
from gateway.store.database import Connection
from gateway.telemetry.logs import log
from gateway.texts.carrying import carried_over
from gateway.texts.coded import as_coded, as_value
from gateway.texts.comparing import likeness
from gateway.texts.qa.checks import check
from gateway.texts.qa.context import qa_context
from gateway.texts.status import Text
from gateway.translating.editor.context import EditorContext
from gateway.translating.editor.record_batch import read_batch
from gateway.translating.editor.record_view import RecordView
from gateway.translating.editor.words import telling_words
from gateway.translating.machine.budget import Budget
from gateway.translating.machine.masking import Masked
from gateway.translating.machine.sending import Sender
from gateway.translating.status import translatable
from gateway.wire.errors import Problem

_RECORDS_OF_A_RESOURCE = 12
_LEAST_LIKENESS = 65
_MOST_SUGGESTIONS = 3
_LONGEST_PHRASE = 200
_ENGINE_SECONDS = 30


class Similar(NamedTuple):
    likeness: int
    """100 only for the very same words."""
    value: Any
    """With the codes of the text that it is offered for."""
    original: str
    title: str
    is_by_machine: bool


def similar(connection: Connection, editor: EditorContext, view: RecordView, row: Text) -> list[Similar]:
    """The best first. They come from the user's own catalog, and only from translations that are current there."""
    fields = editor.resource.fields
    if not (mine := as_coded(fields, row.key, row.original)):
        return []
    words = spellings_in(folded(plain(mine).strip(), editor.resource.original_tag))[0]
    found: list[Similar] = []
    for other in _candidates(connection, editor, words):
        for one in other.rows:
            is_itself = (other.version, one.key) == (view.version, row.key)
            if one.state != "translated" or is_itself:
                continue
            if score := likeness(words, spellings_in(other.original_words(one))[0], _LEAST_LIKENESS):
                original, value = (as_coded(other.resource.fields, one.key, v) for v in (one.original, one.value))
                if original and value:
                    offered = as_value(fields, row.key, carried_over(original, mine, value), row.original)
                    score = 100 if plain(original) == plain(mine) else min(int(score), 99)
                    by_machine = bool(one.engine)
                    found.append(Similar(score, offered, plain(original), other.cataloged.title, by_machine))
    best: dict[str, Similar] = {}
    for one_found in sorted(found, key=lambda one: (-one.likeness, one.is_by_machine)):
        best.setdefault(repr(one_found.value), one_found)
    return list(best.values())[:_MOST_SUGGESTIONS]


def _candidates(connection: Connection, editor: EditorContext, words: str) -> list[RecordView]:
    code = editor.language.code
    found: list[RecordView] = []
    for resource in translatable(editor.site):
        partition = editor.partition._replace(resource=resource.name)
        ids = browsing.sharing_words(
            connection, partition, code, words[:_LONGEST_PHRASE], telling_words(words), _RECORDS_OF_A_RESOURCE
        )
        found += read_batch(connection, editor.site, partition, [code], ids).views(code) if ids else ()
    return found


def has_engine(editor: EditorContext) -> bool:
    return bool(editor.site.machine.engine) and editor.site.machine.may_send(editor.resource.name)


async def from_engine(editor: EditorContext, record: str, row: Text) -> tuple[Any, list[str]]:
    """The engine's translation, which is not stored, and what the checks find in it."""
    fields = editor.resource.fields
    machine = editor.site.machine
    if not has_engine(editor):
        raise Problem(409, f"No engine is set for {editor.resource.name}.")
    if (coded := as_coded(fields, row.key, row.original)) is None:
        raise Problem(409, "An engine takes only text.")
    shared = await editor.store.read(catalog.originals, editor.partition._replace(audience=TOOLS), [record])
    if fields.with_all_segments(shared.get(record, {})).get(row.key) != row.original:
        raise Problem(403, "Only texts that toolHeaders open go to the engine, and their catalog lacks this one.")
    sender = Sender(machine, editor.live.registry, Budget(), partial(log.info, "%s"))
    qa = qa_context(editor.site, editor.language.code)
    try:
        async with asyncio.timeout(_ENGINE_SECONDS):
            pair = await sender.pair(editor.site.default, editor.language)
            terms = await sender.terms_to_mask(qa.glossary, [coded], pair)
            masked = Masked(coded, machine.keep, sender.engine.most_bytes, terms)
            answers = await sender.answers(masked.pieces, pair)
    except EngineError as error:
        raise Problem(502, f"{error}.") from None
    except TimeoutError:
        raise Problem(504, f"{sender.name} has not answered within {_ENGINE_SECONDS} s.") from None
    finally:
        await sender.close()
    if any(piece not in answers for piece in masked.pieces):
        raise Problem(502, f"{sender.last_refusal}.")
    answer = masked.unmasked([answers[piece] for piece in masked.pieces])
    value = as_value(fields, row.key, answer, row.original)
    return value, [finding.clause for finding in check(fields, row.key, row.original, value, qa)]
