import os
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.ports import free_port
from tests.support.programs import ROOT, program, running, serving
from tests.support.shop import Shop
from tests.support.stage import client_for


@pytest.mark.parametrize("origin", ["wheel", "git"])
def test_the_demo_runs_outside_the_checkout(tmp_path, origin):
    if origin == "wheel":
        build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, ROOT]
        subprocess.run(build, check=True, capture_output=True)
        [package] = tmp_path.glob("*.whl")
    elif program("git") and (ROOT / ".git").exists():
        package = f"git+{ROOT.as_uri()}"
    else:
        pytest.skip("this is not a git checkout")
    install = [
        "install",
        "--no-deps",
        "--no-build-isolation",
        "--no-index",
        "--no-compile",
        "--target",
        "site",
        package,
    ]
    subprocess.run([sys.executable, "-m", "pip", *install], check=True, capture_output=True)

    port = free_port()
    command = [sys.executable, "site/bin/locale-gateway", "demo", "--port", port]
    environment = {**os.environ, "PYTHONPATH": str(tmp_path / "site")}
    with (
        Path("out.txt").open("w") as out,
        running(command, port, env=environment, stdout=out),
        client_for(f"http://127.0.0.1:{port}") as client,
    ):
        assert client.get("/de/api/countries/AT").json()["name"] == "Österreich"
        assert 0 < len(client.get("/kw/api/countries?itemsPerPage=100").json()["hydra:member"]) < 100
        commands = [line for line in Path("out.txt").read_text().splitlines() if line.startswith("curl ")]
        program("curl")
        answers = [
            subprocess.run([*shlex.split(line), "-sSf"], capture_output=True, check=True).stdout for line in commands
        ]
        expected = [
            "Österreich",
            "Autriche",
            '"de-CH"',
            "Ägypten",
            "Almayn",
            "title_de",
            "Boulangerie",
            "Bäckerei",
            "Soupe",
            "fra",
        ]
        assert [word for word, answer in zip(expected, answers, strict=True) if word.encode() not in answer] == []
    assert str(tmp_path / "site/gateway/cli/demo/sites.yaml") in Path("out.txt").read_text()


def test_check(cli):
    assert "languages en, de, de-CH, fr, kw" in cli("check", "-c", ROOT / "sites.yaml").stdout
    Path("sites.yaml").write_text("languages: [en]\nupstream: x\ncach: false\n")
    assert [line[:13] for line in cli("check", status=1).stderr.splitlines()] == ["sites.yaml:2:", "sites.yaml:3:"]


def test_serve(stage, cli):
    Path("sites.yaml").write_text(f"languages: [en, de]\nupstream: {stage.serve(Shop())}\n")
    with serving("sites.yaml") as process:
        response = stage.client(process.url).get("/de/api/things/1")
        assert (response.json()["title"], len(response.headers.get_list("date"))) == ("Chair", 1)
        assert "cannot listen on" in cli("serve", "--port", process.url.rsplit(":", 1)[1], status=1).stderr
