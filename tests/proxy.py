"""A TCP proxy on loopback, which stands for the one address of a managed Redis."""

import select
import socket
import socketserver
import threading
from contextlib import suppress


class _Relay(socketserver.BaseRequestHandler):
    def handle(self):
        with suppress(OSError), socket.create_connection(("127.0.0.1", self.server.target)) as upstream:
            tls = self.server.tls
            with tls.wrap_socket(self.request, server_side=True) if tls else self.request as client:
                other = {client: upstream, upstream: client}
                for end in other:
                    end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                while True:
                    for end in select.select(list(other), [], [])[0]:
                        if not (data := end.recv(2**16)):
                            return
                        other[end].sendall(data)


class Proxy(socketserver.ThreadingTCPServer):
    """New connections go to the port `target`; open ones stay where they are. `tls` is a server context."""

    daemon_threads = True
    request_queue_size = 128

    def __init__(self, target, tls=None):
        super().__init__(("127.0.0.1", 0), _Relay)
        self.port, self.target, self.tls = self.server_address[1], target, tls

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=(0.05,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()
