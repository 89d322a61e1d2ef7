"""Invented games with months of history, so that every screen of the console has something to show."""

from audit.operations.actions import OperationAction
from audit.operations.recording import recorded
from console.demo.cast import GAMES, Cast
from console.demo.chat import plan_chat
from console.demo.friends import add_friends
from console.demo.guilds import plan_guilds
from console.demo.operations import add_webhook_log, plan_operations
from console.demo.profiles import add_profiles
from console.demo.sign_in import add_providers
from console.demo.timeline import Timeline
from console.demo.world import World
from games.actors import COMMAND_LINE
from games.identities import link_player
from games.models import Game, Player
from groups.queries.counts import games_with_counts

__all__ = ["add_demo_games"]

LINKED_PLAYERS = 12


def add_demo_games() -> list[str]:
    """Add all of it or nothing, and only once. Returns lines to print."""
    ids = [cast.game_id for cast in GAMES]
    if Game.with_deleted.filter(id__in=ids).exists():
        return ["The demo games are already there."]
    with recorded(COMMAND_LINE, OperationAction.DEMO_CREATE, "demo", "demo games", games=len(GAMES)):
        timeline = Timeline()
        worlds = [_plan(cast, timeline) for cast in GAMES]
        timeline.play()
        for world in worlds:
            add_friends(world)
            add_profiles(world)
            add_providers(world)
            add_webhook_log(world)
        _link_some_players(worlds[0].game, worlds[1].game)
    return [
        f"Demo game {game.name}: {game.group_count} groups, {game.active_member_count} members"
        for game in games_with_counts().filter(id__in=ids)
    ]


def _plan(cast: Cast, timeline: Timeline) -> World:
    world = World(cast, timeline)
    plan_operations(world)
    plan_guilds(world)
    plan_chat(world)
    return world


def _link_some_players(game: Game, other: Game) -> None:
    in_both = Player.objects.filter(game=game, user_id__in=other.players.values("user_id"))
    for player in in_both.order_by("user_id")[:LINKED_PLAYERS]:
        link_player(player.junjo_user_id, other, player.user_id)
