"""The groups of a demo game: how they are founded, and how they stand to each other."""

from datetime import timedelta
from functools import partial

from audit.operations.actions import OperationAction
from audit.operations.recording import recorded
from console.demo.cast import BAN_REASONS, HANDLES, REQUEST_MESSAGES, Founding
from console.demo.counters import plan_seasons
from console.demo.finder import finder_fields
from console.demo.members import DemoGuild, plan_short_visit, plan_stay
from console.demo.rules import plan_life_under_rules, set_policies
from console.demo.world import World
from games.actors import ADMIN_API
from groups.models import Visibility
from groups.services import assignments, bans, groups, hierarchy, invitations, join_requests, lifecycle, roles
from groups.services.proposals import accept_proposal, propose
from groups.services.relationships import set_relationship
from junjo import clock

_DOORS = (Visibility.PUBLIC, Visibility.INVITE_ONLY, Visibility.PUBLIC, Visibility.PUBLIC)
_SECRET_BELOW = 10


def plan_guilds(world: World) -> None:
    timeline = world.timeline
    guilds: list[DemoGuild] = []
    timeline.at(world.launch, partial(set_policies, world))
    plan_seasons(world)
    for founding in world.cast.groups:
        timeline.at(timeline.ago(days=founding.days_ago), partial(_found, world, guilds, founding))
    timeline.at(timeline.ago(days=20), partial(_take_sides, world, guilds))
    timeline.at(timeline.ago(days=2), partial(_disband_smallest, guilds))
    for days_ago, lasts in ((35, None), (16, timedelta(days=7)), (3, timedelta(days=30))):
        timeline.at(
            timeline.ago(days=days_ago), partial(_ban_from_game, world, f"gold_seller{days_ago}", lasts)
        )


def _found(world: World, guilds: list[DemoGuild], founding: Founding) -> None:
    name, _, size, kind = founding
    actor, cast, timeline, position = world.server, world.cast, world.timeline, len(guilds)
    founder, *others = world.random.sample(HANDLES, size + 7)
    visibility = Visibility.SECRET if size < _SECRET_BELOW else _DOORS[position % len(_DOORS)]
    group = groups.create_group(
        world.game.id,
        kind=kind or cast.kind,
        name=name,
        visibility=visibility,
        metadata={"region": world.random.choice(["eu", "na", "apac"]), "level": world.random.randint(1, 25)},
        max_members=size + 10 if position % 2 else None,
        accepts_requests=visibility == Visibility.INVITE_ONLY,
        creator_user_id=founder,
        **({} if kind else finder_fields(name, size, position)),
        actor=actor,
    )
    guild = DemoGuild(world, group, founder, role_ids=[])
    permissions: list[str] = []
    for number, rank in enumerate(cast.ranks):
        role = roles.create_role(
            group, name=rank.name, priority=number * 10, color=rank.color, is_default=not number, actor=actor
        )
        permissions += rank.permissions
        for permission in permissions:
            roles.grant_permission(role, permission, actor=actor)
        guild.role_ids.append(role.id)
    groups.update_group(group, default_role_id=guild.role_ids[0], actor=actor)
    assignments.assign_role(group, founder, guild.role_ids[-1], actor=actor)
    # "Vanguard Academy" belongs to "Ashen Vanguard".
    if parent := next((older for older in guilds if name.split()[0] in older.group.name.split()), None):
        hierarchy.set_parent(group, parent.group.id, actor=actor)
    guilds.append(guild)
    plan_life_under_rules(guild, is_handed_over=position == 1)

    for user_id in others[: size - 1]:
        plan_stay(guild, user_id, world.busy_moment(group.created_at))
    for user_id, hours_ago in zip(others[size - 1 :], (20, 2), strict=False):
        plan_stay(guild, user_id, world.busy_moment(timeline.ago(hours=hours_ago)))
    timeline.at(
        world.busy_moment(timeline.ago(days=3), timedelta(days=2)), partial(_queue_up, guild, others[-4:])
    )
    if position < 2:
        plan_short_visit(guild, others[size + 1], timeline.ago(minutes=world.random.uniform(15, 60)))


def _queue_up(guild: DemoGuild, user_ids: list[str]) -> None:
    """Leave invitations and requests that still wait for an answer."""
    group, actor = guild.group, guild.world.server
    if group.soft_deleted_at:
        return
    invited, *applicants = user_ids
    invitations.create_invitation(group, target_user_id=invited, expires_in=timedelta(days=7), actor=actor)
    invitations.create_invitation(group, max_uses=25, expires_in=timedelta(days=30), actor=actor)
    if group.accepts_requests:
        asked = [
            join_requests.request_to_join(group, user_id, message=message, actor=actor).join_request
            for user_id, message in zip(applicants, REQUEST_MESSAGES, strict=False)
        ]
        join_requests.reject_request(group, asked[-1].id, reason="Try again next season", actor=guild.leader)


def _take_sides(world: World, guilds: list[DemoGuild]) -> None:
    first, second, third = (guild.group for guild in guilds[:3])
    accept_proposal(propose(first, second, type="ally", actor=world.server).proposal, actor=world.server)
    propose(third, first, type="truce", lasts_for="7d", actor=world.server)
    set_relationship(first, third, type="rival", mutual=True, actor=world.server)
    set_relationship(third, second, type="trade", actor=world.server)


def _disband_smallest(guilds: list[DemoGuild]) -> None:
    guild = min(guilds, key=lambda guild: guild.group.member_count)
    lifecycle.soft_delete_group(guild.group, actor=guild.leader)


def _ban_from_game(world: World, user_id: str, lasts: timedelta | None) -> None:
    reason = world.random.choice(BAN_REASONS)
    with recorded(
        ADMIN_API, OperationAction.PLAYER_BAN, "player", user_id, game_id=world.game.id, reason=reason
    ):
        until = clock.now() + lasts if lasts else None
        bans.ban_from_game(world.game.id, user_id, reason=reason, expires_at=until, actor=ADMIN_API)
