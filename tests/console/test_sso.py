import json
from urllib.parse import unquote_plus

import pytest

from console.views import url
from junjo.logs import JsonFormatter
from operators.models import Operator
from tests.console.provider import Provider
from tests.console.support import Visitor, last_operation, words
from tests.console.test_operators import is_signed_in, sign_in

pytestmark = pytest.mark.one_database

ADA = {"email": "Ada@example.com", "email_verified": True}
DISCOVERY = "/.well-known/openid-configuration"
HOST = {"host": "127.0.0.1:8787"}


@pytest.fixture(scope="module")
def running_provider():
    with Provider() as provider:
        yield provider


@pytest.fixture
def provider(running_provider, settings, db):
    settings.OIDC_ISSUER, settings.OIDC_CLIENT_ID, settings.OIDC_CLIENT_SECRET = (
        running_provider.url,
        "junjo",
        "s",
    )
    running_provider.intercept, running_provider.edits = None, {}
    return running_provider


def sign_on(provider, subject, query="", **claims):
    visitor = Visitor(headers=HOST)
    there = visitor.get(url("sso") + query).url
    assert "code_challenge_method=S256" in there
    return visitor.get(provider.approve(there, provider.account(subject, **claims)))


def test_an_operator_whom_an_owner_added_is_found_by_address_once_and_then_by_account(provider, owner):
    owner.send("operator-create", username="ada", email="ada@example.com", role="moderator")
    response = sign_on(provider, "1", "?next=/console/games/", **ADA)
    assert (response.url, is_signed_in(response.client)) == ("/console/games/", True)
    assert (last_operation().actor, last_operation().details["via"]) == ("web:ada", "sso")
    assert sign_in("ada", "").status_code == 200

    assert is_signed_in(sign_on(provider, "1", email="renamed@example.com").client)
    assert "Another account has that email address" in words(sign_on(provider, "2", **ADA))
    owner.send("operator-email", Operator.objects.get(username="ada").id, untie="on", email=ADA["email"])
    assert [is_signed_in(sign_on(provider, subject, **ADA).client) for subject in "21"] == [True, False]


@pytest.mark.parametrize(
    "claims",
    [
        {"email": "kim@example.com"},
        {"email": "kim@example.com", "email_verified": "false"},
        {"email": "\u212aim@example.com", "email_verified": True},
        {"email": "kim@example.com", "xms_edov": False},
        {"email": "kim@example.com", "xms_edov": True, "email_verified": False},
        {"email": "", "email_verified": True},
        {"email": ["kim@example.com"], "email_verified": True},
        {"preferred_username": "kim", "groups": ["ops"]},
    ],
)
def test_no_one_else_gets_in(provider, claims):
    Operator.objects.create_user("kim", "kim@example.com")
    Operator.objects.create_user("without-an-address")
    response = sign_on(provider, "kim", **claims)
    assert "No owner has added this account" in words(response)
    assert (is_signed_in(response.client), Operator.objects.count()) == (False, 2)
    assert (last_operation().action, last_operation().status) == ("operator.login", "failure")


@pytest.mark.parametrize(
    ("name", "has", "lacks"),
    [
        ("groups", {"groups": ["a", "ops"]}, {"groups": "devops"}),
        ("realm.roles", {"realm": {"roles": ["ops"]}}, {"realm": "ops"}),
        ("https://example.com/team", {"https://example.com/team": "ops"}, {}),
    ],
)
def test_a_claim_adds_an_operator_for_as_long_as_they_have_it(provider, owner, settings, name, has, lacks):
    settings.OIDC_CLAIM, settings.OIDC_CLAIM_VALUE = name, "ops"
    for _ in range(2):
        assert is_signed_in(sign_on(provider, "3", preferred_username="owner", **has).client)
    added = Operator.objects.exclude(id=owner.operator.id).get()
    assert (added.username[:6], added.role, added.has_usable_password()) == ("owner-", "viewer", False)
    assert not is_signed_in(sign_on(provider, "3", **lacks).client)


def test_a_second_factor_is_still_asked_for(provider, settings):
    settings.REQUIRE_SECOND_FACTOR = True
    Operator.objects.create_user("ada", "ada@example.com")
    response = sign_on(provider, "1", **ADA)
    assert (response.url, is_signed_in(response.client)) == (url("login-code"), False)


def test_a_callback_works_once_and_only_in_the_browser_that_set_out(provider):
    Operator.objects.create_user("ada", "ada@example.com")
    visitor, stranger = Visitor(headers=HOST), Visitor(headers=HOST)
    back = provider.approve(visitor.get(url("sso")).url, provider.account("1", **ADA))
    for address in (back, url("sso-callback"), f"{url('sso-callback')}?error=access_denied&state=%00"):
        assert "did not confirm" in words(stranger.get(address))
    assert visitor.get(back).status_code == 302
    assert "did not confirm" in words(visitor.get(back))
    assert not is_signed_in(stranger)


