"""Who may vouch for a game's players, the rate limits on each, and signing one out."""

import re
from collections.abc import Iterator
from typing import Any

import orjson
from django import forms
from django.core.validators import RegexValidator
from django.forms.models import model_to_dict
from django.utils.functional import cached_property

from audit.operations.actions import OperationAction
from console.actions import ActionView, Done, Outcome, Shown, Unchanged
from console.errors import as_sentence
from console.fields import LineField, Paragraph, Password
from console.forms import ActionForm
from console.questions import Question
from console.scopes import InGame, OfPlayer
from console.views import PageView
from games.config import change_config
from games.models import Game
from groups.models import KindPolicy
from junjo.errors import Invalid, LockedOutOfGame, SignInFailed
from junjo.text import camel_case
from operators.models import OperatorRole
from players.api.config import PlayerLimitsBody, PlayersSectionBody
from players.api.tokens import first_tried_at
from players.models import SignInProvider
from players.providers.presets import PRESETS, Preset
from players.queries.config import get_player_settings, get_providers
from players.services.sign_in import who_would_sign_in
from players.services.tokens import end_tokens


class LimitsForm(ActionForm):
    rules, changes_only = PlayerLimitsBody, True

    requests_per_minute = forms.IntegerField(label="Requests a minute, for each player")
    writes_per_day = forms.IntegerField(label="Writes a day, for each player")
    sign_ins_per_minute = forms.IntegerField(label="Sign-ins a minute, from one address")
    new_guests_per_hour = forms.IntegerField(label="New guests an hour, from one address")


class Providers(InGame, PageView):
    section, template, title = "providers", "providers", "Sign-in"

    def context(self) -> dict[str, Any]:
        providers, limits = get_providers(self.game.id), get_player_settings(self.game.id)
        return {
            "providers": providers,
            "allows_guests": any(provider.guests for provider in providers),
            "open_kinds": KindPolicy.objects.filter(game=self.game, has_clients=True).order_by("kind"),
            "preset_routes": list(PRESET_SCREENS),
            "limits": [
                (field.label, getattr(limits, name)) for name, field in LimitsForm.base_fields.items()
            ],
        }


class SignInAction(InGame, ActionView):
    section, op, target_type, submit = "providers", OperationAction.GAME_UPDATE, "game", "Save"

    def target_name(self) -> str:
        return self.game.name

    def save_provider(self, name: str, provider: dict[str, Any] | None) -> None:
        """`provider` is as the admin API takes it, so that both check it alike."""
        self.note(provider=name)
        try:
            change_config(self.game, PlayersSectionBody.check({"signIn": {name: provider}}))
        except Invalid as refusal:
            # Without the path to it, a problem appears beside its field.
            path = re.compile(rf"(config\.)?signIn\.{re.escape(name)}\.")
            raise Invalid({path.sub("", at): told for at, told in refusal.problems.items()}) from None

    def add_provider(self, name: str, provider: dict[str, Any]) -> None:
        if self.game.sign_in_providers.filter(name=name).exists():
            raise Invalid({"name": "is the name of another provider of this game"})
        self.save_provider(name, provider)


class EditLimits(SignInAction):
    label, icon, title, form_class = "Edit limits", "edit", "Edit the rate limits", LimitsForm

    def initial(self) -> dict[str, Any]:
        return model_to_dict(get_player_settings(self.game.id))

    def perform(self, **changes: Any) -> Done:
        self.note(**{camel_case(name): value for name, value in changes.items()})
        change_config(self.game, {"players": changes})
        return Done("The limits were saved.")


class AllowGuests(SignInAction):
    label, title, submit = "Guests", "Allow guests?", "Allow guests"
    explanation = (
        "Anyone can then sign in with a random secret that their device keeps. A guest cannot later be "
        "linked to an account, and a banned guest can return as a new one."
    )

    def perform(self) -> Done:
        self.add_provider("guests", {"guests": True})
        return Done("Guests can now sign in.")


