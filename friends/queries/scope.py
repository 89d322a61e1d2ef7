"""Which games a call spans, and who is who in them.

Rows belong to players. In a network, a person is their linked players in all of its games, so joining,
leaving, linking and unlinking change only what is shown.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from django.db.models import QuerySet
from django.utils.functional import cached_property

from friends.models import FriendsScope, GameConfig
from games.models import Player
from junjo.db.prepared import Param, Prepared
from junjo.errors import NotFound

_CONFIG = Prepared(GameConfig.objects.filter(game_id=Param("game")))
_PLAYER = Prepared(Player.objects.filter(game_id=Param("game"), user_id=Param("user")))


def get_config(game_id: str) -> GameConfig:
    return _CONFIG.first(game=game_id) or GameConfig(game_id=game_id)


@dataclass(frozen=True)
class Person:
    """Someone's players in the games of a scope, by game id."""

    players: dict[str, Player]

    @property
    def ids(self) -> list[str]:
        return [player.id for player in self.players.values()]

    def user_id_in(self, game_id: str) -> str | None:
        return self.players[game_id].user_id if game_id in self.players else None

    @property
    def plays_several(self) -> bool:
        """Only then can two games' rows repeat or contradict each other."""
        return len(self.players) > 1


class Scope:
    """The calling game, whose config applies, and the games that share friends with it."""

    def __init__(self, game_id: str, *, shows_internal_ids: bool = True) -> None:
        self.game_id, self.shows_internal_ids = game_id, shows_internal_ids

    @cached_property
    def config(self) -> GameConfig:
        return get_config(self.game_id)

    @cached_property
    def game_ids(self) -> list[str]:
        if self.config.friends_scope != FriendsScope.NETWORK or self.config.network_id is None:
            return [self.game_id]
        siblings = GameConfig.objects.filter(
            network_id=self.config.network_id, friends_scope=FriendsScope.NETWORK, game__deleted_at=None
        )
        return sorted({self.game_id, *siblings.values_list("game_id", flat=True)})

    @property
    def is_network(self) -> bool:
        return len(self.game_ids) > 1

    def require_friends(self) -> None:
        _require(self.config.friends_enabled, "friends")

    def require_tags(self) -> None:
        self.require_friends()
        _require(self.config.friends_tags_enabled, "friend tags")

    def require_suggestions(self) -> None:
        self.require_friends()
        _require(self.config.friends_discovery_enabled, "friend suggestions")

    def require_blocks(self) -> None:
        _require(self.config.blocks_enabled, "blocks")

    def player(self, user_id: str) -> Player | None:
        return _PLAYER.first(game=self.game_id, user=user_id)

    def person_of(self, player: Player) -> Person:
        players = self._players_of(player.junjo_user_id) if self.is_network else []
        return Person({each.game_id: each for each in (*players, player)})

    def find(self, user_id: str) -> Person | None:
        """One of the calling game's players."""
        player = self.player(user_id)
        return self.person_of(player) if player else None

    def find_other(self, shown_id: str) -> Person | None:
        """Anyone whom a list can show, by the id that it shows."""
        return self.find(shown_id) or self.find_visitor(shown_id)

    def find_visitor(self, shown_id: str) -> Person | None:
        """Someone who plays only sibling games, and so is shown by internal id."""
        if not self.is_network or self.player(shown_id):
            return None
        players = {player.game_id: player for player in self._players_of(shown_id)}
        return Person(players) if players and self.game_id not in players else None

    def shown_ids(self, players: Iterable[Player]) -> dict[str, Any]:
        """For each player's row id, their id in the calling game, or their internal id if they have none."""
        players = list(players)
        visitors = {player.junjo_user_id for player in players if player.game_id != self.game_id}
        here = Player.objects.filter(game_id=self.game_id, junjo_user_id__in=visitors) if visitors else ()
        names = {player.junjo_user_id: player.user_id for player in here}
        return {
            player.id: player.user_id
            if player.game_id == self.game_id
            else names.get(player.junjo_user_id, player.junjo_user_id if self.shows_internal_ids else None)
            for player in players
        }

    def _players_of(self, junjo_user_id: str) -> QuerySet[Player]:
        return Player.objects.filter(junjo_user_id=junjo_user_id, game_id__in=self.game_ids)


def _require(is_enabled: bool, feature: str) -> None:
    if not is_enabled:
        raise NotFound(f"{feature} are switched off in this game's config")
