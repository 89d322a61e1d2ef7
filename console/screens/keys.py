from collections.abc import Iterator
from datetime import datetime
from typing import Any

from django.utils.functional import cached_property
from django.utils.timesince import timesince

from admin_api.keys import KeyChangesBody
from audit.operations.actions import OperationAction
from console.actions import ActionView, Done, Shown
from console.fields import LineField, Tick, Until
from console.forms import ActionForm
from console.scopes import GameList, InGame
from games import keys
from games.models import ApiKey, Game
from junjo import clock
from junjo.http.inputs import Input
from junjo.text import camel_case


class Keys(GameList):
    section, model, adds = "keys", ApiKey, "key-issue"


class KeyChangesForm(ActionForm):
    rules: type[Input] = KeyChangesBody
    changes_only = True
    name = LineField("Name", placeholder="EU game servers", required=False)
    expires_at = Until("Expires", help_text="Leave it empty for a key that works until it is revoked.")


class NewKeyForm(KeyChangesForm):
    changes_only = False
    read_only = Tick(
        "Read-only", help_text="For dashboards and bots: it cannot write or see invitation codes."
    )


class IssueKey(InGame, ActionView):
    section, op, target_type, form_class = "keys", OperationAction.APIKEY_CREATE, "apikey", NewKeyForm
    label, icon = "Issue key", "add"
    explanation = "A key gives a server full use of this game. Never ship one in a game client."

    def perform(self, name: str | None, expires_at: datetime | None, read_only: bool) -> Shown:
        api_key, plain_text = keys.issue_key(self.game, name=name, expires_at=expires_at, read_only=read_only)
        self.note(api_key.prefix, name=name, expiresAt=expires_at, readOnly=read_only)
        return Shown("secret", {"title": "Your new API key", "secret": plain_text, "what": "key"})


class OfKey(InGame, ActionView):
    section, target_type = "keys", "apikey"

    @cached_property
    def key(self) -> ApiKey:
        return self.find(ApiKey.objects.select_related("game"), "key")

    @cached_property
    def game(self) -> Game:
        return self.key.game

    def target_name(self) -> str:
        return self.key.prefix

    @property
    def name(self) -> str:
        return f"{self.key.name} ({self.key.prefix})" if self.key.name else self.key.prefix


class EditKey(OfKey):
    op, label, submit, form_class = OperationAction.APIKEY_UPDATE, "Edit", "Save", KeyChangesForm

    @property
    def title(self) -> str:
        return f"Edit {self.name}"

    def initial(self) -> dict[str, Any]:
        return {"name": self.key.name, "expires_at": self.key.expires_at}

    def perform(self, **changes: Any) -> Done:
        self.note(**{camel_case(name): value for name, value in changes.items()})
        keys.update_key(self.key, **changes)
        return Done(f"{self.name} was saved.")


class RevokeKey(OfKey):
    op, label, submit, destructive = OperationAction.APIKEY_REVOKE, "Revoke", "Revoke key", True
    explanation = "Every request with a revoked key is refused from then on. This cannot be undone."

    @property
    def title(self) -> str:
        return f"Revoke {self.name}?"

    def consequences(self) -> Iterator[str]:
        used = self.key.last_used_at
        if used:
            yield f"{self.name} was last used {timesince(used, clock.now(), depth=1)} ago."
        else:
            yield f"{self.name} has not been seen in use."
        if not self.key.read_only:
            yield "Any player's token that was made with it stops working too."
        writing = self.game.api_keys.usable().filter(read_only=False).values_list("id", flat=True)
        if list(writing[:2]) == [self.key.id]:
            yield f"It is the only working key with which a server can write to {self.game.name}."

    def perform(self) -> Done:
        keys.revoke_key(self.key)
        return Done(f"{self.name} was revoked.")
