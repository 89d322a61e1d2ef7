from typing import Any

from django.utils.functional import cached_property

from audit.operations.actions import OperationAction
from console.actions import ActionView, Done, Shown
from console.fields import Tick
from console.forms import ActionForm
from console.paging import numbered_page
from console.scopes import InGame
from console.views import PageView
from games import keys
from games.models import ApiKey, Game


class Keys(InGame, PageView):
    section, template, title = "keys", "keys", "API keys"

    def context(self) -> dict[str, Any]:
        return {"page": numbered_page(self.request, self.game.api_keys.order_by("-created_at", "-id"))}


class KeyForm(ActionForm):
    read_only = Tick(
        "Read-only", help_text="For dashboards and bots: it cannot write or see invitation codes."
    )


class IssueKey(InGame, ActionView):
    section, op, target_type, form_class = "keys", OperationAction.APIKEY_CREATE, "apikey", KeyForm
    label, icon = "Issue key", "add"
    explanation = "A key gives a server full use of this game. Never ship one in a game client."

    def perform(self, read_only: bool) -> Shown:
        api_key, plain_text = keys.issue_key(self.game, read_only=read_only)
        self.note(api_key.prefix, readOnly=read_only)
        return Shown("secret", {"title": "Your new API key", "secret": plain_text, "what": "key"})


class RevokeKey(InGame, ActionView):
    section, op, target_type = "keys", OperationAction.APIKEY_REVOKE, "apikey"
    label, submit, destructive = "Revoke", "Revoke key", True
    explanation = "Every request with this key is refused from now on. This cannot be undone."

    @cached_property
    def key(self) -> ApiKey:
        return self.find(ApiKey.objects.select_related("game"), "key")

    @cached_property
    def game(self) -> Game:
        return self.key.game

    @property
    def title(self) -> str:
        return f"Revoke {self.key.prefix}?"

    def target_name(self) -> str:
        return self.key.prefix

    def perform(self) -> Done:
        keys.revoke_key(self.key)
        return Done(f"{self.key.prefix} was revoked.")
