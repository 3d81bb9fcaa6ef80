"""What a slug must not hold, since it stands in an address."""

from collections.abc import Iterator

from gateway.model.slugs import normal_slug
from gateway.texts.qa.findings import Finding, Kind, Pair


def unfit_for_an_address(pair: Pair) -> Iterator[Finding]:
    """Some APIs have slashes in their own slugs."""
    slug = normal_slug(pair.translation)
    names = ["a space"] if any(map(str.isspace, slug)) else []
    names += [sign for sign in "/?#" if sign in slug and sign not in pair.original]
    if names:
        yield Finding(Kind.SLUG, f"it is a slug, and holds {' and '.join(names)}; join its words with hyphens")
    elif slug and not slug.strip("."):
        yield Finding(Kind.SLUG, "it is a slug, and has only dots")
