"""nginx runs for real. Of the others, the commands and the configuration do."""

import json
import os
import re
import secrets
import shlex
from ipaddress import ip_address, ip_network

import pytest
import yaml
from starlette.responses import RedirectResponse

from gateway.cli.demo.api import create_api
from tests.support.ports import free_port
from tests.support.programs import GATEWAY, ROOT, Redis, nginx, running
from tests.support.shop import Shop, things
from tests.support.sockets import connect, raw_get

DEPLOY = ROOT / "deploy"
FILES = {path.name: path.read_text() for path in DEPLOY.iterdir()}
COMPOSED = yaml.safe_load(FILES["compose.yaml"])["services"]["gateway"]
[CONTAINER] = next(yaml.safe_load_all(FILES["kubernetes.yaml"]))["spec"]["template"]["spec"]["containers"]
# The first is like Debian's default site.
OTHER_SITES = """
server { listen ADDRESS default_server; server_name _; return 404; }
server { listen ADDRESS; server_name other.test; return 410; }
"""
COMMANDS = {
    "docker": json.loads(re.search(r"^CMD (.*)", FILES["Dockerfile"], re.M)[1]),
    "compose": COMPOSED["command"],
    "kubernetes": CONTAINER["args"],
    "systemd": shlex.split(re.search(r"^ExecStart=\S+ (.*)", FILES["locale-gateway.service"], re.M)[1]),
}


def test_nginx_in_front(proxy, stage):
    shop = Shop()
    shop.routes["/api/old"] = lambda request: RedirectResponse(f"{request.base_url}api/new")
    gateway = proxy(shop, resources=things(), trustedProxies=["127.0.0.1"])
    config = (
        FILES["nginx.conf"]
        .replace("listen 80", "listen ADDRESS")
        .replace("listen [::]:80;", "")
        .replace("127.0.0.1:8080", gateway.url.removeprefix("http://"))
    )
    with nginx(config + OTHER_SITES) as url:
        client = stage.client(url)
        assert client.get("/de/api/things/1").json()["title"] == "Stuhl"
        forged = {"X-Forwarded-Host": "evil.test", "X-Forwarded-Prefix": "/evil"}
        assert client.get("/de/api/old", headers=forged).headers["location"] == f"{url}/de/api/new"
        raw_get(url, "/de/api/kg%2Fs?b=%2B")
        assert gateway.seen[-1].target == "/api/kg%2Fs?b=%2B"
        assert client.get("/de/api/things/1", headers={"Host": "other.test"}).status_code == 410
        # As under HTTP/3, the request names its host without a Host header.
        with connect(url) as connection:
            connection.sendall(f"GET {url}/de/api/old HTTP/1.0\r\n\r\n".encode())
            answer = b"".join(iter(lambda: connection.recv(65536), b""))
        assert f"location: {url}/de/api/new" in answer.decode().lower()


def test_compose_trusts_the_address_from_which_the_hosts_proxy_comes():
    """Docker passes a published port on from the bridge's own address."""
    [bridge] = yaml.safe_load(FILES["compose.yaml"])["networks"]["default"]["ipam"]["config"]
    trusted = re.fullmatch(r"\$\{TRUSTED_PROXIES:-(.*)\}", COMPOSED["environment"]["TRUSTED_PROXIES"])[1]
    assert ip_address(bridge["gateway"]) in ip_network(trusted) == ip_network(bridge["subnet"])
    assert COMPOSED["ports"] == ["127.0.0.1:8080:8080"]


@pytest.mark.parametrize("name", COMMANDS)
def test_each_command_serves_the_configuration(stage, cli, postgres, tmp_path, name):
    redis, port = Redis(tmp_path), free_port()
    variables = {
        "UPSTREAM_URL": stage.serve(create_api()),
        "STORE_URL": postgres.new_database(),
        "REDIS_URL": redis.url,
    }
    variables |= {"TRUSTED_PROXIES": "10.0.0.0/8", "ADMIN_TOKEN": secrets.token_urlsafe()}
    assert set(variables) == set(COMPOSED["environment"]) == set(re.findall(r"%env\((\w+)\)%", FILES["sites.yaml"]))
    arguments = [
        word.replace("/etc/locale-gateway", str(DEPLOY)).replace("0.0.0.0", "127.0.0.1") for word in COMMANDS[name]
    ]
    try:
        assert cli("check", "-c", DEPLOY / "sites.yaml", env=variables).stderr == ""
        with running([*GATEWAY, *arguments, "--port", port], port, env={**os.environ, **variables}):
            client = stage.client(f"http://127.0.0.1:{port}")
            probes = [
                CONTAINER[probe]["httpGet"]["path"] for probe in ("startupProbe", "livenessProbe", "readinessProbe")
            ]
            assert {client.get(path).json()["status"] for path in probes} == {"ok"}
            assert client.get("/de/api/articles/1").headers["content-language"] == "de"
    finally:
        redis.kill()


def test_the_image_has_what_the_build_needs_and_does_not_run_as_root():
    copied = [name for line in re.findall(r"^COPY ([^-].*) \S+$", FILES["Dockerfile"], re.M) for name in line.split()]
    assert copied == ["pyproject.toml", "README.md", "sites.yaml", "gateway"]
    assert all((ROOT / name).exists() and f"!{name}\n" in FILES["Dockerfile.dockerignore"] for name in copied)
    assert re.findall(r"^USER (\d+)", FILES["Dockerfile"], re.M) == ["10001"]