class ClaimLines(Paragraph):
    """`name = value` on each line. A value is text, unless it is a number, true or false, and unquoted."""

    def clean(self, value: Any) -> dict[str, Any]:
        lines = [line.partition("=") for line in (super().clean(value) or "").splitlines() if line.strip()]
        if not all(equals for _, equals, _ in lines):
            raise forms.ValidationError("Write each claim on a line of its own, as name = value.")
        return {name.strip(): self._read(text.strip()) for name, _, text in lines}

    @classmethod
    def written(cls, claims: dict[str, Any]) -> str:
        def spelt(value: Any) -> str:
            is_plain = isinstance(value, str) and value.isprintable() and cls._read(value.strip()) == value
            return value if is_plain else orjson.dumps(value).decode()

        return "\n".join(f"{name} = {spelt(value)}" for name, value in claims.items())

    @staticmethod
    def _read(text: str) -> Any:
        try:
            value = orjson.loads(text)
        except ValueError:
            return text
        return value if isinstance(value, str | bool | int | float) else text


class NewProviderForm(ActionForm):
    name = LineField("Name", max_length=64)
    user_id_prefix = LineField(
        "Prefix of its players' ids",
        required=False,
        help_text="It keeps them apart from other providers' players. One provider may have none.",
    )


def _shared_secret(help_text: str) -> Password:
    return Password("Shared secret", required=False, help_text=help_text)


class IssuerForm(ActionForm):
    changes_only = True

    issuer = LineField("Issuer", help_text="Exactly as in its tokens' iss claim.")
    audience = LineField("Audience", required=False, help_text="Empty only if its tokens have no aud claim.")
    jwks_url = LineField("Key set URL", placeholder="https://id.example/jwks.json", required=False)
    secret = _shared_secret(
        "For HS256, instead of a key set. It is never shown; empty keeps the present one."
    )
    user_id_claim = LineField("Claim with the player's id")
    user_id_prefix = NewProviderForm.base_fields["user_id_prefix"]
    display_name_claim = LineField("Claim with the player's name", required=False)
    required_claims = ClaimLines("Required claims", help_text="One on each line, as role = authenticated.")


class NewIssuerForm(IssuerForm):
    changes_only = False

    name = NewProviderForm.base_fields["name"]
    secret = _shared_secret("For HS256, instead of a key set. It is never shown again.")
    field_order = ["name"]


def _as_sent(values: dict[str, Any]) -> dict[str, Any]:
    """A form's values, as the API takes them."""
    if "user_id_prefix" in values:
        values["user_id_prefix"] = values["user_id_prefix"] or ""
    return {camel_case(name): value for name, value in values.items() if name != "secret" or value}


class NewProviderAction(SignInAction):
    submit, suggested_name = "Add provider", "studio"

    def initial(self) -> dict[str, Any]:
        is_empty_taken = self.game.sign_in_providers.filter(user_id_prefix="").exists()
        prefix = f"{self.suggested_name}:" if is_empty_taken else ""
        return {"name": self.suggested_name, "user_id_prefix": prefix, "user_id_claim": "sub"}

    def added(self, name: str) -> Done:
        return Done(f"{name} was added. Test one of its identity tokens to check the settings.")


class AddIssuer(NewProviderAction):
    label, title, form_class = "Another issuer", "Add an issuer of JWTs", NewIssuerForm

    def perform(self, name: str, **values: Any) -> Done:
        self.add_provider(name, _as_sent(values))
        return self.added(name)


class AddPreset(NewProviderAction):
    preset: Preset

    @property
    def title(self) -> str:
        return f"Add {self.preset.label}"

    def perform(self, name: str, user_id_prefix: str | None, secret: str = "", **own: str) -> Done:
        provider = self.preset.provider(**own) | {"userIdPrefix": user_id_prefix or ""}
        self.add_provider(name, provider | ({"jwksUrl": None, "secret": secret} if secret else {}))
        return self.added(name)


def _screen_for(name: str, preset: Preset) -> type[AddPreset]:
    fields: dict[str, Any] = {
        value.name: LineField(
            value.label,
            placeholder=value.example,
            max_length=255,
            validators=[RegexValidator(rf"\A(?:{value.pattern})\Z", f"Give it like {value.example}.")],
        )
        for value in preset.asks_for
    }
    if preset.may_share_a_secret:
        fields["secret"] = _shared_secret("Only if the project signs with HS256. It is never shown again.")
    form = type(f"{name.title()}Form", (NewProviderForm,), {**fields, "field_order": list(fields)})
    attributes = {"preset": preset, "label": preset.label, "suggested_name": name, "form_class": form}
    return type(f"Add{name.title()}", (AddPreset,), attributes)


# By the name of its route.
PRESET_SCREENS = {f"provider-add-{name}": _screen_for(name, preset) for name, preset in PRESETS.items()}


