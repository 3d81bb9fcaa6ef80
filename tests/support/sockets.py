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
def raw_server(answer, tls=None):
    """Calls `answer(head, connection)` for each request, until it returns something false.

    With `tls`, a server's context, it then closes without close_notify, unless `answer` has called `unwrap`.
    """

    class Handler(socketserver.BaseRequestHandler):
        def handle(self):
            with suppress(OSError), tls.wrap_socket(self.request, server_side=True) if tls else self.request as peer:
                while (head := peer.recv(65536)) and answer(head, peer):
                    pass

    class Server(socketserver.ThreadingTCPServer):
        daemon_threads = True
        block_on_close = False

    with Server(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield f"{'https' if tls else 'http'}://127.0.0.1:{server.server_address[1]}"
        finally:
            server.shutdown()
