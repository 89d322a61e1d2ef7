"""Guests, and identity tokens that are signed with real keys."""

import base64
import hmac
import json
import time

import pytest

from games.models import Player
from junjo.errors import SignInFailure
from players.providers.presets import PRESETS
from tests.support.database import every_row
from tests.support.providers import AUDIENCE, ISSUER, SHARED_SECRET, id_token, signing_key
from tests.support.servers import ROOT
from tests.support.tokens import GUEST_SECRET, GUESTS, configure, sign_in

STUDIO = {"issuer": ISSUER, "audience": AUDIENCE, "secret": SHARED_SECRET}


def outcome(api, **body):
    """The player's id, or why there is none."""
    response = sign_in(api, **body)
    if response.status == 201:
        return response.body["userId"]
    assert response.error == (401, "sign_in_failed")
    return response.body["reason"]


def encoded(*parts):
    raw = [part if isinstance(part, bytes) else json.dumps(part).encode() for part in parts]
    return ".".join(base64.urlsafe_b64encode(part).decode().rstrip("=") for part in raw)


def test_a_guest_is_the_same_player_each_time_and_another_in_another_game(api, outsider):
    assert outcome(api, guestSecret=GUEST_SECRET) == "guests_off"
    for game in (api, outsider):
        configure(game, signIn=GUESTS).ok()
    guest = outcome(api, guestSecret=GUEST_SECRET)
    assert guest.startswith("guest-") and guest == outcome(api, guestSecret=GUEST_SECRET)
    assert guest not in (outcome(outsider, guestSecret=GUEST_SECRET), outcome(api, guestSecret="x" * 32))
    assert outcome(api, guestSecret="x" * 31) == "short_secret"
    assert Player.objects.filter(game_id=api.game_id).count() == 2


def test_neither_a_secret_nor_a_token_is_stored_even_with_an_idempotency_key(api, admin):
    configure(api, signIn=GUESTS).ok()
    once = {"idempotency-key": "once"}
    responses = [
        sign_in(api, once, guestSecret=GUEST_SECRET),
        *(api.post("/v1/users/ada/tokens", headers=once) for _ in range(2)),
        admin.post(f"/v1/admin/games/{api.game_id}/users/ada/tokens", headers=once),
    ]
    tokens = {response.ok()["token"] for response in responses}
    assert len(tokens) == 4 and {response.headers["cache-control"] for response in responses} == {"no-store"}
    stored = str(list(every_row()))
    assert not [secret for secret in (*tokens, GUEST_SECRET[10:]) if secret in stored]


@pytest.mark.parametrize(
    "body", [{}, {"idToken": "a", "guestSecret": "b"}, {"idToken": 7}, {"idToken": "\0"}]
)
def test_a_body_of_the_wrong_shape_is_a_bad_request(api, body):
    assert sign_in(api, **body).error == (400, "bad_request")


def test_an_unknown_game_is_named_as_the_reason(api):
    api.game_id = "nothing"
    assert outcome(api, guestSecret=GUEST_SECRET) == "unknown_game"


def test_each_claim_is_checked(api):
    configure(api, signIn={"studio": STUDIO | {"requiredClaims": {"verified": True}}, **GUESTS}).ok()
    now = int(time.time())
    for claims, expected in [
        ({}, "ada"),
        ({"sub": "auth0|Ada"}, "auth0|Ada"),
        ({"sub": 1234}, "1234"),
        ({"iss": ISSUER.rstrip("/")}, "unknown_issuer"),
        ({"iss": None}, "unknown_issuer"),
        ({"iss": [ISSUER]}, "unknown_issuer"),
        ({"aud": ["another", AUDIENCE]}, "ada"),
        ({"aud": f"not-{AUDIENCE}"}, "wrong_audience"),
        ({"aud": {AUDIENCE: 1}}, "wrong_audience"),
        ({"aud": None}, "wrong_audience"),
        ({"verified": [False, True]}, "ada"),
        ({"verified": 1}, "wrong_claim"),
        ({"verified": None}, "wrong_claim"),
        ({"exp": now - 20}, "ada"),
        ({"exp": now - 61}, "expired"),
        ({"exp": None}, "no_expiry"),
        ({"exp": str(now + 600)}, "no_expiry"),
        ({"nbf": now + 50}, "ada"),
        ({"nbf": now + 600}, "not_yet_valid"),
        ({"nbf": "soon"}, "not_yet_valid"),
        *(({"sub": subject}, "bad_user_id") for subject in (None, "", True, ["ada"], "x" * 256, "a\0")),
        ({"sub": "guest-1234"}, "reserved_prefix"),
    ]:
        assert outcome(api, idToken=id_token(**{"verified": True, **claims})) == expected, claims


