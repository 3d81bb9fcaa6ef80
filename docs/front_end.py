"""A small website for WordPress in every language of a gateway. docs/going-live.md says how to run it."""

import os
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from html import escape, unescape
from typing import Any
from urllib.parse import unquote, urlencode, urlsplit

import httpx
from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import HTMLResponse, RedirectResponse, Response
from starlette.routing import Route

Json = dict[str, Any]
API = "wp-json/wp/v2"
MENU_AUTHORIZATION = os.environ.get("MENU_AUTHORIZATION")
"""WordPress shows menus only to a user who may edit. Without this, the pages have none."""
gateway = httpx.AsyncClient(base_url=os.environ.get("GATEWAY_URL", "http://127.0.0.1:8080"), timeout=30)


async def get(path: str, headers: dict[str, str] | None = None, /, **params: Any) -> httpx.Response:
    answer = await gateway.get(path, params=params, headers=headers)
    if answer.is_error:
        raise HTTPException(404 if answer.is_client_error else 502)
    return answer


def local(url: str) -> str:
    """The path and query of an address."""
    return urlsplit(url)._replace(scheme="", netloc="").geturl()


def link(url: str, text: str) -> str:
    return f'<a href="{escape(url)}">{escape(text)}</a>'


def title_of(record: Json) -> str:
    """WordPress sends titles and names with entities. In a search's results, a title is a plain string."""
    title = record["title"] if "title" in record else record["name"]
    return unescape(title if isinstance(title, str) else title["rendered"])


def links_to(records: list[Json]) -> str:
    items = "".join(f"<li>{link(record.get('link') or record['url'], title_of(record))}</li>" for record in records)
    return f"<ul>{items}</ul>"


async def menu(language: Json) -> str:
    """The top level of the site's oldest menu."""
    if not MENU_AUTHORIZATION:
        return ""
    headers = {"Authorization": MENU_AUTHORIZATION}
    menus = (await get(f"{language['base']}{API}/menus", headers, orderby="id", _fields="id")).json()
    if not menus:
        return ""
    items = (await get(f"{language['base']}{API}/menu-items", headers, menus=menus[0]["id"])).json()
    links = "".join(f"<li>{link(item['url'], title_of(item))}</li>" for item in items if not item["parent"])
    return f"<menu>{links}</menu>"


async def document(language: Json, languages: list[Json], urls: dict[str, str], title: str, body: str) -> Response:
    """`urls` has this page's address in each language that shows it."""
    site = (await get(f"{language['base']}wp-json/", _fields="name,description")).json()
    alternates = ""
    switcher = ""
    for other in languages:
        if url := urls.get(other["code"]):
            attributes = f'hreflang="{escape(other["hreflang"])}" href="{escape(url)}"'
            alternates += f'<link rel="alternate" {attributes}>'
            switcher += f"<a {attributes}>{escape(other['title'])}</a> "
    return HTMLResponse(f"""<!doctype html>
<html lang="{escape(language["hreflang"])}" dir="{escape(language["direction"])}">
<head><meta charset="utf-8"><title>{escape(title)}</title>{alternates}</head>
<body>
<header>{link(language["website"], title_of(site))} <p>{escape(unescape(site["description"]))}</p></header>
<nav>{await menu(language)} {switcher}</nav>
<form action="{escape(language["website"])}"><input type="search" name="search"><button>🔍</button></form>
<main><h1>{escape(title)}</h1>{body}</main>
</body>
</html>""")


async def post_list(request: Request, language: Json, url: str, kind: str = "posts", /, **filters: Any) -> str:
    """One page of posts, with a link to the next."""
    number = request.query_params.get("page", "1")
    if not number.isdecimal() or len(number) > 6:
        raise HTTPException(404)
    path = f"{language['base']}{API}/{kind}"
    answer = await get(path, page=number, per_page=20, _fields="title,link,url", **filters)
    html = links_to(answer.json())
    if "next" in answer.links:
        query = urlencode({**request.query_params, "page": int(number) + 1})
        html += link(f"{url.partition('?')[0]}?{query}", "→")
    return html


async def home(request: Request, language: Json, languages: list[Json]) -> Response:
    """The newest posts and the top pages, or all that a search finds."""
    words = request.query_params.get("search", "")
    if words:
        body = await post_list(request, language, language["website"], "search", search=words)
    else:
        body = await post_list(request, language, language["website"])
        body += links_to((await get(f"{language['base']}{API}/pages", parent=0, _fields="title,link")).json())
    urls = {} if request.query_params else {other["code"]: other["website"] for other in languages}
    return await document(language, languages, urls, words or language["title"], body)


async def article(request: Request, found: Json, languages: list[Json]) -> Response:
    """A post or a page with its terms, or a term with its posts. `init` names each resource after its path."""
    language = next(one for one in languages if one["code"] == found["language"])
    path = f"{language['base']}{API}/{found['resource']}/{found['id']}"
    record = (await get(path, _alternates=1, _embed="wp:term")).json()
    if "taxonomy" in record:
        kind = urlsplit(record["_links"]["wp:post_type"][0]["href"]).path.rpartition("/")[2]
        body = record["description"]
        body += await post_list(request, language, found["url"], kind, **{found["resource"]: found["id"]})
    else:
        body = record.get("content", {}).get("rendered", "")
        body += links_to([term for terms in record.get("_embedded", {}).get("wp:term", []) for term in terms])
    urls = {code: alternate["url"] for code, alternate in record["_alternates"].items()}
    if "page" in request.query_params:
        urls = {}
    return await document(language, languages, urls, title_of(record), body)


async def page(request: Request) -> Response:
    languages = (await get("/_gateway/languages")).json()
    path = request.scope["raw_path"].decode("latin-1")
    for language in languages:
        if path == local(language["website"]):
            return await home(request, language, languages)
    query = request.url.query
    found = (await get("/_gateway/resolve", url=f"{path}?{query}" if query else path)).json()
    present = urlsplit(found["url"])
    if unquote(present.path) != unquote(path):
        return RedirectResponse(present._replace(query=present.query or query).geturl(), 301)
    return await article(request, found, languages)


async def sitemap(request: Request) -> Response:
    """An index names its parts on the gateway, so they are moved to this host."""
    answer = await get("/_gateway/sitemap.xml", **request.query_params)
    theirs = str(answer.url.copy_with(query=None))
    ours = escape(str(request.url.replace(query="")))
    return Response(answer.text.replace(theirs, ours), media_type="application/xml")


@asynccontextmanager
async def lifespan(app: Starlette) -> AsyncIterator[None]:
    async with gateway:
        yield


app = Starlette(routes=[Route("/sitemap.xml", sitemap), Route("/{path:path}", page)], lifespan=lifespan)
