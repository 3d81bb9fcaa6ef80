"""Real programs on loopback. Where one is missing a test skips, but in CI it fails."""

import json
import os
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager, suppress
from pathlib import Path
from urllib.parse import urlsplit

import psycopg
import pytest

from tests.support.ports import free_port

ROOT = Path(__file__).parents[2]
NODE_MODULES = ROOT / "tests/node/node_modules"
GATEWAY = [sys.executable, "-m", "gateway"]


def missing(reason):
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


def program(name, *folders):
    return shutil.which(name, path=os.pathsep.join([os.environ["PATH"], *map(str, folders)])) or missing(
        f"{name} is not installed"
    )


def npm_package(name):
    if not (NODE_MODULES / name).is_dir():
        missing(f"{name} is not installed: run npm install --prefix tests/node")
    return NODE_MODULES / name


def shared(name):
    """Others' files, which are not part of the project."""
    path = ROOT.parent / "shared" / name
    if not path.exists():
        pytest.skip(f"../shared/{name} is not there")
    return path


def eventually(check, seconds=15):
    """Wait for something that must happen. The limit is generous: this is no test of speed."""
    deadline = time.monotonic() + seconds
    while not (result := check()):
        assert time.monotonic() < deadline, "it did not happen"
        time.sleep(0.02)
    return result


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@contextmanager
def running(command, port, **options):
    options.setdefault("stdout", subprocess.DEVNULL)
    with subprocess.Popen(list(map(str, command)), **options) as process:
        try:
            eventually(lambda: is_listening(port) or process.poll() is not None, 40)
            assert process.poll() is None, f"{command} ended early"
            yield process
        finally:
            process.terminate()
            try:
                process.wait(20)
            except subprocess.TimeoutExpired:
                process.kill()


@contextmanager
def json_server(folder, tables):
    database, port = folder / "db.json", free_port()
    database.write_text(json.dumps(tables))
    script = npm_package("json-server") / "lib/cli/bin.js"
    with running([program("node"), script, database, "--host", "127.0.0.1", "--port", port, "--quiet"], port):
        yield f"http://127.0.0.1:{port}"


@contextmanager
def serving(config_path, *arguments, **options):
    """`locale-gateway serve` as a process of its own."""
    port = free_port()
    with running([*GATEWAY, "serve", "-c", config_path, "--port", port, *arguments], port, **options) as process:
        process.url = f"http://127.0.0.1:{port}"
        yield process


class Postgres:
    """A server of the tests' own, which they may stop and start again."""

    def __init__(self, prefix=()):
        self._prefix = prefix
        folders = sorted(Path("/usr/lib/postgresql").glob("*/bin"), reverse=True)
        self._initdb, self._postgres = program("initdb", *folders), program("postgres", *folders)
        self.port, self._databases = free_port(), 0
        self._folder = tempfile.mkdtemp(prefix="locale-gateway-")
        # PostgreSQL refuses to run as root.
        self._as = {"user": "postgres", "cwd": "/"} if os.geteuid() == 0 else {}
        if self._as:
            shutil.chown(self._folder, "postgres")
        options = ["-U", "gateway", "-A", "trust", "-E", "UTF8", "--no-locale", "--no-sync"]
        subprocess.run([self._initdb, self._folder, *options], check=True, capture_output=True, **self._as)
        self.start()

    def start(self):
        command = [*self._prefix, self._postgres, "-D", self._folder, "-h", "127.0.0.1", "-p", str(self.port), "-k", ""]
        self._process = subprocess.Popen(command, stderr=subprocess.DEVNULL, **self._as)
        eventually(lambda: self._execute("SELECT 1"), 40)

    def stop(self):
        self._process.send_signal(signal.SIGINT)
        self._process.wait(30)

    def remove(self):
        self.stop()
        shutil.rmtree(self._folder)

    def new_database(self, options=""):
        self._databases += 1
        assert self._execute(f"CREATE DATABASE store{self._databases} {options}")
        return f"postgresql://gateway:s3cret@127.0.0.1:{self.port}/store{self._databases}"

    def _execute(self, statement):
        with suppress(psycopg.OperationalError):
            with psycopg.connect(f"postgresql://gateway@127.0.0.1:{self.port}/postgres", autocommit=True) as connection:
                connection.execute(statement)
            return True


