"""The admin page's files, and who has signed in to it."""

from pathlib import Path

from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import RedirectResponse, Response
from starlette.staticfiles import StaticFiles

from gateway.admin.visit import Visit, json_answer
from gateway.model.language import direction_of
from gateway.model.users import signed_in
from gateway.translating.originals import has_catalog
from gateway.translating.status import translatable
from gateway.wire.errors import Problem

_FILES = StaticFiles(directory=Path(__file__).with_name("static"))
# Python's own table comes from the machine, which may call a script text/plain.
_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript"}
_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src data:; "
    "form-action 'none'; frame-ancestors 'none'; base-uri 'none'"
)


async def static(visit: Visit, request: Request, name: str) -> Response:
    """Open to all: the page has no data until its user has signed in."""
    try:
        kind = _TYPES[Path(name).suffix]
        response = await _FILES.get_response(name, request.scope)
    except (KeyError, HTTPException):
        raise Problem(404, "The gateway has no such file.") from None
    response.headers.update({"content-type": f"{kind}; charset=utf-8", "content-security-policy": _POLICY})
    return response


async def index(visit: Visit, request: Request) -> Response:
    if not visit.scope["path"].endswith("/"):
        query = request.scope.get("query_string", b"").decode("latin-1")
        return RedirectResponse(f"_gateway/?{query}" if query else "_gateway/")
    return await static(visit, request, "index.html")


async def session(visit: Visit, request: Request) -> Response:
    user = signed_in(visit.user)
    site = visit.site
    resources = translatable(site)
    return json_answer(
        {
            "user": user.name,
            "site": site.name,
            "languages": [
                {
                    "code": x.code,
                    "title": x.title,
                    "tag": x.tag,
                    "edit": x.code in user.edits,
                    "publish": x.code in user.publishes,
                    "dir": direction_of(x.tag),
                }
                for x in site.languages
            ],
            "resources": [resource.name for resource in resources],
            "writable": [resource.name for resource in resources if resource.is_writable],
            "hasCatalog": has_catalog(site),
        }
    )
