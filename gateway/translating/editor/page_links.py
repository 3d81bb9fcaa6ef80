"""The addresses at which visitors read a record."""

from gateway.addresses.pages import inert
from gateway.store import page_lookups
from gateway.translating.editor.context import EditorContext


async def page_links(editor: EditorContext, record: str) -> dict[str, str]:
    """By language code: the original's page, and that in the editor's language. Only those that visitors can open."""
    site = editor.site
    if site.website is None or not editor.resource.url:
        return {}
    found, known = await editor.store.read_pages(page_lookups.of_record, site, editor.resource.name, record)
    links = {}
    for page in found:
        for language in (site.default, editor.language):
            if language in site.offered and known.is_shown(page, language):
                root = site.website.roots[language.code]
                links[language.code] = root.origin + root.path + inert(known.path_of(page, language)).text
    return links
