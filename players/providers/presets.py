"""The settings of well-known providers, given only a project's own values."""

from collections.abc import Callable
from typing import Any, NamedTuple

_FIREBASE = "https://securetoken.google.com/"
_FIREBASE_KEYS = "https://www.googleapis.com/service_accounts/v1/jwk/securetoken@system.gserviceaccount.com"
_UNITY = "https://player-auth.services.api.unity.com"
_EPIC = "https://api.epicgames.dev/auth/v1/oauth"
_WELL_KNOWN_KEYS = "/.well-known/jwks.json"

# Their keys sign the tokens of every customer, so only the audience ties a token to one game.
SHARED_ISSUERS = (_FIREBASE, _UNITY, _EPIC)


class PresetValue(NamedTuple):
    name: str
    label: str
    example: str
    # What it must look like to be put into an address.
    pattern: str = r"\S+"


class Preset(NamedTuple):
    label: str
    asks_for: list[PresetValue]
    # From those values to an entry of `signIn`, as the admin API takes it.
    provider: Callable[..., dict[str, Any]]
    # Whether a project may sign with a shared secret instead of its key set.
    may_share_a_secret: bool = False


def _firebase(project: str) -> dict[str, Any]:
    return {"issuer": _FIREBASE + project, "audience": project, "jwksUrl": _FIREBASE_KEYS}


def _supabase(reference: str) -> dict[str, Any]:
    issuer = f"https://{reference}.supabase.co/auth/v1"
    return {
        "issuer": issuer,
        "audience": "authenticated",
        "jwksUrl": issuer + _WELL_KNOWN_KEYS,
        "requiredClaims": {"role": "authenticated"},
    }


def _auth0(domain: str, audience: str) -> dict[str, Any]:
    return {
        "issuer": f"https://{domain}/",
        "audience": audience,
        "jwksUrl": f"https://{domain}{_WELL_KNOWN_KEYS}",
    }


def _clerk(domain: str) -> dict[str, Any]:
    return {"issuer": f"https://{domain}", "audience": None, "jwksUrl": f"https://{domain}{_WELL_KNOWN_KEYS}"}


def _unity(project: str, environment: str) -> dict[str, Any]:
    return {
        "issuer": _UNITY,
        "audience": f"upid:{project}",
        "jwksUrl": _UNITY + _WELL_KNOWN_KEYS,
        "requiredClaims": {"aud": f"envName:{environment}"},
    }


def _epic(client: str, deployment: str) -> dict[str, Any]:
    return {
        "issuer": _EPIC,
        "audience": client,
        "jwksUrl": f"{_EPIC}/jwks",
        "requiredClaims": {"pfdid": deployment},
    }


_NAME, _DOMAIN = r"[A-Za-z0-9_-]+", r"[a-z0-9-]+(\.[a-z0-9-]+)+"

PRESETS = {
    "firebase": Preset("Firebase", [PresetValue("project", "Project id", "my-game-1a2b3", _NAME)], _firebase),
    "supabase": Preset(
        "Supabase",
        [PresetValue("reference", "Project reference", "abcdefghijklmnopqrst", "[a-z0-9]+")],
        _supabase,
        may_share_a_secret=True,
    ),
    "auth0": Preset(
        "Auth0",
        [
            PresetValue("domain", "Domain", "my-game.eu.auth0.com", _DOMAIN),
            PresetValue("audience", "Client id, or the API's identifier", "https://api.my-game.example"),
        ],
        _auth0,
        may_share_a_secret=True,
    ),
    "clerk": Preset(
        "Clerk", [PresetValue("domain", "Frontend API domain", "clerk.my-game.example", _DOMAIN)], _clerk
    ),
    "unity": Preset(
        "Unity",
        [
            PresetValue("project", "Project id", "8f7a1c2e-0b3d-4e5f-9a6b-7c8d9e0f1a2b", _NAME),
            PresetValue("environment", "Environment name", "production", _NAME),
        ],
        _unity,
    ),
    "epic": Preset(
        "Epic Online Services",
        [
            PresetValue("client", "Client id", "xyza7891AbCdEf", _NAME),
            PresetValue("deployment", "Deployment id", "0123456789abcdef0123456789abcdef", _NAME),
        ],
        _epic,
    ),
}
