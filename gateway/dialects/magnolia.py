"""Magnolia's delivery endpoint: `lang`, Accept-Language, and `lang=all`."""

from collections.abc import Sequence

from gateway.model.dialect import Multilingual
from gateway.model.language import Language
from gateway.overlay.tree import Overlaid
from gateway.pipeline.call import Call
from gateway.pipeline.interceptor import Interceptor
from gateway.pipeline.view import View
from gateway.wire.jsontext import put_beside

_ALL = "all"


class MagnoliaDialect(Interceptor):
    select = ("query:lang", "path", "accept-language")
    api_prefix = "/.rest/"
    shape = "magnolia"
    hides_inline = True

    def language(self, site: Multilingual, selector: str, given: Sequence[str]) -> Language:
        if given[-1] == _ALL:
            return site.default
        return super().language(site, selector, given) or site.default

    async def answer(self, call: Call) -> None:
        if call.chosen_by and call.chosen_by[-1].value.strip() == _ALL:
            call.view = View(_add_variants, codes=tuple(language.code for language in call.site.offered[1:]))


def _add_variants(localized: Overlaid) -> None:
    """Put `title_de` and the like beside each field, for each language that has a text."""
    others = localized.site.offered[1:]
    for key, holder, name in localized.resource.fields.slots(localized.record):
        if type(holder) is dict:
            texts = {f"{name}_{other.code.replace('-', '_')}": localized.text(key, other.code) for other in others}
            put_beside(holder, name, {suffixed: text for suffixed, text in texts.items() if text is not None})
