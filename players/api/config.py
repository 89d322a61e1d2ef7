"""This app's section of a game's config on the wire: `signIn` and `players`."""

from typing import Any, TypedDict

from rest_framework import serializers

from games.config import Branch, ConfigSection, Secret
from games.models import Game
from junjo.http import fields
from players.models import SignInProvider
from players.queries.config import get_player_settings, get_providers
from players.services.config import MAX_PROVIDERS, update_player_settings, update_providers

MIN_SECRET_LENGTH = 32
MAX_URL_LENGTH = 2000
MAX_RATE = 10_000_000


class ClaimValue(serializers.JSONField):
    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, str):
            return fields.Text(MAX_URL_LENGTH, min_length=0).run_validation(data)
        is_scalar = isinstance(data, bool | int | float)
        return data if is_scalar else fields.refuse("must be a string, a number, true or false")


class ProviderBody(Branch):
    """`{"guests": true}`, or an issuer of JWTs. For one that exists, only the given fields change."""

    guests = fields.Flag(required=False)
    issuer = fields.Text(MAX_URL_LENGTH, required=False)
    audience = fields.Text(MAX_URL_LENGTH, required=False, allow_null=True)
    jwks_url = fields.Text(MAX_URL_LENGTH, required=False, allow_null=True)
    secret = fields.Text(1024, min_length=MIN_SECRET_LENGTH, required=False, allow_null=True)
    has_secret = fields.Flag(required=False, help_text="Ignored, so that what was read can be sent back.")
    user_id_claim = fields.Text(255, required=False)
    user_id_prefix = fields.Text(64, min_length=0, required=False)
    display_name_claim = fields.Text(255, required=False, allow_null=True)
    required_claims = fields.Named(fields.Text(255), ClaimValue(), max_length=20, required=False)

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        attrs.pop("has_secret", None)
        return attrs


class PlayerLimitsBody(Branch):
    requests_per_minute = fields.Integer(1, MAX_RATE, required=False)
    writes_per_day = fields.Integer(1, MAX_RATE, required=False)
    sign_ins_per_minute = fields.Integer(1, MAX_RATE, required=False)
    new_guests_per_hour = fields.Integer(1, MAX_RATE, required=False)
    edit_name = fields.Flag(required=False, help_text="With false, only the server sets display names.")


class PlayersSectionBody(Branch):
    sign_in = fields.Named(
        fields.Text(64),
        ProviderBody(allow_null=True),
        max_length=2 * MAX_PROVIDERS,
        required=False,
        help_text="Providers by name. Null removes one, and ends the tokens that it issued.",
    )
    players = PlayerLimitsBody(required=False)


class GuestProviderWire(TypedDict):
    guests: bool


class IssuerProviderWire(TypedDict):
    issuer: str
    audience: str | None
    jwksUrl: str | None
    hasSecret: bool
    userIdClaim: str
    userIdPrefix: str
    displayNameClaim: str | None
    requiredClaims: dict[str, Any]


class PlayerLimitsWire(TypedDict):
    requestsPerMinute: int
    writesPerDay: int
    signInsPerMinute: int
    newGuestsPerHour: int
    editName: bool


class PlayersSectionWire(TypedDict):
    signIn: dict[str, GuestProviderWire | IssuerProviderWire]
    players: PlayerLimitsWire


def provider_wire(provider: SignInProvider) -> GuestProviderWire | IssuerProviderWire:
    if provider.guests:
        return {"guests": True}
    return {
        "issuer": str(provider.issuer),
        "audience": provider.audience,
        "jwksUrl": provider.jwks_url,
        "hasSecret": provider.secret is not None,
        "userIdClaim": provider.user_id_claim,
        "userIdPrefix": provider.user_id_prefix,
        "displayNameClaim": provider.display_name_claim,
        "requiredClaims": provider.required_claims,
    }


def _read(game_id: str) -> PlayersSectionWire:
    limits = get_player_settings(game_id)
    return {
        "signIn": {provider.name: provider_wire(provider) for provider in get_providers(game_id)},
        "players": {
            "requestsPerMinute": limits.requests_per_minute,
            "writesPerDay": limits.writes_per_day,
            "signInsPerMinute": limits.sign_ins_per_minute,
            "newGuestsPerHour": limits.new_guests_per_hour,
            "editName": limits.edit_name,
        },
    }


def _read_with_secrets(game_id: str) -> dict[str, Any]:
    providers: dict[str, Any] = {}
    for provider in get_providers(game_id):
        wire = providers[provider.name] = dict(provider_wire(provider))
        if wire.pop("hasSecret", False):
            wire["secret"] = Secret(f"sign in {provider.name} secret", str(provider.secret))
    return {**_read(game_id), "signIn": providers}


def _update(game: Game, changes: dict[str, Any]) -> None:
    if changes.get("sign_in"):
        update_providers(game, changes["sign_in"])
    if changes.get("players"):
        update_player_settings(game, changes["players"])


SECTION = ConfigSection(
    PlayersSectionBody, PlayersSectionWire, read=_read, update=_update, read_with_secrets=_read_with_secrets
)
