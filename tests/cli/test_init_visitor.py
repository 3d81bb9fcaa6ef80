"""`init` names a credential as the visitor's only where every reader needs it."""

from pathlib import Path

import pytest
import yaml
from starlette.responses import JSONResponse

from tests.support.programs import serving

ROWS = [{"id": n, "name": f"Region number {n}"} for n in range(1, 6)]
HEADER = {"X-Api-Key": "%env(UPSTREAM_X_API_KEY)%"}
QUERY = "key=%env(UPSTREAM_KEY)%"


def has_header(request):
    return request.headers.get("x-api-key") == "s3cret"


def has_param(request):
    return request.query_params.get("key") == "s3cret"


def guarded(admits, status=401, headers=None):
    return lambda request: JSONResponse(ROWS, headers=headers) if admits(request) else JSONResponse({}, status)


@pytest.fixture
def init(stage, cli):
    def run(routes, *headers, query=""):
        url = stage.serve(stage.recorded(routes, []))
        options = (word for header in headers for word in ("-H", header))
        result = cli("init", *(url + path + query for path in routes), "--languages", "en,de", *options)
        visitor = yaml.safe_load(result.stdout)["upstream"].get("visitor")
        assert "s3cret" not in result.output
        assert ("the front end's own key, not an editor's" in result.stderr) == bool(visitor)
        Path("sites.yaml").write_text(result.stdout)
        return visitor

    return run


@pytest.mark.parametrize("status", [401, 403])
@pytest.mark.parametrize(
    ("admits", "expected"),
    [
        (has_header, {"headers": HEADER}),
        (has_param, {"query": QUERY}),
        (lambda request: has_header(request) and has_param(request), {"headers": HEADER, "query": QUERY}),
        (lambda request: has_header(request) or has_param(request), {"query": QUERY}),
        (lambda request: True, None),
    ],
)
def test_only_what_the_api_insists_on_is_the_visitors(init, admits, expected, status):
    routes = {"/regions": guarded(admits, status)}
    assert init(routes, "X-Api-Key: s3cret", "X-Trace: 1", query="?key=s3cret") == expected


@pytest.mark.parametrize("status", [400, 404, 500])
def test_another_failure_is_no_refusal(init, status):
    assert init({"/regions": guarded(has_header, status)}, "X-Api-Key: s3cret") is None


def test_a_site_with_a_public_list_has_anonymous_visitors(init):
    assert init({"/drafts": guarded(has_header), "/regions": ROWS}, "X-Api-Key: s3cret") is None


def test_a_session_cookie_does_not_hide_the_need_for_a_key(init):
    route = guarded(lambda request: has_header(request) or "sid" in request.cookies, headers={"set-cookie": "sid=1"})
    assert init({"/regions": route}, "X-Api-Key: s3cret") == {"headers": HEADER}


def test_a_header_that_a_firewall_wants_is_no_credential(init):
    route = guarded(lambda request: "referer" in request.headers, 403)
    assert init({"/regions": route}, "Referer: https://shop.example/") is None


def test_the_file_serves_the_front_end_from_the_cache_and_nobody_else(stage, init, monkeypatch):
    admitted = []

    def admits(request):
        admitted.append(has_header(request) and has_param(request))
        return admitted[-1]

    init({"/regions": guarded(admits)}, "X-Api-Key: s3cret", query="?key=s3cret")
    monkeypatch.setenv("UPSTREAM_X_API_KEY", "s3cret")
    monkeypatch.setenv("UPSTREAM_KEY", "s3cret")
    with serving("sites.yaml") as process:
        client = stage.client(process.url)
        assert client.get("/de/regions?key=s3cret", headers={"X-Api-Key": "s3cret"}).json() == ROWS
        admitted.clear()
        assert client.get("/de/regions?key=s3cret", headers={"X-Api-Key": "s3cret"}).json() == ROWS
        assert admitted == []
        assert client.get("/de/regions").status_code == 401
