"""A demo game's policies, and what its groups do under them: counters, a hand-over, grants that run out."""

from datetime import timedelta
from functools import partial

from audit.operations.actions import OperationAction
from audit.operations.recording import recorded
from console.demo.chat import CHANNELS
from console.demo.counters import earn
from console.demo.finder import PROPERTIES
from console.demo.members import DemoGuild
from console.demo.world import World
from games.actors import ADMIN_API
from groups.models.permissions import CHAT_PERMISSION
from groups.rules.policy import Policy, RoleTemplate
from groups.services import assignments, overrides, ownership, policies
from junjo import clock

_RAID_ROLES = [
    RoleTemplate(
        name="Lead", priority=10, color="#f59e0b", permissions=["junjo.kick"], founder=True, default=False
    ),
    RoleTemplate(
        name="Raider", priority=0, color=None, permissions=["chat.post"], founder=False, default=True
    ),
]


def set_policies(world: World) -> None:
    """Parties get none, which leaves some groups without an owner."""
    for kind, policy in {
        world.cast.kind: Policy(
            owned=True, unique_names=True, clients={"create": True}, channels=CHANNELS, properties=PROPERTIES
        ),
        "raid": Policy(
            owned=True, max_groups_per_player=1, max_members=24, disband_when_empty=True, roles=_RAID_ROLES
        ),
    }.items():
        with recorded(ADMIN_API, OperationAction.POLICY_SET, "kind", kind, game_id=world.game.id):
            policies.set_policy(world.game.id, kind, policy)


def plan_life_under_rules(guild: DemoGuild, *, is_handed_over: bool) -> None:
    timeline = guild.world.timeline
    steps = {timeline.ago(days=days, hours=5): earn for days in (9, 6, 3, 1)}
    steps[timeline.ago(hours=3)] = _mute_and_promote_for_a_while
    if is_handed_over:
        steps[timeline.ago(days=4)] = _hand_over
    for moment, step in steps.items():
        timeline.at(moment, partial(lambda step: guild.group.soft_deleted_at or step(guild), step))


def _mute_and_promote_for_a_while(guild: DemoGuild) -> None:
    group, actor, until = guild.group, guild.leader, clock.now() + timedelta(days=7)
    newest = group.members.active().exclude(user_id=guild.founder).order_by("-joined_at")
    for member in newest[:1]:
        overrides.set_override(
            group, member.user_id, CHAT_PERMISSION, grant=False, expires_at=until, actor=actor
        )
    for member in newest[1:2]:
        assignments.assign_role(group, member.user_id, guild.role_ids[-2], expires_at=until, actor=actor)


def _hand_over(guild: DemoGuild) -> None:
    others = guild.group.members.active().exclude(user_id=guild.founder)
    ownership.set_owner(guild.group, others.earliest("joined_at").user_id, actor=guild.leader)
