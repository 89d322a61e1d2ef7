"""Where a webhook may go: reading its URL, and telling public addresses from the rest."""

import re
import socket
from base64 import b64encode
from ipaddress import IPv4Address, IPv6Address, ip_network
from typing import NamedTuple
from urllib.parse import quote, unquote, unquote_to_bytes, urlsplit

import idna

Address = IPv4Address | IPv6Address

_DEFAULT_PORTS = {"http": 80, "https": 443}
_HOST_NAME = re.compile(r"(?:[a-z0-9_-]{1,63}\.)*[a-z0-9_-]{1,63}\.?")
_ENDS_IN_A_NUMBER = re.compile(r"(?:.*\.)?(?:[0-9]+|0x[0-9a-f]*)\.?")
# Parsers disagree about these, so a URL that holds one has no single meaning.
_AMBIGUOUS = re.compile(r"[\x00-\x1f\x7f\\]|^\s|\s$")
_LEFT_UNQUOTED = "%/?:@!$&'()*+,;=[]"

_PRIVATE = [
    ip_network(network)
    for network in (
        *("0.0.0.0/8", "10.0.0.0/8", "100.64.0.0/10", "127.0.0.0/8", "169.254.0.0/16"),
        *("172.16.0.0/12", "192.168.0.0/16", "::/127", "fc00::/7", "fe80::/10"),
    )
]
# Some versions of Python count these as global.
_SPECIAL = [ip_network(network) for network in ("192.0.0.0/24", "192.88.99.0/24", "2002::/16", "3fff::/20")]
_GLOBAL_UNICAST = ip_network("2000::/3")
_NAT64 = ip_network("64:ff9b::/96")


class Target(NamedTuple):
    scheme: str
    host: str | Address
    port: int
    path: str
    authorization: str | None

    @property
    def url_host(self) -> str:
        return f"[{self.host}]" if isinstance(self.host, IPv6Address) else str(self.host)

    @property
    def authority(self) -> str:
        return self.url_host if self.port == _DEFAULT_PORTS[self.scheme] else f"{self.url_host}:{self.port}"

    @property
    def is_plainly_private(self) -> bool:
        """As far as can be told without a look-up."""
        if isinstance(self.host, str):
            return self.host.rstrip(".").rpartition(".")[2] == "localhost"
        return any(_unwrapped(self.host) in network for network in _PRIVATE)


def parse_url(url: str) -> Target:
    """Raises ValueError unless it is an http(s) URL. The one reading serves checking and sending."""
    parts = urlsplit(url)
    if _AMBIGUOUS.search(url) or parts.scheme not in _DEFAULT_PORTS or not parts.hostname or parts.port == 0:
        raise ValueError("not an http(s) URL")
    login = unquote_to_bytes(f"{parts.username or ''}:{parts.password or ''}")
    return Target(
        scheme=parts.scheme,
        host=_parse_host(parts.hostname),
        port=parts.port or _DEFAULT_PORTS[parts.scheme],
        path=quote((parts.path or "/") + (f"?{parts.query}" if parts.query else ""), safe=_LEFT_UNQUOTED),
        authorization=None if login == b":" else f"Basic {b64encode(login).decode()}",
    )


def without_secrets(url: str) -> str:
    """Only the scheme, host and port. For Discord and Slack the rest of a URL is the credential."""
    try:
        target = parse_url(url)
    except ValueError:  # Only an import can have stored it.
        return "(unreadable URL)"
    return f"{target.scheme}://{target.authority}"


def is_public(address: Address) -> bool:
    address = _unwrapped(address)
    if address.is_multicast or any(address in network for network in _SPECIAL):
        return False
    return address.is_global and (address.version == 4 or address in _GLOBAL_UNICAST)


def _parse_host(host: str) -> str | Address:
    if ":" in host and "%" not in host:
        return IPv6Address(host)
    name = unquote(host).lower()
    if not name.isascii():
        name = idna.encode(name, uts46=True).decode()
    if len(name) > 254 or not _HOST_NAME.fullmatch(name):
        raise ValueError("not a host name")
    if not _ENDS_IN_A_NUMBER.fullmatch(name):
        return name
    try:
        # This also reads the decimal, octal, hex and short spellings.
        return IPv4Address(socket.inet_aton(name.removesuffix(".")))
    except OSError:
        raise ValueError("not an IPv4 address") from None


def _unwrapped(address: Address) -> Address:
    """The IPv4 address that an IPv6 one stands for, if any."""
    if isinstance(address, IPv6Address) and (address.ipv4_mapped or address in _NAT64):
        return IPv4Address(address.packed[-4:])
    return address
