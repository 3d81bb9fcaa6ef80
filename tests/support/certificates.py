"""Self-signed certificates, made by the openssl program."""

import ssl
import subprocess
from pathlib import Path
from typing import NamedTuple

from tests.support.programs import program


class Certificate(NamedTuple):
    path: Path
    key: Path

    def server_context(self):
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        context.load_cert_chain(self.path, self.key)
        return context


def certificate_for(name):
    """`name` is such as DNS:api.test or IP:127.0.0.1. The files go into the test's own folder."""
    made = Certificate(Path("certificate.pem").absolute(), Path("key.pem").absolute())
    key = ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:prime256v1", "-nodes", "-keyout", made.key]
    names = ["-subj", "/CN=tests", "-addext", f"subjectAltName={name}"]
    subprocess.run(
        [program("openssl"), "req", "-x509", *key, *names, "-out", made.path], check=True, capture_output=True
    )
    return made