def test_text_that_is_no_jwt_never_signs_in(api):
    configure(api, signIn={"studio": STUDIO}).ok()
    claims = {"iss": ISSUER, "aud": AUDIENCE, "sub": "ada", "exp": 2**40}
    for text in ["x", "a.b.c", "é.é.é", encoded(["alg"], claims, b""), encoded({"alg": "HS256"}, [], b"")]:
        assert outcome(api, idToken=text) == "malformed", text
    for header in [{"alg": "none"}, {"alg": ["HS256"]}, {"alg": "HS256", "crit": 5}, {"alg": "HS256"}]:
        assert outcome(api, idToken=encoded(header, claims, b"")) == "bad_signature", header
    assert outcome(api, idToken=id_token("another secret of at least 32 characters")) == "bad_signature"
    assert outcome(api, idToken=id_token(signing_key("ES256", "ec"))) == "bad_signature"
    assert not Player.objects.exists()


def test_a_header_cannot_choose_the_keys_or_their_family(api, key_server):
    key, stranger = signing_key("RS256", "first"), signing_key("ES256", "ec")
    shared = {"kty": "oct", "kid": "shared", "k": encoded(SHARED_SECRET.encode())}
    key_server.publish(key, shared)
    configure(api, signIn={"studio": STUDIO | {"secret": None, "jwksUrl": key_server.url}}).ok()
    claims = {"iss": ISSUER, "aud": AUDIENCE, "sub": "ada", "exp": 2**40}
    unsigned = encoded({"alg": "HS256", "kid": "first"}, claims)
    public_key_as_secret = hmac.digest(key.as_pem(private=False), unsigned.encode(), "sha256")
    for forged in [
        encoded({"alg": "none", "kid": "first"}, claims, b""),
        f"{unsigned}.{encoded(public_key_as_secret)}",
        id_token(SHARED_SECRET, {"kid": "shared"}),
        id_token(stranger, {"kid": "first"}),
        id_token(stranger, {"jwk": stranger.as_dict(private=False), "jku": f"{key_server.url}?mine"}),
        encoded({"alg": "RS256", "kid": {"a": 1}}, claims, b"x"),
    ]:
        assert outcome(api, idToken=forged) == "bad_signature"
    assert outcome(api, idToken=id_token(key)) == "ada"
    assert set(key_server.requests) == {"/jwks.json"}


def test_the_same_subject_of_two_issuers_is_two_players(api):
    other = STUDIO | {"issuer": "https://other.example", "userIdPrefix": "other:", "userIdClaim": "uid"}
    configure(api, signIn={"studio": STUDIO, "other": other}).ok()
    assert outcome(api, idToken=id_token(sub="1234")) == "1234"
    assert outcome(api, idToken=id_token(iss=other["issuer"], uid="1234")) == "other:1234"
    assert outcome(api, idToken=id_token(sub="other:1234")) == "reserved_prefix"


def test_providers_may_share_an_issuer_and_the_nearest_miss_is_reported(api):
    beta = STUDIO | {"audience": "beta", "userIdPrefix": "beta:"}
    configure(api, signIn={"beta": beta, "live": STUDIO}).ok()
    assert [outcome(api, idToken=id_token(aud=aud)) for aud in ("beta", AUDIENCE)] == ["beta:ada", "ada"]
    assert {outcome(api, idToken=id_token(aud=aud, exp=1)) for aud in ("beta", AUDIENCE)} == {"expired"}