@contextmanager
def pgbouncer(url):
    """The same database through a pooler in transaction mode."""
    port, parts = free_port(), urlsplit(url)
    with tempfile.TemporaryDirectory() as folder:
        Path(folder).chmod(0o755)
        Path(folder, "pgbouncer.ini").write_text(
            f"[databases]\n* = host=127.0.0.1 port={parts.port} user=gateway\n"
            f"[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = {port}\nunix_socket_dir =\nauth_type = any\n"
            "pool_mode = transaction\ndefault_pool_size = 3\nserver_round_robin = 1\n"
        )
        command = [program("pgbouncer", "/usr/sbin"), Path(folder, "pgbouncer.ini")]
        with running(command, port, stderr=subprocess.DEVNULL, **({"user": "postgres"} if os.geteuid() == 0 else {})):
            yield url.replace(f":{parts.port}/", f":{port}/")


@contextmanager
def drf_server(folder, rows):
    data, port = folder / "regions.json", free_port()
    data.write_text(json.dumps(rows))
    with running(
        [sys.executable, "-P", ROOT / "tests/support/drf_site.py", data, port], port, stderr=subprocess.DEVNULL
    ):
        yield f"http://127.0.0.1:{port}"


def iso_codes(standard):
    """Debian's table of a standard, and the path of its catalogs."""
    table = Path(f"/usr/share/iso-codes/json/iso_{standard}.json")
    catalogs = f"/usr/share/locale/{{code}}/LC_MESSAGES/iso_{standard}.mo"
    if not (table.exists() and Path(catalogs.format(code="de")).exists()):
        missing("iso-codes is not installed")
    return json.loads(table.read_text())[standard], catalogs


@contextmanager
def nginx(http_block):
    with nginx_process(http_block) as process:
        yield process.url


@contextmanager
def nginx_process(http_block, prefix=()):
    """ADDRESS in the block stands for a free port on loopback."""
    port = free_port()
    with tempfile.TemporaryDirectory() as folder:
        Path(folder).chmod(0o755)
        paths = "".join(f"{kind}_temp_path {kind}; " for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi"))
        common = f"{paths} access_log off; default_type application/json; sendfile on; keepalive_requests 10000000;"
        text = f"daemon off; pid nginx.pid; events {{}} http {{ {common}\n{http_block.replace('ADDRESS', f'127.0.0.1:{port}')}\n}}"
        Path(folder, "nginx.conf").write_text(text)
        command = [*prefix, program("nginx", "/usr/sbin"), "-p", folder, "-c", "nginx.conf", "-e", "stderr"]
        with running(command, port) as process:
            process.url = f"http://127.0.0.1:{port}"
            yield process


class Redis:
    """A server of the test's own. After `kill` and `start`, it has what was last saved."""

    def __init__(self, folder, *options):
        self.port, self._folder, self._options = free_port(), folder, options
        self.url = f"redis://127.0.0.1:{self.port}/0"
        self.start()

    def start(self):
        command = [
            program("redis-server"),
            "--bind",
            "127.0.0.1",
            "--port",
            str(self.port),
            "--dir",
            self._folder,
            "--save",
            "",
            *map(str, self._options),
        ]
        self.process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
        eventually(lambda: is_listening(self.port))

    def ask(self, *command):
        command = [program("redis-cli"), "-p", self.port, *command]
        return subprocess.run(list(map(str, command)), capture_output=True, check=True, text=True).stdout

    def kill(self):
        self.process.kill()
        self.process.wait()
