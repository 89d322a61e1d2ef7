"""Screens about one thing, which the address names by its row's id."""

from typing import Any, TypeVar

from django.db.models import Model, QuerySet
from django.forms import Field
from django.utils.functional import cached_property

from console.fields import GroupName
from console.names import id_and_name
from console.navigation import NavLink
from console.views import ListView, Screen, url
from games.models import Game, Player
from games.ownership import game_lookup
from groups.models import Group, Member
from junjo.errors import NotFound

M = TypeVar("M", bound=Model)


class OfOne(Screen):
    def within_reach(self, rows: QuerySet[M]) -> QuerySet[M]:
        return self.operator.visible(rows)

    def find(self, rows: QuerySet[M], name: str) -> M:
        """Another game's row is, to an operator who is confined, no different from none."""
        row = self.within_reach(rows).filter(pk=self.kwargs["id"]).first()
        if row is None:
            raise NotFound(f"this {name} does not exist, or no longer does")
        return row


class InGame(OfOne):
    section = "game"

    @cached_property
    def game(self) -> Game:
        return self.find(Game.objects.all(), "game")

    def current_game(self) -> Game:
        return self.game

    def scope(self) -> dict[str, Any]:
        return {"game": self.game}

    def trail(self) -> list[NavLink]:
        return [NavLink("Games", url("games")), NavLink(self.game.name, url("game", self.game.id))]

    def back(self) -> str:
        return url(self.section, self.game.id)

    def suggest(self, field: Field, what: str) -> None:
        """Have the browser fetch this game's groups, keys or kinds while one types."""
        field.widget.attrs["data-suggest"] = url(f"suggest-{what}", self.game.id)

    def offer_groups(self, field: GroupName) -> None:
        field.game = self.game
        self.suggest(field, "groups")


class GameList(InGame, ListView):
    implied_columns = ("game_name",)

    def rows(self, rows: Any) -> Any:
        return rows.filter(**{game_lookup(self.model): self.game.id})


class OfPlayer(InGame):
    section, target_type = "players", "player"

    @cached_property
    def player(self) -> Player:
        return self.find(Player.objects.select_related("game"), "player")

    @cached_property
    def game(self) -> Game:
        return self.player.game

    @property
    def who(self) -> str:
        return id_and_name(self.player)

    def scope(self) -> dict[str, Any]:
        return super().scope() | {"player": self.player}

    def trail(self) -> list[NavLink]:
        return [NavLink("Players", url("players"))]

    def back(self) -> str:
        return url("player", self.player.id)

    def target_name(self) -> str:
        return self.player.user_id


class InGroup(InGame):
    section, target_type = "groups", "group"
    # The route of the group's tab that this belongs to.
    tab = "members"

    @cached_property
    def group(self) -> Group:
        return self.find(Group.objects.select_related("game", "parent"), "group")

    @cached_property
    def game(self) -> Game:
        return self.group.game

    def scope(self) -> dict[str, Any]:
        return super().scope() | {"group": self.group}

    def trail(self) -> list[NavLink]:
        return [*super().trail(), NavLink("Groups", url("groups", self.game.id))]

    def back(self) -> str:
        return url(self.tab, self.group.id)

    def target_name(self) -> str:
        return self.group.name

    def details(self) -> dict[str, Any]:
        return {"groupId": self.group.id}

    def role_choices(self) -> list[tuple[str, str]]:
        return list(self.group.roles.ranked().values_list("id", "name"))


class OfMember(InGroup):
    target_type = "player"

    @cached_property
    def member(self) -> Member:
        return self.find(Member.objects.select_related("group__game").with_role_ids(), "member")

    @cached_property
    def group(self) -> Group:
        return self.member.group

    @property
    def who(self) -> str:
        return id_and_name(self.member.player)

    def scope(self) -> dict[str, Any]:
        return super().scope() | {"member": self.member}

    def trail(self) -> list[NavLink]:
        return [*super().trail(), NavLink(self.group.name, url("members", self.group.id))]

    def back(self) -> str:
        return url("member", self.member.id)

    def target_name(self) -> str:
        return self.member.user_id
