import json
from ipaddress import ip_network

import pytest
from django.test import Client

from audit.operations.mtls import common_name
from games.models import ApiKey
from junjo import clock
from tests.audit.operations_support import LOGS, basic, entry, logs, operator, refusal, report
from tests.support.environment import ADMIN_TOKEN

PURGE = f"{LOGS}/purge?before=2001-01-01"
UNAUTHORIZED = (401, "UNAUTHORIZED")
CSRF_TOKEN = "a" * 32


def session_of(signed_in):
    client = Client(enforce_csrf_checks=True)
    client.force_login(signed_in, backend="operators.lockout.OperatorBackend")
    client.cookies["csrftoken"] = CSRF_TOKEN
    return client


def test_every_route_needs_a_credential(anonymous, api):
    stored = report(api)
    for path in (LOGS, f"{LOGS}/stats", f"{LOGS}/stream", f"{LOGS}/{stored['id']}"):
        assert refusal(anonymous.get(path)) == UNAUTHORIZED
    assert refusal(anonymous.post(LOGS, entry())) == UNAUTHORIZED
    assert refusal(anonymous.delete(PURGE)) == UNAUTHORIZED


@pytest.mark.parametrize(("header", "scheme"), [("x-api-key", ""), ("authorization", "Bearer ")])
def test_a_key_or_the_admin_token_goes_in_either_header(anonymous, api, outsider, header, scheme):
    def read(token):
        return anonymous.get(LOGS, headers={header: scheme + token})

    report(outsider)
    assert (read(api.token).ok()["total"], read(ADMIN_TOKEN).ok()["total"]) == (0, 1)
    for wrong in (api.token[:-1], ADMIN_TOKEN + "x", "é", ""):
        assert refusal(read(wrong)) == UNAUTHORIZED
    ApiKey.objects.update(revoked_at=clock.now())
    assert refusal(read(api.token)) == UNAUTHORIZED


@pytest.mark.parametrize(
    ("role", "statuses"),
    [("viewer", [200, 403, 403]), ("moderator", [200, 201, 403]), ("owner", [200, 201, 200])],
)
def test_a_role_decides_what_an_operator_may_do(db, role, statuses):
    session = session_of(operator(role=role))
    for client, headers in (
        (Client(enforce_csrf_checks=True), basic()),
        (session, {"x-csrftoken": CSRF_TOKEN}),
    ):
        answers = [
            client.get(LOGS, headers=headers),
            client.post(LOGS, entry(), "application/json", headers=headers),
            client.delete(PURGE, headers=headers),
        ]
        assert [answer.status_code for answer in answers] == statuses


def test_a_session_needs_its_csrf_token_to_write(admin):
    session = session_of(operator())
    for content_type in ("application/json", "application/x-www-form-urlencoded", "multipart/form-data"):
        refused = session.generic("POST", LOGS, json.dumps(entry(targetName="&" * 2000)), content_type)
        assert (refused.status_code, refused.json()["error"]["code"]) == (403, "FORBIDDEN")
    assert session.delete(PURGE, headers={"x-csrftoken": "b" * 32}).status_code == 403
    assert logs(admin, "action=server.start") == logs(admin, "action=audit.purge") == []
    stored = session.post(LOGS, entry(), "application/json", headers={"x-csrftoken": CSRF_TOKEN})
    assert stored.json()["reportedBy"] == "web:ada"


def test_a_key_beside_a_session_is_only_a_key(api, outsider):
    report(outsider)
    session = session_of(operator())
    assert session.get(LOGS, headers={"x-api-key": api.token}).json()["total"] == 0
    assert session.get(LOGS, headers={"x-api-key": "wrong"}).status_code == 401


def test_a_deactivated_operator_is_refused(anonymous):
    ada = operator()
    session = session_of(ada)
    ada.is_active = False
    ada.save()
    assert session.get(LOGS).status_code == 401
    assert refusal(anonymous.get(LOGS, headers=basic())) == UNAUTHORIZED


def test_basic_takes_either_encoding_and_refuses_garbage(anonymous):
    operator()
    assert anonymous.get(LOGS, headers=basic(encoding="latin-1")).status == 200
    garbage = [{"authorization": f"Basic {text}"} for text in ("", "!", "é", "YWRh")]
    for headers in (*garbage, basic("a\0"), basic("x" * 5000), basic(password="\0"), basic("", "")):
        assert refusal(anonymous.get(LOGS, headers=headers)) == UNAUTHORIZED


