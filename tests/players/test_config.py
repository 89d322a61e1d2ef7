import pytest

from audit.models import Operation
from players.models import SignInProvider
from tests.support.providers import AUDIENCE, ISSUER, SHARED_SECRET, id_token
from tests.support.tokens import GUESTS, configure, sign_in

STUDIO = {"issuer": ISSUER, "audience": AUDIENCE, "secret": SHARED_SECRET}
KEYED = {"issuer": ISSUER, "audience": None, "jwksUrl": "https://id.example/jwks"}


def test_a_game_starts_with_no_provider_and_the_default_limits(api):
    config = configure(api).ok()["config"]
    assert config["signIn"] == {}
    assert config["players"] == {
        "requestsPerMinute": 300,
        "writesPerDay": 2000,
        "signInsPerMinute": 60,
        "newGuestsPerHour": 20,
        "editName": True,
    }


def test_the_secret_is_never_shown_and_what_is_read_can_be_sent_back(api):
    config = configure(api, signIn={"studio": STUDIO, **GUESTS}).ok()["config"]
    assert config["signIn"]["studio"]["hasSecret"] is True
    assert SHARED_SECRET not in str(config) + str(list(Operation.objects.values()))
    rows = list(SignInProvider.objects.order_by("name").values())
    assert configure(api, **config).ok()["config"] == config
    assert list(SignInProvider.objects.order_by("name").values()) == rows
    sign_in(api, idToken=id_token()).ok()


def test_a_change_keeps_the_other_fields_and_null_removes_a_provider(api):
    configure(api, signIn={"studio": STUDIO | {"requiredClaims": {"env_name": "live"}}, **GUESTS}).ok()
    changes = {"studio": {"jwksUrl": KEYED["jwksUrl"]}, "guests": None, "never-there": None}
    assert configure(api, signIn=changes).ok()["config"]["signIn"] == {
        "studio": {
            "issuer": ISSUER,
            "audience": AUDIENCE,
            "jwksUrl": KEYED["jwksUrl"],
            "hasSecret": False,
            "userIdClaim": "sub",
            "userIdPrefix": "",
            "displayNameClaim": None,
            "requiredClaims": {"env_name": "live"},
        }
    }


@pytest.mark.parametrize(
    ("provider", "field"),
    [
        ({}, "issuer"),
        ({"guests": False}, "issuer"),
        ({"guests": True, "issuer": ISSUER}, "issuer"),
        ({"issuer": ISSUER, "secret": SHARED_SECRET}, "audience"),
        (KEYED | {"issuer": "https://player-auth.services.api.unity.com"}, "audience"),
        (KEYED | {"issuer": "https://securetoken.google.com/otters"}, "audience"),
        (STUDIO | {"secret": "x" * 31}, "secret"),
        (STUDIO | {"secret": None}, "jwksUrl"),
        (STUDIO | KEYED, "jwksUrl"),
        (KEYED | {"jwksUrl": "id.example"}, "jwksUrl"),
        (KEYED | {"jwksUrl": "http://id.example/jwks"}, "jwksUrl"),
        (KEYED | {"jwksUrl": "https://localhost/jwks"}, "jwksUrl"),
        (STUDIO | {"requiredClaims": {"aud": ["a"]}}, "requiredClaims.aud"),
        (STUDIO | {"algorithm": "none"}, "algorithm"),
    ],
)
def test_a_bad_provider_is_named_and_nothing_changes(api, provider, field):
    before = configure(api).ok()
    refused = configure(api, friends={"maxFriends": 5}, signIn={"p": provider})
    assert refused.status == 400 and refused.message.startswith(f"config.signIn.p.{field}: ")
    assert configure(api).ok() == before


@pytest.mark.parametrize(
    ("first", "second", "status"),
    [("", "", 400), ("a:", "a:", 400), ("a", "ab", 400), ("ab", "a", 400), ("", "a", 200), ("a:", "b:", 200)],
)
def test_prefixes_cannot_overlap(api, first, second, status):
    configure(api, signIn={"first": STUDIO | {"userIdPrefix": first}}).ok()
    assert configure(api, signIn={"second": STUDIO | {"userIdPrefix": second}}).status == status


def test_the_guests_prefix_counts_too_and_a_provider_can_change_kind(api):
    configure(api, signIn=GUESTS).ok()
    assert configure(api, signIn={"more": {"guests": True}}).status == 400
    assert configure(api, signIn={"studio": STUDIO | {"userIdPrefix": "g"}}).status == 400
    assert configure(api, signIn={"guests": STUDIO}).ok()["config"]["signIn"]["guests"]["userIdPrefix"] == ""
    assert configure(api, signIn=GUESTS).ok()["config"]["signIn"] == GUESTS
