"""Takes what the gateway uses from TYPO3's site files, and drops the rest unread."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from gateway.config import base_variants, yamlfile
from gateway.config.report import Report, Where, keys_of
from gateway.config.settings import LanguageSettings, TcaApi
from gateway.config.yamlfile import YamlFile

_SITE_KEYS = ("base", "baseVariants", "languages", "settings")
UNUSED_SITE_KEYS = """
    rootPageId websiteTitle errorHandling routes routeEnhancers dependencies imports headless frontendBase
    frontendApiProxy frontendFileApi
    """.split()
UNUSED_LANGUAGE_KEYS = """
    flag navigationTitle websiteTitle typo3Language iso-639-1 direction frontendBase
    """.split()


class SiteFiles:
    def __init__(self, folder: Path, environ: Mapping[str, str], report: Report) -> None:
        self.folder = folder
        self.environ = environ
        self.report = report
        self.files: list[Path] = []

    def completed(self, site: dict[str, Any], path: str | None, where: Where) -> dict[str, Any]:
        """The site with the keys of the file at `path` below its own, and `baseVariants` decided."""
        site = _without(site, UNUSED_SITE_KEYS)
        if isinstance(site.get("languages"), list | tuple):
            site["languages"] = [_without(language, UNUSED_LANGUAGE_KEYS) for language in site["languages"]]
        if path and (document := self._read(self.folder / path, (*where, "typo3Config"), ())):
            site = self._over_file(site, document, where)
        elif "settings" in site:
            site["settings"] = _api_settings(site)
        if isinstance(site.get("languages"), list):
            languages = enumerate(site["languages"])
            site["languages"] = [self._decided(language, (*where, "languages", n)) for n, language in languages]
        decided: dict[str, Any] = self._decided(site, where)
        return decided

    def _over_file(self, site: dict[str, Any], document: YamlFile, where: Where) -> dict[str, Any]:
        """The site, with the file's keys where it has none of its own. The report learns their lines."""
        taken = {key: document.data[key] for key in _SITE_KEYS if document.data.get(key) is not None}
        if "base" in site:
            taken.pop("baseVariants", None)
        if isinstance(taken.get("languages"), list):
            taken["languages"] = [_only(language, keys_of(LanguageSettings)) for language in taken["languages"]]
        for inner, place in document.places.items():
            if inner and inner[0] in taken and (inner[0] not in site or inner[0] == "settings"):
                self.report.places.setdefault((*where, *inner), place)
        return {**taken, **site, "settings": _merged(_api_settings(taken), _api_settings(site))}

    def _read(self, path: Path, where: Where, parents: tuple[Path, ...]) -> YamlFile | None:
        """A file with its imports merged in. `parents` are the files whose imports led to it."""
        try:
            document = yamlfile.read(path, self.report)
        except OSError as error:
            if parents:
                self.report.warn(where, f"cannot read {path}, which {parents[-1]} imports: {error.strerror}")
            else:
                self.report.mistake(where, f"cannot read {path}: {error.strerror}")
            return None
        self.files.append(path)
        if not isinstance(document.data, dict):
            self.report.mistake(where, f"{path} does not hold a mapping of keys and values")
            return None
        chain = (*parents, path)
        for file in self._imported_files(document.data.get("imports"), chain, where):
            if file not in chain and (imported := self._read(file, where, chain)):
                document = _with_import(document, imported)
        return document

    def _imported_files(self, imports: Any, chain: tuple[Path, ...], where: Where) -> Iterator[Path]:
        """The files that the last one in `chain` imports, from its last import to its first."""
        if not isinstance(imports, list):
            return
        path = chain[-1]
        for entry in reversed(imports):
            name = str(entry.get("resource") if isinstance(entry, dict) else entry)
            looping = (path.parent / name).resolve() in map(Path.resolve, chain)
            if name.startswith("EXT:") or "%" in name or looping:
                self.report.warn(where, f"{path} imports {name}, which cannot be followed and is left out")
            elif "*" in name and not Path(name).is_absolute():
                yield from sorted(path.parent.glob(name), reverse=True)
            else:
                yield path.parent / name

    def _decided(self, holder: Any, where: Where) -> Any:
        """A site or language without its `baseVariants`, and with the base of the first whose condition holds."""
        if not isinstance(holder, dict) or not isinstance(holder.get("baseVariants") or [], list):
            return holder
        holder = dict(holder)
        for index, variant in enumerate(holder.pop("baseVariants", None) or ()):
            at = (*where, "baseVariants", index)
            if not isinstance(variant, dict) or "base" not in variant:
                self.report.mistake(at, "write a variant with a base and a condition")
                continue
            try:
                if base_variants.holds(str(variant.get("condition")), self.environ):
                    if place := self.report.places.get((*at, "base")):
                        self.report.places[(*where, "base")] = place
                    return {**holder, "base": variant["base"]}
            except ValueError:
                self.report.warn(
                    (*at, "condition"), f"cannot evaluate {variant.get('condition')!r}; it counts as false"
                )
        return holder


def _without(value: Any, keys: list[str]) -> Any:
    if not isinstance(value, Mapping):
        return value
    return {key: item for key, item in value.items() if key not in keys and not str(key).startswith("solr_")}


def _only(value: Any, keys: list[str]) -> Any:
    return {key: item for key, item in value.items() if key in keys} if isinstance(value, Mapping) else value


def _api_settings(site: Mapping[str, Any]) -> Any:
    """TYPO3 writes settings nested, or flat as `tca_api.enabled`."""
    settings = site.get("settings") or {}
    if not isinstance(settings, Mapping):
        return settings
    flat = {key: settings[f"tca_api.{key}"] for key in keys_of(TcaApi) if f"tca_api.{key}" in settings}
    return {"tca_api": _merged(flat, _only(settings.get("tca_api") or {}, keys_of(TcaApi)))}


def _merged(lower: Any, upper: Any) -> Any:
    """As TYPO3 merges imports: mappings by key, lists one after the other."""
    if isinstance(lower, dict) and isinstance(upper, dict):
        return {**lower, **{key: _merged(lower.get(key), value) for key, value in upper.items()}}
    if isinstance(lower, list) and isinstance(upper, list):
        return lower + upper
    return lower if upper is None else upper


def _with_import(document: YamlFile, imported: YamlFile) -> YamlFile:
    """The two merged. The imported items of a list come first, so the document's own get later positions."""
    places = dict(imported.places)
    for where, place in document.places.items():
        earlier = imported.data.get(where[0]) if len(where) > 1 else None
        if isinstance(earlier, list) and isinstance(where[1], int):
            where = (where[0], where[1] + len(earlier), *where[2:])
        places[where] = place
    return YamlFile(_merged(imported.data, document.data), places)