@pytest.mark.parametrize("query", ["", "a&" * 2000])
def test_wrong_passwords_lock_the_name_out(anonymous, query):
    operator()
    guesses = [anonymous.get(f"{LOGS}?{query}", headers=basic(password="guess")) for _ in range(5)]
    assert [answer.status for answer in guesses] == [401, 401, 401, 401, 429]
    locked = anonymous.get(LOGS, headers=basic())
    assert (refusal(locked), locked.headers["Retry-After"]) == ((429, "RATE_LIMITED"), "900")


def test_wrong_passwords_are_recorded_until_the_lockout(anonymous, admin):
    operator()
    for headers in [basic(password="guess")] * 7 + [basic("a misplaced password")]:
        anonymous.get(LOGS, headers=headers)
    failures = logs(admin, "action=operator.login&status=failure")
    assert [found["actor"] for found in failures] == ["web:(unknown)"] + ["web:ada"] * 5
    assert "guess" not in str(failures)


def test_another_site_cannot_write_with_a_remembered_password(anonymous):
    operator()
    for origin, status in (("https://elsewhere.example", 403), ("null", 403), ("https://junjo.example", 201)):
        headers = basic() | {"origin": origin, "host": "junjo.example"}
        assert anonymous.post(LOGS, entry(), headers=headers).status == status


def test_a_page_is_not_challenged_for_a_password(anonymous):
    assert "Basic" in anonymous.get(LOGS).headers["WWW-Authenticate"]
    for headers in ({"cookie": "sessionid=expired"}, {"sec-fetch-site": "same-origin"}):
        assert "Basic" not in anonymous.get(LOGS, headers=headers).headers["WWW-Authenticate"]


@pytest.mark.parametrize(
    ("change", "status"),
    [
        ({}, 200),
        ({"junjo.peer_address": "::ffff:10.0.0.9"}, 200),
        ({"junjo.peer_address": "10.0.1.9", "REMOTE_ADDR": "10.0.0.9"}, 401),
        ({"HTTP_X_PROXY_SECRET": "é"}, 401),
        ({"HTTP_X_CLIENT_VERIFY": "FAILED:expired"}, 401),
        ({"HTTP_X_CLIENT_SUBJECT": "CN=stranger"}, 401),
        ({"HTTP_X_CLIENT_SUBJECT": "CN=gone"}, 401),
    ],
)
def test_only_the_trusted_proxy_can_name_a_certificate(db, settings, change, status):
    operator()
    operator("gone", is_active=False)
    environ = {
        "junjo.peer_address": "10.0.0.9",
        "HTTP_X_PROXY_SECRET": "shared",
        "HTTP_X_CLIENT_VERIFY": "SUCCESS",
        "HTTP_X_CLIENT_SUBJECT": "CN=ada,O=Studio",
    }
    assert Client().get(LOGS, **environ).status_code == 401
    settings.MTLS_PROXIES, settings.MTLS_PROXY_SECRET = [ip_network("10.0.0.0/24")], "shared"
    assert Client().get(LOGS, **environ | change).status_code == status


@pytest.mark.parametrize(
    ("subject", "name"),
    [
        (rb"emailAddress=a@b.example,CN=ada,O=Studio", "ada"),
        (rb"CN=zo\C3\AB\+1", "zoë+1"),
        (rb"O=x\,CN=ada,CN=bob", "bob"),
        (rb"O=x\\,CN=ada", "ada"),
        (rb"O=x\,CN=ada", None),
        (rb"CN=ada+CN=bob", None),
        (rb"CN=ada\00", None),
        (b"", None),
    ],
)
def test_the_common_name_is_read_with_its_escapes(subject, name):
    assert common_name(subject) == name


@pytest.mark.parametrize(
    ("change", "status"),
    [
        ({}, 200),
        ({"HTTP_HOST": "[::1]:8787"}, 200),
        ({"junjo.peer_address": "10.0.0.9"}, 401),
        ({"SERVER_NAME": "10.0.0.1"}, 401),
        ({"HTTP_HOST": "rebound.example"}, 401),
        ({"HTTP_X_FORWARDED_FOR": "10.0.0.9"}, 401),
    ],
)
def test_disabled_authentication_admits_only_this_machine(db, settings, change, status):
    local = {"junjo.peer_address": "127.0.0.1", "SERVER_NAME": "127.0.0.1", "HTTP_HOST": "localhost:8787"}
    settings.OPERATIONS_AUTH_DISABLED = True
    assert Client().get(LOGS, **local).status_code == 401
    settings.DEBUG = True
    assert Client().get(LOGS, **local | change).status_code == status
