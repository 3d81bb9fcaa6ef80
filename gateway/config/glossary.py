"""A site's key `glossary`."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from gateway.config.report import Where
from gateway.config.sitefile import SiteFiles
from gateway.files.glossary import read_glossary
from gateway.files.units import Reading
from gateway.model.language import Language
from gateway.model.locales import primary
from gateway.model.terms import Term, Terms
from gateway.wire.errors import InputError

_LARGEST_FILE = 10 * 1024 * 1024
_REMEDY = 'save it as "CSV UTF-8", or as a workbook'


def resolve_glossary(
    name: str | None, site: str, languages: Sequence[Language], files: SiteFiles, where: Where
) -> dict[str, Terms]:
    """The terms by their language's code."""
    if not name or not languages:
        return {}
    path = files.folder / name
    files.files.append(path)
    reading = Reading(name, languages=languages, remedy=_REMEDY)
    try:
        changed_at = path.stat().st_mtime
        columns = read_glossary(_content(path, reading), reading)
    except OSError as error:
        files.report.mistake(where, f"cannot read {path}: {error.strerror}")
        return {}
    except InputError as error:
        files.report.mistakes_in_file(where, [*str(error).splitlines(), *reading.warnings])
        return {}
    files.report.warnings += reading.warnings
    return {
        language.code: Terms(terms, languages[0].tag, language.tag, _name(site, language, languages), changed_at)
        for language in languages[1:]
        if (terms := _terms_of(language, columns))
    }


def _content(path: Path, reading: Reading) -> bytes:
    with path.open("rb") as file:
        data = file.read(_LARGEST_FILE + 1)
    if len(data) > _LARGEST_FILE:
        raise reading.error(0, f"the file is larger than {_LARGEST_FILE} bytes")
    return data


def _terms_of(language: Language, columns: Mapping[Language, list[Term]]) -> list[Term]:
    """Without a column of its own, de-CH has that of its fallback de."""
    alike = {other.code: terms for other, terms in columns.items() if primary(other.tag) == primary(language.tag)}
    return next((alike[code] for code in language.chain if code in alike), [])


def _name(site: str, language: Language, languages: Sequence[Language]) -> str:
    """An engine holds one list for all forms of a language, so a second form needs another name."""
    first = next(other for other in languages[1:] if primary(other.tag) == primary(language.tag))
    return site if first is language else f"{site} {language.code}"
