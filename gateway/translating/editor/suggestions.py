"""Translations to start from: those of similar texts on the site, and the engine's."""

import asyncio
from functools import partial
from typing import Any

from gateway.model.engine import EngineError
from gateway.model.users import TOOLS
from gateway.store.catalog import records as catalog
from gateway.store.database import Connection
from gateway.telemetry.logs import log
from gateway.texts.coded import as_coded, as_value
from gateway.texts.qa.checks import check
from gateway.texts.qa.context import qa_context
from gateway.texts.status import Text
from gateway.translating.editor.context import EditorContext
from gateway.translating.editor.record_view import RecordView
from gateway.translating.editor.similar import Similar, similar_texts
from gateway.translating.machine.budget import Budget
from gateway.translating.machine.masking import Masked
from gateway.translating.machine.sending import Sender
from gateway.wire.errors import Problem

_MOST_SUGGESTIONS = 3
_ENGINE_SECONDS = 30


def similar(connection: Connection, editor: EditorContext, view: RecordView, row: Text) -> list[Similar]:
    """The best first, each wording once, as values for the row."""
    best: dict[str, Similar] = {}
    for one in similar_texts(connection, editor.site, editor.partition.audience, view, row):
        value = as_value(editor.resource.fields, row.key, one.value, row.original)
        best.setdefault(one.value, one._replace(value=value))
    return list(best.values())[:_MOST_SUGGESTIONS]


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
