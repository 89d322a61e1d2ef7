"""The operations log."""

from ipaddress import IPv4Network, IPv6Network, ip_network

from junjo import environment as env
from junjo.addresses import covers_loopback, is_loopback
from junjo.settings.base import DEBUG, HOST

OPERATIONS_RETENTION_DAYS = env.integer("JUNJO_OPERATIONS_RETENTION_DAYS", 0, maximum=36_500)
OPERATIONS_READS_PER_MINUTE = env.integer("JUNJO_OPERATIONS_READS_PER_MINUTE", 100)
OPERATIONS_READS_PER_HOUR = env.integer("JUNJO_OPERATIONS_READS_PER_HOUR", 1000)

OPERATIONS_AUTH_DISABLED = (
    env.choice("JUNJO_OPERATIONS_AUTH", "required", ("required", "disabled")) == "disabled"
)


def check_operations_auth(host: str) -> None:
    """`junjo serve` asks again, since its --host overrides HOST."""
    if OPERATIONS_AUTH_DISABLED and not (DEBUG and is_loopback(host)):
        raise env.SettingError(
            "JUNJO_OPERATIONS_AUTH=disabled needs JUNJO_DEBUG=true and a loopback HOST, such as 127.0.0.1"
        )


def _networks(name: str) -> list[IPv4Network | IPv6Network]:
    try:
        return [ip_network(item) for item in env.items(name)]
    except ValueError as error:
        raise env.SettingError(
            f"{name} must list addresses or networks, such as 10.0.0.0/24: {error}"
        ) from None


check_operations_auth(HOST)

MTLS_PROXIES = _networks("JUNJO_MTLS_PROXIES")
MTLS_PROXY_SECRET = env.text("JUNJO_MTLS_PROXY_SECRET")
if not MTLS_PROXY_SECRET and any(covers_loopback(network) for network in MTLS_PROXIES):
    raise env.SettingError(
        "JUNJO_MTLS_PROXIES trusts a loopback address, which every local process has:"
        " set JUNJO_MTLS_PROXY_SECRET too"
    )
