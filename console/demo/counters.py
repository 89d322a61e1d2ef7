"""A demo game's counters: experience and gold, weekly donations, and a season that has ended."""

from functools import partial

from audit.operations.actions import OperationAction
from audit.operations.recording import recorded
from console.demo.members import DemoGuild
from console.demo.world import World
from counters.services.descriptions import CounterRules, describe_counter, record_due_ends, reset_counter
from counters.services.transactions import Step, run_transaction
from counters.services.values import Amounts
from games.actors import ADMIN_API

DONORS = 4
_DESCRIPTIONS = {
    "xp": CounterRules(visible_to="everyone"),
    "trophies": CounterRules(visible_to="everyone", audited=False),
    "donated": CounterRules(resets="week", visible_to="members", audited=False),
}


def plan_seasons(world: World) -> None:
    timeline = world.timeline
    timeline.at(timeline.ago(days=10), partial(_describe, world))
    timeline.at(timeline.ago(days=5), partial(_end_season, world))
    timeline.at(
        timeline.ago(seconds=1), lambda: record_due_ends(world.game.id, "donated", actor=world.server)
    )


def earn(guild: DemoGuild) -> None:
    group, world = guild.group, guild.world
    # It draws nothing at random, which would change the rest of the demo.
    luck = len(group.name) * 7 + group.member_count
    earned = {"xp": group.member_count * 135 + luck, "gold": len(group.name) * 410, "trophies": luck % 40 + 5}
    donors = group.members.active().order_by("joined_at").values_list("user_id", flat=True)[:DONORS]
    gifts = [Step(group.id, Amounts({"donated": (luck * len(one)) % 19 * 10 + 10}), one) for one in donors]
    run_transaction(world.game.id, [Step(group.id, Amounts(earned)), *gifts], actor=world.server)


def _describe(world: World) -> None:
    for name, rules in _DESCRIPTIONS.items():
        with recorded(ADMIN_API, OperationAction.COUNTER_DESCRIBE, "counter", name, game_id=world.game.id):
            describe_counter(world.game.id, name, rules, actor=ADMIN_API)


def _end_season(world: World) -> None:
    with recorded(ADMIN_API, OperationAction.COUNTER_RESET, "counter", "trophies", game_id=world.game.id):
        reset_counter(world.game.id, "trophies", actor=ADMIN_API)
