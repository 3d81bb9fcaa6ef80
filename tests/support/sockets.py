"""Bytes on sockets, for what no HTTP library would send."""

import socket
import socketserver
import threading
from contextlib import contextmanager, suppress
from urllib.parse import urlsplit


def connect(url):
    parts = urlsplit(str(url))
    return socket.create_connection((parts.hostname, parts.port), timeout=20)


def raw_get(url, target, headers=""):
    """The whole answer to a GET whose target goes out exactly as written."""
    with connect(url) as connection:
        connection.sendall(f"GET {target} HTTP/1.1\r\nHost: gw.test\r\nConnection: close\r\n{headers}\r\n".encode())
        return b"".join(iter(lambda: connection.recv(65536), b""))


@contextmanager
def raw_server(answer):
    """Calls `answer(head, connection)` for each request, until it returns something false."""

    class Handler(socketserver.BaseRequestHandler):
        def handle(self):
            with suppress(OSError):
                while (head := self.request.recv(65536)) and answer(head, self.request):
                    pass

    class Server(socketserver.ThreadingTCPServer):
        daemon_threads = True
        block_on_close = False

    with Server(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_address[1]}"
        finally:
            server.shutdown()
