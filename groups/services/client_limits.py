"""How much players can add with their own tokens. The server, also when it acts as a player, is not held."""

from datetime import timedelta
from typing import Any, NamedTuple

from django.db.models import QuerySet

from audit.entries.actions import AuditAction
from audit.models import AuditEntry
from games.actors import Actor
from games.players import PlayerLock
from groups.models import JoinRequestStatus, Status
from groups.services.change import GroupChange
from junjo.db.expiry import in_force
from junjo.errors import LimitReached


class ClientLimit(NamedTuple):
    # As the error's `limit` gives it.
    name: str
    most: int
    what: str

    def check(self, change: GroupChange, rows: QuerySet[Any]) -> None:
        self.check_for(change.actor, rows)

    def check_for(self, actor: Actor, rows: QuerySet[Any]) -> None:
        """Before one more is added to `rows`, under the lock that keeps others from adding to them."""
        if actor.is_client and rows[: self.most].count() >= self.most:
            raise LimitReached(self.name, f"the limit is {self.most:,} {self.what}")


GROUPS_FOUNDED = ClientLimit("groupsFoundedPerDay", 10, "groups founded by a player in a day")
PENDING_REQUESTS = ClientLimit("pendingJoinRequests", 20, "pending join requests for a player")
INVITATIONS = ClientLimit("invitationsPerGroup", 100, "usable invitations by one player to one group")
ROLES = ClientLimit("rolesPerGroup", 50, "roles in a group")
ROLE_PERMISSIONS = ClientLimit("permissionsPerRole", 100, "permissions in a role")
OVERRIDES = ClientLimit("overridesPerMember", 100, "overrides on a member")
BANS = ClientLimit("bansPerGroup", 1000, "bans made by players in a group")
RELATIONSHIPS = ClientLimit("relationshipsPerGroup", 100, "relationships for a group")
CHILDREN = ClientLimit("childrenPerGroup", 1000, "children of a group")


def check_may_found(change: GroupChange) -> None:
    """The log is counted, so deleting a group does not make room for another."""
    if change.actor.is_client:
        founder = change.player(str(change.actor.user_id), PlayerLock.COUNTING)
        since = change.now - timedelta(days=1)
        founded = AuditEntry.objects.filter(
            actor=founder, action=AuditAction.GROUP_CREATED, created_at__gt=since
        )
        GROUPS_FOUNDED.check(change, founded)


def check_may_ask(change: GroupChange) -> None:
    if change.actor.is_client:
        player = change.player(str(change.actor.user_id), PlayerLock.COUNTING)
        pending = player.join_requests.filter(status=JoinRequestStatus.PENDING, group__soft_deleted_at=None)
        PENDING_REQUESTS.check(change, pending)


def check_may_ban(change: GroupChange, user_id: str) -> None:
    if change.actor.is_client:
        banned = change.group.members.filter(in_force(change.now, "banned_until"), status=Status.BANNED)
        BANS.check(change, banned.filter(banned_by__isnull=False).exclude(user_id=user_id))
