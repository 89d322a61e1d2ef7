"""What is asked of a write that a player sends with their own token, beyond what acting as them asks.

`groups.services.client_limits` has the limits on what they can add.
"""

from django.db.models import Q

from games.models import Player
from groups.models import Group, PermissionKey, Relationship
from groups.models.permissions import CHAT_PERMISSION
from groups.rules import needs
from groups.rules.attempts import Attempt, Write
from groups.rules.authority import Authority
from groups.rules.policy import Policy, Right, find_policy
from junjo.errors import Invalid, NotFound

# The writes whose outcome depends on another player's standing, with the right that each takes.
_ABOUT_A_MEMBER = {
    Write.KICK: Right.KICK,
    Write.BAN: Right.BAN,
    Write.EDIT_MEMBER: Right.ASSIGN,
    Write.ASSIGN_ROLE: Right.ASSIGN,
    Write.UNASSIGN_ROLE: Right.ASSIGN,
    Write.SET_OVERRIDE: Right.ASSIGN,
    Write.CLEAR_OVERRIDE: Right.ASSIGN,
}
_STORING_A_ROLE_ID = (Write.CREATE_GROUP, Write.EDIT_GROUP, Write.INVITE)


def check_group_exists(actor: Authority, attempt: Attempt) -> None:
    """The view has asked too, but the policy may have changed before the lock was taken."""
    if attempt.write == Write.CREATE_GROUP:
        if not (actor.policy.clients and actor.policy.clients["create"]):
            raise needs.server_only("create a group of this kind")
    elif actor.policy.clients is None or (attempt.other is not None and not _has_clients(attempt.other)):
        raise NotFound("group not found")


def check_may_know_target(actor: Authority, attempt: Attempt) -> None:
    """Asked first, or a response would tell of a ban, a denial or a former member that a read hides."""
    right = _ABOUT_A_MEMBER.get(attempt.write)
    if right is None or attempt.user_id == actor.user_id:
        return
    for denial in needs.holds(right)(actor, attempt):
        raise denial
    if not actor.of(str(attempt.user_id)).is_active and actor.lacks([actor.policy.key_of(Right.BAN)]):
        raise NotFound("member not found")


def check_spares_servers_links(group: Group, attempt: Attempt) -> None:
    if attempt.write in (Write.SET_PARENT, Write.EXPEL_CHILD):
        check_may_replace_parent(group)
    elif attempt.write == Write.RELATE and attempt.other is not None:
        check_may_replace_relationship(group, attempt.other, mutual=attempt.mutual)


def check_may_replace_parent(child: Group) -> None:
    if child.parent_id and not child.parent_set_by_player:
        raise needs.server_only("change a parent that it or an operator set")


def check_may_replace_relationship(group: Group, other: Group, *, mutual: bool) -> None:
    """Ending an agreed one ends the other group's half too."""
    theirs = Q(group=other, other=group) & (Q() if mutual else Q(agreed=True))
    touched = Q(group=group, other=other) | theirs
    if Relationship.objects.filter(touched, set_by_player=False).exists():
        raise needs.server_only("change a relationship that it or an operator set")


def check_names_what_exists(actor: Authority, attempt: Attempt) -> None:
    """A token makes no players and no permissions. Asked last, so that a denied player learns nothing."""
    group, user_id = actor.group, attempt.user_id
    # The server may store any text as a role's id. A player's would reach others past mutes and the filter.
    stores_role_id = attempt.write in _STORING_A_ROLE_ID and attempt.role_id is not None
    if stores_role_id and not group.roles.filter(id=str(attempt.role_id)).exists():
        raise NotFound("role not found")
    if attempt.write == Write.INVITE and user_id is not None:
        if not Player.objects.filter(game_id=group.game_id, user_id=user_id).exists():
            raise NotFound("user not found")
    elif attempt.write == Write.BAN and actor.of(str(user_id)).member is None:
        if not group.join_requests.filter(player__game_id=group.game_id, player__user_id=user_id).exists():
            raise NotFound("member not found")
    elif attempt.write in (Write.SET_OVERRIDE, Write.EDIT_ROLE) and attempt.permission is not None:
        is_known = attempt.permission in _permissions_named_by(actor.policy)
        if (
            not is_known
            and not PermissionKey.objects.filter(game_id=group.game_id, key=attempt.permission).exists()
        ):
            raise Invalid({"permission": "must be one that this game or the kind's policy already uses"})


def _has_clients(group: Group) -> bool:
    return (find_policy(group.game_id, group.kind) or Policy()).clients is not None


def _permissions_named_by(policy: Policy) -> set[str]:
    in_roles = {permission for role in policy.roles for permission in role["permissions"]}
    own = {CHAT_PERMISSION, *map(Policy().key_of, Right)}
    return {*in_roles, *policy.rights.values(), *policy.channel_permissions, *own}
