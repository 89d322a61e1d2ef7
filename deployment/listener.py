import errno
import socket

from junjo.environment import SettingError

BACKLOG = 4096


def listen(host: str, port: int) -> socket.socket:
    """Take the port before anything else starts, so that a clash is one clear line."""
    try:
        family, _, _, _, address = socket.getaddrinfo(host.strip("[]"), port, type=socket.SOCK_STREAM)[0]
        both_families = address[0] == "::" and socket.has_dualstack_ipv6()
        return socket.create_server(address, family=family, backlog=BACKLOG, dualstack_ipv6=both_families)
    except (OSError, UnicodeError) as error:
        if getattr(error, "errno", None) == errno.EADDRINUSE:
            raise SettingError(f"port {port} on {host} is already in use; choose another with PORT") from None
        raise SettingError(f"cannot listen on {host}:{port} (see HOST and PORT): {error}") from None


def address_of(listener: socket.socket) -> str:
    """A URL at which this machine reaches the listener."""
    host, port = listener.getsockname()[:2]
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
