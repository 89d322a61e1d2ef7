"""What stands in front of a server: host names, both address families, idle connections, wrong keys."""

import socket

import httpx
import pytest

from deployment.listener import listen
from tests.deployment.signing_in import browser, first_login, sign_in
from tests.support.environment import ADMIN_TOKEN
from tests.support.servers import Deployment

pytestmark = pytest.mark.one_database


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with Deployment(tmp_path_factory.mktemp("front"), migrated=True) as deployment:
        yield deployment.serve(
            JUNJO_ALLOWED_HOSTS="127.0.0.1,.junjo.example,junjo_1",
            JUNJO_KEEP_ALIVE_SECONDS=1,
            RATE_LIMIT_PER_MINUTE=1,
            RATE_LIMIT_BURST=10,
            WEB_CONCURRENCY=2,
        )


def test_another_host_is_refused_everywhere_but_for_probes(server):
    def status(path, host):
        headers = {"Host": host, "Authorization": f"Bearer {ADMIN_TOKEN}"}
        return httpx.get(server.url + path, headers=headers, trust_env=False).status_code

    paths = (
        "/ /v1/whoami /v1/admin/stats /api/audit-logs /docs /openapi.json /console/ /static/console/mark.svg"
    )
    assert {status(path, "other.example") for path in paths.split()} == {400}
    assert {status(path, "other.example") for path in ("/healthz", "/metrics")} == {200}
    assert {status("/v1/admin/stats", host) for host in ("EU.junjo.example:443", "junjo_1:8787")} == {200}
    assert status("/docs", "junjo_1") == 400


def test_wrong_secrets_do_not_use_up_a_keys_limit(server):
    api = server.new_game()
    api.get("/v1/whoami").ok()
    wrong = server.api(f"{api.token.partition('.')[0]}.wrong")
    assert {wrong.get("/v1/whoami").status for _ in range(30)} == {401}
    assert [api.get("/v1/whoami").status for _ in range(10)] == [200] * 9 + [429]


def test_an_idle_connection_is_closed_when_the_setting_says(server):
    with socket.create_connection(("127.0.0.1", server.port), timeout=30) as idle:
        idle.sendall(b"GET / HTTP/1.1\r\nHost: 127.0.0.1\r\n\r\n")
        assert idle.makefile("rb").read().startswith(b"HTTP/1.1 200")


def test_a_sign_in_through_an_undeclared_tls_proxy_names_the_setting(server):
    with browser(server.url) as operator:
        assert '<meta name="referrer" content="same-origin">' in operator.get("/console/login/").text
        refused = sign_in(operator, *first_login(server), origin=server.url.replace("http", "https"))
    assert (refused.status_code, "TRUST_PROXY=1" in refused.text) == (403, True)


@pytest.mark.skipif(not socket.has_dualstack_ipv6(), reason="needs IPv6")
def test_the_ipv6_wildcard_takes_ipv4_too():
    with listen("::", 0) as listener, socket.create_connection(("127.0.0.1", listener.getsockname()[1])):
        assert listener.accept()[1][0] == "::ffff:127.0.0.1"
