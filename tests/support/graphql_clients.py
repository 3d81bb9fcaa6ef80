"""Apollo Client and urql, as processes."""

import json
import subprocess

from tests.support.programs import ROOT, npm_package, program


def read_by_clients(gateway, path, query, variables=None):
    """The German and the English data, which all four clients must agree on."""
    npm_package("@apollo/client")
    base = str(gateway.base_url).rstrip("/")
    script = ROOT / "tests/node/graphql-clients.mjs"
    command = [program("node"), script, f"{base}/de{path}", base + path, query, json.dumps(variables or {})]
    result = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert result.returncode == 0, result.stderr
    found = json.loads(result.stdout)
    german, english, _ = found["apollo"]
    assert found == {
        name: [german, english, german] for name in ("apollo", "apollo, persisted", "urql", "urql, persisted")
    }
    return german, english
