"""A pseudo-language: every translatable text comes out accented, longer and in brackets.

Whatever still reads as plain English in a client is not listed under `fields`, or is hard-coded in the client.

    plugins: [plugins/pseudo.py]
    languages: [en, {locale: en_XA, base: /pseudo/}]
    ...
        translations: [{type: pseudo, language: en-XA}, {type: store}]
"""

import re

from gateway.plugins import Lookup, Options, Registry, Source, Translations

_ACCENTS = str.maketrans("aceinosuyACEINOSUY", "áçéíñóšúýÁÇÉÍÑÓŠÚÝ")
_MARKUP = re.compile(r"(<[^<>]*>|\{[^{}]*\}|&\w+;|%\w)")


def pseudo(text: str) -> str:
    """Tags and placeholders stay as they are. A third is added, as German would need."""
    parts = _MARKUP.split(text)
    parts[::2] = [part.translate(_ACCENTS) for part in parts[::2]]
    return f"[{''.join(parts)}{'~' * (len(text) // 3)}]"


class PseudoOptions(Options):
    language: str = "en-XA"


class PseudoSource(Source):
    Options = PseudoOptions

    async def lookup(self, lookup: Lookup) -> Translations:
        if self.options.language not in lookup.codes:
            return {}
        originals = {record_id: self.resource.fields.values(record) for record_id, record in lookup.records.items()}
        return {
            self.options.language: {
                record_id: {key: pseudo(text) for key, text in texts.items() if isinstance(text, str) and text}
                for record_id, texts in originals.items()
            }
        }


def register(registry: Registry) -> None:
    registry.add_source("pseudo", PseudoSource)
