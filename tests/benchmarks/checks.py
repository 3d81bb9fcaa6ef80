"""How many good translations the checks would hold back, were they an engine's. Run: python -m tests.benchmarks.checks

It reads people's translations from the gettext catalogs under /usr/share/locale, and counts each distinct pair of an
original and a translation once for each language. Of a message with plural forms it takes the first form, whose
number is one, except in Arabic and Japanese, where it takes the plural and the last form.
"""

import argparse
import time
from collections import Counter
from pathlib import Path

from babel.messages.mofile import read_mo

from gateway.texts.policy import Outcome, Way, outcome_of
from gateway.texts.qa.checks import check
from gateway.texts.qa.context import QaContext
from tests.support.qa import FIELDS

LANGUAGES = ("de", "fr", "ru", "ja", "ar")
NO_FORM_FOR_ONE_FIRST = ("ar", "ja")


def translations(folder, language):
    pairs = set()
    for path in folder.glob(f"{language}/LC_MESSAGES/*.mo"):
        try:
            with path.open("rb") as file:
                catalog = read_mo(file)
        except ValueError as error:
            print(f"Left out {path}, whose header Babel cannot read: {error}")
            continue
        for message in catalog:
            if message.pluralizable:
                form = -1 if language in NO_FORM_FOR_ONE_FIRST else 0
                pairs.add((message.id[form], message.string[form]))
            elif message.id:
                pairs.add((message.id, message.string))
    return sorted(pairs)


def held_back(original, translation, language):
    found = check(FIELDS, "title", original, translation, QaContext((), "en", language))
    return [finding for finding in found if outcome_of(finding.kind, Way.ENGINE) > Outcome.WARN]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--folder", type=Path, default=Path("/usr/share/locale"))
    parser.add_argument("--show", action="store_true", help="print each text that is held back")
    options = parser.parse_args()
    texts = Counter()
    held = Counter()
    kinds = Counter()
    seconds = 0
    for language in LANGUAGES:
        pairs = translations(options.folder, language)
        start = time.process_time()
        results = [(pair, found) for pair in pairs if (found := held_back(*pair, language))]
        seconds += time.process_time() - start
        for pair, found in results:
            kinds.update({finding.kind for finding in found})
            if options.show:
                print(language, found[0].kind, found[0].clause, *map(repr, pair), sep="\t")
        texts.update({language: len(pairs), "all": len(pairs)})
        held.update({language: len(results), "all": len(results)})
    for name in (*LANGUAGES, "all"):
        print(f"{name}: {held[name]:,} of {texts[name]:,} held back, {held[name] / max(texts[name], 1):.2%}")
    print(", ".join(f"{kind} {count:,}" for kind, count in kinds.most_common()))
    print(f"{seconds / max(texts['all'], 1) * 1e6:.0f} µs of CPU a text")


if __name__ == "__main__":
    main()
