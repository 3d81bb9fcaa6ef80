"""A TCP relay on loopback that can fall silent, as a hung server does."""

import select
import socket
import socketserver
import threading
from contextlib import contextmanager, suppress


class Relay(socketserver.ThreadingTCPServer):
    daemon_threads = True
    block_on_close = False
    request_queue_size = 64

    def __init__(self, target_port):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.port = self.server_address[1]
        self.target_port = target_port
        self.is_hung = False
        self.has_ended = threading.Event()
        self.connections = set()
        self.stuck = set()

    def strand_connections(self):
        """Those that are open stay silent for good, and new ones work."""
        self.stuck |= self.connections


class _Handler(socketserver.BaseRequestHandler):
    def handle(self):
        relay = self.server
        relay.connections.add(self)
        with suppress(OSError), socket.create_connection(("127.0.0.1", relay.target_port)) as target:
            other = {self.request: target, target: self.request}
            while not relay.has_ended.is_set():
                ready, _, _ = select.select(list(other), [], [], 0.1)
                if relay.is_hung or self in relay.stuck:
                    relay.has_ended.wait(0.05)
                    continue
                for source in ready:
                    if not (data := source.recv(65536)):
                        return
                    other[source].sendall(data)


@contextmanager
def relay_to(port):
    with Relay(port) as relay:
        threading.Thread(target=relay.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield relay
        finally:
            relay.has_ended.set()
            relay.shutdown()
