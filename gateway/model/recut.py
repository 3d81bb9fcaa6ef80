"""Documents that release 0.2.0 cut into other segments. Where such a segment has a translation, it is still cut so."""

from collections.abc import Container, Sequence
from hashlib import blake2b
from typing import NamedTuple

from gateway.model.segments import Document


class Translated(NamedTuple):
    """What one set of a record's translations was made from, as digests of segments."""

    present: Container[str]
    """The segments of today's cutting that have a translation, and so do all their repeats."""
    others: Container[str]
    """The originals of the translations for which today's cutting has no segment."""


class RecutDocument(Document):
    may_be_recut = False
    """False where both cuttings are sure to be the same. Nothing below is then needed."""

    def cut_for(self, layers: Sequence[Translated]) -> "RecutDocument":
        """With the former cutting in each part whose translations need it. Of the layers, the first decides."""
        raise NotImplementedError

    def cut_as_before(self) -> "RecutDocument":
        raise NotImplementedError

    def with_letterless(self) -> "RecutDocument":
        """With segments for the texts that have no letters too."""
        raise NotImplementedError

    def gained(self) -> Container[int]:
        """The positions of the segments that only today's cutting has."""
        raise NotImplementedError


def digest_of(text: str) -> str:
    return blake2b(text.encode(errors="surrogatepass"), digest_size=5).hexdigest()
