"""One player's time in a demo group: coming, rising and perhaps going."""

from collections.abc import Callable
from datetime import datetime, timedelta
from functools import partial
from typing import Any, NamedTuple

from audit.operations.actions import OperationAction
from audit.operations.recording import recorded
from console.demo.cast import BAN_REASONS, KICK_REASONS, NOTES, REQUEST_MESSAGES
from console.demo.world import World
from games.actors import ADMIN_API, Actor
from groups.models import Group, Visibility
from groups.services import assignments, bans, entry, invitations, join_requests, members, overrides

# How long players stay, in hours, and how many in a hundred do. The rest stay for good.
_STAYS = {(0.1, 1): 5, (1, 24): 8, (24, 168): 11, (168, 720): 11, (720, 1500): 12, None: 53}


class DemoGuild(NamedTuple):
    world: World
    group: Group
    founder: str
    # Lowest first.
    role_ids: list[str]

    @property
    def leader(self) -> Actor:
        return self.world.server.for_player(self.founder)


def plan_stay(guild: DemoGuild, user_id: str, arrival: datetime) -> None:
    world, random = guild.world, guild.world.random
    hours = random.choices(list(_STAYS), list(_STAYS.values()))[0]
    departure = arrival + timedelta(hours=random.uniform(*hours)) if hours else world.timeline.now

    def plan(moment: datetime, step: Callable[..., object], *arguments: int) -> None:
        if moment <= departure:
            world.timeline.at(moment, lambda: guild.group.soft_deleted_at or step(guild, user_id, *arguments))

    plan(arrival, _arrive)
    moment = arrival
    for rank in range(1, len(guild.role_ids) - 1):
        if random.random() > 0.75 / rank:
            break
        moment = world.busy_moment(moment, timedelta(days=14))
        plan(moment, _promote, rank)
    for step in (_override, _annotate):
        if random.random() < 0.12:
            plan(world.busy_moment(arrival, timedelta(days=10)), step)
    plan(departure, _depart)


def plan_short_visit(guild: DemoGuild, user_id: str, arrival: datetime) -> None:
    for minutes, step in ((0, _arrive), (10, _depart)):
        guild.world.timeline.at(arrival + timedelta(minutes=minutes), partial(step, guild, user_id))


def _arrive(guild: DemoGuild, user_id: str) -> None:
    group, server, random = guild.group, guild.world.server, guild.world.random
    if group.visibility == Visibility.PUBLIC:
        entry.join_group(group, user_id, actor=server)
    elif group.accepts_requests and random.random() < 0.5:
        message = random.choice(REQUEST_MESSAGES)
        asked = join_requests.request_to_join(group, user_id, message=message, actor=server).join_request
        join_requests.approve_request(group, asked.id, actor=guild.leader)
    else:
        invitation = invitations.create_invitation(group, target_user_id=user_id, actor=guild.leader)
        invitations.accept_invitation(invitation, user_id, actor=server)


def _promote(guild: DemoGuild, user_id: str, rank: int) -> None:
    assignments.assign_role(guild.group, user_id, guild.role_ids[rank], actor=guild.leader)
    assignments.unassign_role(guild.group, user_id, guild.role_ids[rank - 1], actor=guild.leader)


def _override(guild: DemoGuild, user_id: str) -> None:
    """Take away something that everyone may do, or allow something of a higher rank."""
    random, ranks = guild.world.random, guild.world.cast.ranks
    rank = random.choice(ranks)
    permission = random.choice(rank.permissions)
    overrides.set_override(guild.group, user_id, permission, grant=rank != ranks[0], actor=guild.leader)


def _annotate(guild: DemoGuild, user_id: str) -> None:
    random = guild.world.random
    note: Any = {random.choice(["notes_public", "notes_private"]): random.choice(NOTES)}
    members.update_member(
        guild.group, user_id, metadata={"level": random.randint(5, 60)}, **note, actor=guild.leader
    )


def _depart(guild: DemoGuild, user_id: str) -> None:
    group, random = guild.group, guild.world.random
    fate = random.random()
    if fate < 0.7:
        members.leave_group(group, user_id, actor=guild.world.server)
    elif fate < 0.88:
        reason = random.choice(KICK_REASONS)
        with recorded(
            ADMIN_API,
            OperationAction.PLAYER_KICK,
            "player",
            user_id,
            game_id=group.game_id,
            groupId=group.id,
            reason=reason,
        ):
            members.kick_member(group, user_id, reason=reason, actor=ADMIN_API)
    else:
        bans.ban_member(group, user_id, reason=random.choice(BAN_REASONS), actor=guild.leader)