def test_a_token_for_another_sign_in_is_refused(provider):
    Operator.objects.create_user("ada", "ada@example.com")
    visitor = Visitor(headers=HOST)
    there = visitor.get(url("sso")).url.replace("nonce=", "nonce=other")
    assert "did not confirm" in words(visitor.get(provider.approve(there, provider.account("1", **ADA))))


@pytest.fixture
def ada(db):
    return Operator.objects.create_user("ada", "ada@example.com")


@pytest.mark.parametrize("flag", [True, "1"])
def test_entras_own_claim_verifies_an_address(provider, ada, flag):
    assert is_signed_in(sign_on(provider, "1", email="ada@example.com", xms_edov=flag).client)


SECRET_READERS = {
    "decoded": lambda request: request.authorization and unquote_plus(request.authorization.password),
    "as sent": lambda request: request.authorization and request.authorization.password,
    "posted": lambda request: request.form.get("client_secret"),
}


@pytest.mark.parametrize(
    ("listed", "reader", "tries"),
    [
        (["client_secret_basic"], "decoded", 1),
        (["client_secret_basic"], "as sent", 2),
        (["client_secret_post"], "posted", 1),
        (["client_secret_basic", "client_secret_post"], "posted", 3),
    ],
)
def test_the_secret_reaches_a_provider_however_it_reads_one(provider, ada, settings, listed, reader, tries):
    settings.OIDC_CLIENT_SECRET, seen = "a+b/c%20d=", []

    def check_client(request):
        if request.path == "/oauth2/token":
            seen.append(SECRET_READERS[reader](request))
            return None if seen[-1] == settings.OIDC_CLIENT_SECRET else ({"error": "invalid_client"}, 401)
        return None

    provider.intercept = check_client
    provider.edits[DISCOVERY] = lambda found: found | {"token_endpoint_auth_methods_supported": listed}
    assert (is_signed_in(sign_on(provider, "1", **ADA).client), len(seen)) == (True, tries)


@pytest.mark.parametrize("answer", [("", 403), ("a.signed.token", 200)])
def test_a_whole_id_token_needs_no_user_info(provider, ada, answer, caplog):
    provider.intercept = lambda request: answer if request.path == "/userinfo" else None
    assert is_signed_in(sign_on(provider, "1", **ADA).client)
    assert "without the provider's user info" in caplog.text


def test_user_info_of_someone_else_is_refused(provider, ada):
    provider.edits["/userinfo"] = lambda found: found | {"sub": "2"}
    assert "did not confirm" in words(sign_on(provider, "1", **ADA))


def test_keys_that_cannot_be_read_are_passed_over(provider, ada):
    odd = [{"kty": "AKP", "kid": "a", "pub": "AA"}, {"kty": "EC", "crv": "BP-256", "x": "AA", "y": "AA"}, {}]
    provider.edits["/jwks"] = lambda found: {"keys": odd + found["keys"]}
    assert is_signed_in(sign_on(provider, "1", **ADA).client)


@pytest.mark.parametrize(
    ("claims", "told"),
    [({}, "sent no `groups` claim"), ({"groups": ["/ops"]}, "`groups` claim lacks the value")],
)
def test_the_logs_name_the_claim_that_is_missing(provider, settings, caplog, claims, told):
    settings.OIDC_CLAIM, settings.OIDC_CLAIM_VALUE = "groups", "ops"
    sign_on(provider, "1", **ADA, **claims)
    assert told in caplog.text and told in last_operation().error_message


def test_the_log_names_both_issuers_whole(provider, ada, settings, caplog):
    discovery = provider.http.get(provider.url + DISCOVERY).json()
    provider.intercept = lambda request: discovery if request.path.startswith("/realms/") else None
    settings.OIDC_ISSUER += "/realms/studio"
    assert "did not confirm" in words(sign_on(provider, "1", **ADA))
    (line,) = [json.loads(JsonFormatter().format(one)) for one in caplog.records if hasattr(one, "fields")]
    assert (line["issuer"].rstrip("/"), line["expected"]) == (provider.url, f"{provider.url}/realms/studio")


def test_a_provider_that_is_not_there_leaves_the_password_form(provider, settings):
    settings.OIDC_ISSUER += "/no-such-realm"
    assert "could not be reached" in words(Visitor().get(url("sso")))
    settings.OIDC_ISSUER = ""
    assert Visitor().get(url("sso")).status_code == 404
    assert "Continue with" not in words(Visitor().get(url("login")))


@pytest.mark.parametrize(
    "variables",
    [
        {"JUNJO_OIDC_ISSUER": "https://id.example.com"},
        {
            "JUNJO_OIDC_ISSUER": "http://id.example.com",
            "JUNJO_OIDC_CLIENT_ID": "a",
            "JUNJO_OIDC_CLIENT_SECRET": "b",
        },
        {"JUNJO_OIDC_CLAIM": "groups"},
    ],
)
def test_a_half_made_setting_stops_the_start_in_one_line(deployment, variables):
    result = deployment.run("check", **variables)
    (line,) = result.stderr.splitlines()
    assert (result.returncode, next(iter(variables)) in line) == (1, True)
