"""The nginx configuration and the settings of docs/deployment.md, as they are written there."""

import re
import secrets
import ssl
import subprocess
import sys
from contextlib import contextmanager

import pytest

from tests.deployment.signing_in import browser, first_login, is_signed_in, sign_in
from tests.support.environment import ADMIN_TOKEN
from tests.support.nginx import nginx
from tests.support.servers import ROOT, Deployment
from tests.support.streams import Stream

pytestmark = [pytest.mark.nginx, pytest.mark.one_database]

GUIDE = (ROOT / "docs" / "deployment.md").read_text()
SETTINGS = dict(re.findall(r"^(TRUST_PROXY|JUNJO_PUBLIC_URL)=(.+)$", GUIDE, re.M))
PUBLIC_URL = SETTINGS["JUNJO_PUBLIC_URL"]


@pytest.fixture(scope="module")
def deployment(tmp_path_factory):
    with Deployment(tmp_path_factory.mktemp("proxied"), migrated=True) as deployment:
        yield deployment


@pytest.fixture(scope="module")
def server(deployment):
    return deployment.serve(**SETTINGS)


@pytest.fixture(scope="module")
def tls(deployment):
    """Trusts the certificate that it leaves in the deployment's folder."""
    request = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=junjo"
    request += " -addext subjectAltName=IP:127.0.0.1 -keyout key.pem -out fullchain.pem"
    subprocess.run(request.split(), cwd=deployment.folder, check=True, capture_output=True)
    return ssl.create_default_context(cafile=deployment.folder / "fullchain.pem")


@contextmanager
def documented_proxy(deployment, server):
    config = re.search(r"```nginx\n(.*?)```", GUIDE, re.S)[1]
    config = config.replace("listen 443", "listen 127.0.0.1:PORT").replace(":8787", f":{server.port}")
    with nginx(deployment.folder, config.replace("/etc/ssl/junjo", str(deployment.folder))) as port:
        yield f"https://127.0.0.1:{port}"


@pytest.fixture(scope="module")
def proxy(deployment, server, tls):
    with documented_proxy(deployment, server) as url:
        yield url


def test_an_operator_signs_in_over_tls(server, proxy, tls):
    with browser(proxy, verify=tls) as operator:
        refused = sign_in(operator, *first_login(server), origin="https://elsewhere.example")
        assert refused.status_code == 403
        answer = sign_in(operator, *first_login(server))
        assert (answer.status_code, answer.headers["location"]) == (302, "/console/")
        assert answer.headers["strict-transport-security"].startswith("max-age=31536000")
        assert {cookie.name for cookie in operator.cookies.jar if cookie.secure} == {"csrftoken", "sessionid"}
        assert is_signed_in(operator)


def test_the_public_origin_is_trusted_when_a_proxy_rewrites_the_host(server, proxy, tls):
    with browser(proxy, verify=tls, headers={"Host": "junjo-upstream"}) as operator:
        assert sign_in(operator, *first_login(server), origin=PUBLIC_URL).status_code == 302


def test_streams_and_the_body_limit_pass_through(server, proxy, tls):
    game = server.new_game()
    group, credential = game.group(), {"Authorization": f"Bearer {game.token}"}
    with Stream(f"{proxy}/v1/events/{group}", credential, tls=tls) as stream:
        game.member(group, "ann")
        assert stream.next().event == "member.joined"
    with browser(proxy, verify=tls, headers=credential) as client:
        assert client.post("/v1/groups", content=b" " * (2**20 + 1)).json()["code"] == "payload_too_large"


def test_over_plain_http_programs_are_answered_and_browsers_sent_on(server):
    with browser(server.url, headers={"Authorization": f"Bearer {ADMIN_TOKEN}"}) as direct:
        for path in ("/", "/healthz", "/metrics", "/openapi.json", "/v1/admin/games", "/api/audit-logs"):
            assert direct.get(path).status_code == 200, path
        assert direct.get("/console/login/").headers["location"] == f"{PUBLIC_URL}/console/login/"


def test_trusting_the_proxy_is_enough_to_sign_in_with_secure_cookies(deployment, server, tls):
    bare = deployment.serve(TRUST_PROXY=1)
    with documented_proxy(deployment, bare) as url, browser(url, verify=tls) as operator:
        sign_in(operator, *first_login(server))
        assert is_signed_in(operator)
        assert all(cookie.secure for cookie in operator.cookies.jar)
    with browser(bare.url) as operator:
        sign_in(operator, *first_login(server))
        assert is_signed_in(operator)


def test_djangos_deployment_check_is_clean(deployment):
    key = secrets.token_hex(32)
    result = deployment.run("check", "--deploy", "--fail-level=WARNING", **SETTINGS, JUNJO_SECRET_KEY=key)
    assert result.returncode == 0, result.stderr


@pytest.mark.parametrize(
    ("url", "trust", "told"),
    [
        ("HTTPS://Junjo.Example.com:443/", 1, "['https://junjo.example.com']"),
        ("https://[::1]:8443", 1, "['https://[::1]:8443']"),
        ("http://junjo.example.com", 1, "must look like https://"),
        ("https://example.com/junjo", 1, "with no path"),
        ("https://junjo.example.com", 0, "needs TRUST_PROXY=1"),
    ],
)
def test_the_public_url_is_read_as_browsers_write_it_or_refused(deployment, url, trust, told):
    command = [sys.executable, "-c", "import junjo.settings as s; print(s.CSRF_TRUSTED_ORIGINS)"]
    environment = deployment.environment(JUNJO_PUBLIC_URL=url, TRUST_PROXY=trust)
    result = subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True)
    assert told in (result.stdout + result.stderr).splitlines()[-1]
