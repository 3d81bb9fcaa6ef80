"""What a glossary adds to the time of checking. Run: python -m tests.benchmarks.terms

The texts are people's translations from the gettext catalogs under /usr/share/locale. The terms are words and pairs of
words from the same originals, picked at random, each with a word from a translation that has it.
"""

import argparse
import random
import re
import time
from itertools import islice, pairwise
from pathlib import Path

from gateway.model.terms import Term, Terms
from gateway.texts.qa.checks import check
from gateway.texts.qa.context import QaContext
from gateway.texts.qa.occurrences import occurrences
from tests.benchmarks.checks import translations
from tests.support.qa import FIELDS

LANGUAGES = ("de", "fr")
BATCH = 500


def glossary(pairs, size):
    """Half are single words."""
    words = {}
    phrases = {}
    for original, translation in pairs:
        own = re.findall(r"\b[a-z]{4,}\b", original.lower())
        if translated := re.findall(r"[^\W\d_]{4,}", translation):
            words |= dict.fromkeys(own, translated[-1])
            phrases |= dict.fromkeys(map(" ".join, pairwise(own)), " ".join(translated[-2:]))
    pick = random.Random(1).sample
    return [Term(*pair) for kind in (words, phrases) for pair in pick(sorted(kind.items()), size // 2)]


def seconds(pairs, qa):
    start = time.process_time()
    for original, translation in pairs:
        check(FIELDS, "title", original, translation, qa)
    return time.process_time() - start


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--folder", type=Path, default=Path("/usr/share/locale"))
    parser.add_argument("--texts", type=int, default=100_000)
    parser.add_argument("--terms", type=int, default=5000)
    parser.add_argument("--join", type=int, default=1, help="make each text of this many, for paragraphs")
    options = parser.parse_args()
    without = with_terms = texts = found = characters = 0
    for language in LANGUAGES:
        known = [pair for pair in translations(options.folder, language) if pair[1]]
        random.Random(1).shuffle(known)
        plain = QaContext((), "en", language)
        termed = plain._replace(glossary=Terms(glossary(known, options.terms), "en", language))
        groups = (known[at : at + options.join] for at in range(len(known)))
        pairs = [tuple(map(" ".join, zip(*group, strict=True))) for group in islice(groups, options.texts // 2)]
        seconds(pairs[-BATCH:], plain)
        for number, at in enumerate(range(0, len(pairs), BATCH)):
            # Whichever comes second finds some caches warm, so they take turns.
            order = (plain, termed) if number % 2 else (termed, plain)
            taken = {qa: seconds(pairs[at : at + BATCH], qa) for qa in order}
            without += taken[plain]
            with_terms += taken[termed]
        texts += len(pairs)
        found += sum(len(occurrences(original, termed)) for original, _ in pairs)
        characters += sum(len(original) for original, _ in pairs)
    print(f"{texts:,} texts, each with {characters / texts:.0f} characters and {found / texts:.1f} terms on average")
    print(
        f"{without:.1f} s of CPU without, {with_terms:.1f} s with {options.terms:,} terms: {with_terms / without:.2f}"
    )


if __name__ == "__main__":
    main()
