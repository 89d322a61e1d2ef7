"""A player's friends and blocks, and the config that governs them."""

from typing import Any, NamedTuple

from django import forms
from django.db.models import QuerySet
from django.forms.models import model_to_dict

from console.actions import Done
from console.bans import is_game_banned
from console.fields import LineField, Pick, Tick, in_words
from console.forms import ActionForm
from console.navigation import NavLink
from console.paging import PAGE_SIZE, numbered_page
from console.scopes import InGame, OfPlayer
from console.screens.games import GameAction
from console.views import PageView, url
from friends.api.config import (
    ConfigChangesBody,
    DiscoveryConfigBody,
    FriendsConfigBody,
    TagsConfigBody,
)
from friends.models import Block, FriendRequest, Friendship, FriendsScope, ListVisibility, Pair
from friends.queries.scope import Scope, get_config
from friends.queries.visibility import visibility_of
from friends.services.config import update_config
from games.models import Player
from junjo.errors import PermissionDenied
from junjo.http.inputs import Body
from junjo.text import camel_case
from operators.models import OperatorRole


class PairLine(NamedTuple):
    other: Player
    row: Pair
    is_theirs: bool
    is_game_banned: bool


class PlayerFriends(OfPlayer, PageView):
    """Only this game's rows: an operator may have no role in the rest of its network."""

    template, title = "player_friends", "Friends and blocks"

    def trail(self) -> list[NavLink]:
        return [*super().trail(), NavLink(self.player.user_id, url("player", self.player.id))]

    def context(self) -> dict[str, Any]:
        scope = Scope(self.game.id)
        friends = self._rows(Friendship, "player", "other")
        return {
            "page": numbered_page(self.request, friends),
            "requests": self._either_way(FriendRequest),
            "blocks": self._either_way(Block),
            "visibility": ListVisibility(visibility_of(scope, scope.person_of(self.player)).value).label,
            "is_network": scope.is_network,
            "most_shown": PAGE_SIZE,
        }

    def _either_way(self, model: type[Pair]) -> list[PairLine]:
        return [
            PairLine(getattr(row, other), row, own == "player", row.is_game_banned)
            for own, other in (("player", "other"), ("other", "player"))
            for row in self._rows(model, own, other)[:PAGE_SIZE]
        ]

    def _rows(self, model: type[Pair], own: str, other: str) -> QuerySet[Any]:
        """`own` is the side that this player is on."""
        rows = model._default_manager.filter(**{own: self.player}).select_related(f"{other}__profile")
        return rows.annotate(is_game_banned=is_game_banned(other)).order_by("-created_at", "-id")


def _number(label: str, rules: type[Body], name: str) -> forms.IntegerField:
    """Within the API's own bounds."""
    rule: Any = rules.shared().fields[name]
    return forms.IntegerField(label=label, min_value=rule.min_value, max_value=rule.max_value)


class ConfigForm(ActionForm):
    rules, changes_only = ConfigChangesBody, True

    friends_enabled = Tick("Friends")
    friends_requests_required = Tick(
        "Requests must be accepted", help_text="Otherwise asking makes friends at once."
    )
    friends_max_friends = _number("Friends per player", FriendsConfigBody, "maxFriends")
    friends_max_pending_requests = _number(
        "Requests sent per player", FriendsConfigBody, "maxPendingRequests"
    )
    friends_tags_enabled = Tick("Tags")
    friends_tags_max_per_user = _number("Tags per player", TagsConfigBody, "maxPerUser")
    friends_discovery_enabled = Tick("Suggestions")
    friends_discovery_min_mutuals = _number(
        "Shared friends for a suggestion", DiscoveryConfigBody, "minMutuals"
    )
    friends_visibility_allowed = forms.MultipleChoiceField(
        label="Players may make their list",
        choices=ListVisibility.choices,
        widget=forms.CheckboxSelectMultiple,
    )
    friends_visibility_default = Pick("Until they choose, it is", ListVisibility.choices, required=True)
    blocks_enabled = Tick("Blocks", help_text="While this is off, existing blocks still apply.")
    friends_scope = Pick("Friends are shared by", FriendsScope.choices, required=True)
    network_id = LineField(
        "Network id", required=False, help_text="The same text in each game of the network."
    )

    def clean_friends_visibility_allowed(self) -> list[str]:
        return [
            value
            for value in ListVisibility.values
            if value in self.cleaned_data["friends_visibility_allowed"]
        ]


class ConfigPage(InGame, PageView):
    template, title, section = "game_config", "Friends config", "game-config"

    def context(self) -> dict[str, Any]:
        config = get_config(self.game.id)
        values = model_to_dict(config) | {"friends_visibility_default": config.default_visibility}
        fields = ConfigForm.base_fields.items()
        return {"settings": [(field.label, in_words(field, values[name])) for name, field in fields]}


class EditConfig(GameAction):
    section, form_class = "game-config", ConfigForm
    label, icon, title = "Edit", "edit", "Edit the friends config"
    explanation = "Lowering a cap or switching something off deletes nothing."

    def initial(self) -> dict[str, Any]:
        return model_to_dict(get_config(self.game.id))

    def perform(self, **changes: Any) -> Done:
        if changes.keys() & {"network_id", "friends_scope"} and not self.operator.has_role(
            OperatorRole.OWNER
        ):
            # Joining a network opens the friends of its other games to this game's keys.
            raise PermissionDenied("only an owner of the whole deployment can change a game's network")
        self.note(**{camel_case(name): value for name, value in changes.items()})
        update_config(self.game, changes)
        return Done("The config was saved.")