UNITY = "https://player-auth.services.api.unity.com"
# A preset's values, the key, the claims of its provider's tokens, and changes that make one another game's.
SHAPES = {
    "firebase": (
        {"project": "otters"},
        ("RS256", "first"),
        {"iss": "https://securetoken.google.com/otters", "aud": "otters"},
        [{"aud": "minks"}, {"iss": "https://securetoken.google.com/minks"}],
    ),
    "supabase": (
        {"reference": "abc"},
        ("ES256", None),
        {"iss": "https://abc.supabase.co/auth/v1", "aud": "authenticated", "role": "authenticated"},
        [{"iss": "https://xyz.supabase.co/auth/v1"}, {"role": "anon"}, {"sub": None}],
    ),
    "auth0": (
        {"domain": "otters.eu.auth0.com", "audience": "https://api"},
        ("RS256", "first"),
        {
            "iss": "https://otters.eu.auth0.com/",
            "aud": ["https://api", "https://otters.eu.auth0.com/userinfo"],
        },
        [{"aud": "https://other"}, {"iss": "https://otters.eu.auth0.com"}],
    ),
    "clerk": (
        {"domain": "clerk.otters.example"},
        ("RS256", "first"),
        {"iss": "https://clerk.otters.example", "aud": None},
        [{"aud": "another-service"}, {"iss": "https://clerk.minks.example"}],
    ),
    "unity": (
        {"project": "p1", "environment": "production"},
        ("RS256", "first"),
        {"iss": UNITY, "aud": ["idd:d", "envName:production", "envId:e", "upid:p1"]},
        [{"aud": ["envName:production", "upid:p2"]}, {"aud": ["envName:staging", "upid:p1"]}],
    ),
    "epic": (
        {"client": "c1", "deployment": "d1"},
        ("RS256", "first"),
        {"iss": "https://api.epicgames.dev/auth/v1/oauth", "aud": "c1", "pfdid": "d1"},
        [{"aud": "c2"}, {"pfdid": "d2"}],
    ),
}


@pytest.mark.parametrize("name", PRESETS)
def test_each_preset_takes_its_providers_tokens_and_no_other_games(api, key_server, name):
    values, which, claims, strangers = SHAPES[name]
    key, provider = signing_key(*which), PRESETS[name].provider(**values)
    key_server.publish({"kty": "AKP", "kid": "new"}, {"kty": "RSA", "n": 5}, {}, key)
    path = "/" + provider["jwksUrl"].split("/", 3)[3]
    configure(api, signIn={name: provider | {"jwksUrl": f"http://127.0.0.1:{key_server.port}{path}"}}).ok()
    assert outcome(api, idToken=id_token(key, {"typ": "JWT", "cat": "x" * 600}, **claims)) == "ada"
    for changes in strangers:
        assert outcome(api, idToken=id_token(key, **claims | changes)) in list(SignInFailure), changes
    assert key_server.requests == [path]


@pytest.mark.filterwarnings("ignore:EdDSA is deprecated")  # As the server does.
def test_an_eddsa_key_works_and_an_empty_set_is_explained(api, key_server):
    key_server.publish()
    configure(api, signIn={"studio": STUDIO | {"secret": None, "jwksUrl": key_server.url}}).ok()
    assert "shared secret" in sign_in(api, idToken=id_token()).message
    key_server.publish(signing_key("EdDSA", "ed"))
    assert outcome(api, idToken=id_token(signing_key("EdDSA", "ed"))) == "ada"


def test_a_banned_player_cannot_sign_in_until_the_ban_ends(api, travel):
    configure(api, signIn=GUESTS).ok()
    guest = outcome(api, guestSecret=GUEST_SECRET)
    ban = api.post("/v1/bans", {"userId": guest, "reason": "Hush", "expiresAt": "2999-01-01T00:00:00Z"}).ok()
    refused = sign_in(api, guestSecret=GUEST_SECRET)
    assert refused.error == (403, "banned") and refused.body["expiresAt"] == ban["expiresAt"]
    assert "Hush" not in str(refused.body)
    travel(days=365 * 1000)
    assert outcome(api, guestSecret=GUEST_SECRET) == guest


def test_the_manual_names_every_reason():
    page = (ROOT / "docs/sign-in.md").read_text()
    assert [reason for reason in SignInFailure if f"`{reason}`" not in page] == []