class OfProvider(SignInAction):
    providers = SignInProvider.objects.select_related("game")

    @cached_property
    def provider(self) -> SignInProvider:
        return self.find(self.providers, "provider")

    @cached_property
    def game(self) -> Game:
        return self.provider.game


class EditProvider(OfProvider):
    label, form_class, providers = "Edit", IssuerForm, OfProvider.providers.filter(guests=False)
    explanation = "Changing the prefix, or the claim with the id, gives this provider's players new ids."

    @property
    def title(self) -> str:
        return f"Edit {self.provider.name}"

    def initial(self) -> dict[str, Any]:
        claims = ClaimLines.written(self.provider.required_claims)
        return model_to_dict(self.provider, exclude=["secret"]) | {"required_claims": claims}

    def questions(self, **changes: Any) -> Iterator[Question]:
        provider = self.provider
        if changes.keys() & {"user_id_prefix", "user_id_claim"}:
            yield Question(
                f"Everyone who next signs in through {provider.name} would get a new id, and so be a new "
                "player without their groups, friends or bans."
            )
        if provider.secret and (changes.get("secret") or changes.get("jwks_url")):
            yield Question("Its present shared secret would be deleted, and cannot be shown first.")
        elif provider.jwks_url and changes.get("secret") and "jwks_url" not in changes:
            yield Question("The shared secret would replace the key set, whose tokens would then be refused.")

    def perform(self, **changes: Any) -> Done:
        self.note(changed=list(sent := _as_sent(changes)))
        self.save_provider(self.provider.name, sent)
        return Done(f"{self.provider.name} was saved.")


class RemoveProvider(OfProvider):
    label, submit, destructive = "Remove", "Remove provider", True
    explanation = "Its players and their data stay."

    @property
    def title(self) -> str:
        return f"Remove {self.provider.name}?"

    def consequences(self) -> Iterator[str]:
        yield f"Everyone who signed in through {self.provider.name} is signed out at once."
        if self.provider.secret:
            yield "Its shared secret is deleted, and cannot be shown first."
        if self.game.sign_in_providers.count() == 1:
            yield "It is the only provider, so no player can then sign in by themselves."

    def perform(self) -> Done:
        self.save_provider(self.provider.name, None)
        return Done(f"{self.provider.name} was removed.")


class IdentityTokenForm(ActionForm):
    id_token = forms.CharField(
        label="Identity token",
        max_length=32_000,
        widget=forms.Textarea({"rows": 6, "class": "mono", "spellcheck": "false", "placeholder": "eyJ…"}),
    )


class TryIdentityToken(SignInAction):
    op, form_class = OperationAction.SIGNIN_TEST, IdentityTokenForm
    label, icon, title, submit = "Test a token", "verified_user", "Test an identity token", "Test"
    explanation = "Learn whom it would sign in, or why not. Nobody is signed in, and the token is not kept."

    def read_ahead(self) -> dict[str, Any]:
        """It may wait for a provider's keys."""
        id_token = self.form.cleaned_data["id_token"].removeprefix("Bearer ")
        try:
            identity = who_would_sign_in(self.game.id, id_token, asked_at=first_tried_at(self.request.META))
        except (SignInFailed, LockedOutOfGame) as refusal:
            reason = refusal.extra.get("reason", refusal.code)
            return {"outcome": {"reason": reason, "why": as_sentence(refusal)}}
        player = self.game.players.filter(user_id=identity.user_id).first()
        return {"outcome": {"identity": identity, "player": player}}

    def perform(self, outcome: dict[str, Any], **_: Any) -> Shown:
        self.note(reason=outcome.get("reason"))
        return Shown("provider_test", outcome)


class SignPlayerOut(OfPlayer, ActionView):
    role, op = OperatorRole.MODERATOR, OperationAction.PLAYER_TOKEN_END
    label, icon = "Sign out everywhere", "logout"
    explanation = "Every token that they hold stops working at once. Only a ban stops them signing in again."

    @property
    def title(self) -> str:
        return f"Sign {self.who} out everywhere?"

    def perform(self) -> Outcome:
        if end_tokens(self.game.id, self.player.user_id):
            return Done(f"{self.player.user_id} was signed out everywhere.")
        return Unchanged(f"{self.player.user_id} has never had a token, so nothing was changed.")
