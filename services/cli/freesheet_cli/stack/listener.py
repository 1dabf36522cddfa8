"""The API's socket. It listens beyond loopback only with API keys, or if the operator allows it."""

import socket
from ipaddress import ip_address

from freesheet.jobs.settings import Settings
from freesheet_cli.exits import fail
from freesheet_cli.inputs import bad_flag

_BACKLOG = 2048


def listen(host: str, port: int, settings: Settings) -> socket.socket:
    try:
        found = socket.getaddrinfo(host or None, port, type=socket.SOCK_STREAM, flags=socket.AI_PASSIVE)
    except (socket.gaierror, UnicodeError):
        raise bad_flag("--host", f"{host} is not an address or a known name") from None
    family, *_, address = min(found, key=lambda entry: entry[0] != socket.AF_INET)
    if not (ip_address(address[0]).is_loopback or settings.api_keys or settings.allow_no_keys):
        raise bad_flag(
            "--host",
            f"anyone who can reach {address[0]} could use the service. Set FREESHEET_API_KEYS, "
            "or FREESHEET_ALLOW_NO_KEYS=true if something else guards it",
        )
    try:
        listener = socket.create_server(address, family=family, backlog=_BACKLOG)
    except OSError as error:
        fail(f"cannot listen on port {port}: {error.strerror}. Choose another with --port")
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # each connection inherits it
    return listener


def url_of(listener: socket.socket) -> str:
    host, port, *_ = listener.getsockname()
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
