"""How a command tells of an upstream's refusal."""

import pytest
from starlette.responses import RedirectResponse

from tests.support.shop import Shop, stored_things


@pytest.mark.parametrize(
    ("path", "status", "location", "shown"),
    [
        ("/api/things", 301, "https://www.api.test/api/things/", "https://www.api.test/api/things/"),
        ("/api/things", 302, "//ana:s3cret@sso.test/in?to=x&token=s3cret#s3cret", "//sso.test/in?to=x&token=..."),
        ("/api/things/1", 308, "/api/things/1/", "/api/things/1/"),
    ],
)
def test_export_names_where_a_redirect_leads(proxy, cli, path, status, location, shown):
    shop = Shop()
    shop.routes[path] = RedirectResponse(location, status)
    proxy(shop, **stored_things(readItems=True)).save()
    said = cli("export", "--locale", "de", "--format", "csv", "-o", "-", status=1).stderr
    assert f"answered {status}" in said
    assert f"it redirects to {shown}" in said
    assert "s3cret" not in said
