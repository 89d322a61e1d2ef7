"""Network addresses, as sockets and settings spell them."""

from collections.abc import Iterable
from ipaddress import IPv4Network, IPv6Network, ip_address, ip_network

_LOOPBACK = (ip_network("127.0.0.0/8"), ip_network("::1"))


def is_within(address: str, networks: Iterable[IPv4Network | IPv6Network]) -> bool:
    try:
        parsed = ip_address(address)
    except ValueError:
        return False
    # A dual-stack socket spells an IPv4 peer as ::ffff:10.0.0.1.
    parsed = getattr(parsed, "ipv4_mapped", None) or parsed
    return any(parsed in network for network in networks)


def is_loopback(host: str) -> bool:
    return host.lower() == "localhost" or is_within(host.strip("[]"), _LOOPBACK)


def covers_loopback(network: IPv4Network | IPv6Network) -> bool:
    return any(network.overlaps(loopback) for loopback in _LOOPBACK)
