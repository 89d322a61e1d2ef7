"""Finding one thing for a viewer. What they may not know of is missing, with the error of what never was."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.db.models import QuerySet

from games.models import GameBan
from games.viewer import Viewer
from groups.access.rights import ReadRights
from groups.access.visibility import Existence, conditions_to_try, has_clients, shows_members_to
from groups.models import Group, Invitation, JoinRequest, KindPolicy, Member, Role
from groups.queries import lookups
from groups.rules.needs import not_a_member
from groups.rules.policy import Right
from junjo.db.prepared import Param, prepared
from junjo.errors import NotFound


def access_group(
    viewer: Viewer, group_id: str, *, needs: Right | None = None, deleted_too: bool = False
) -> Group:
    """`needs` is the right that a player must hold in it."""
    for exists in conditions_to_try(viewer):
        if group := _seen_group(viewer.outline, exists).first(id=group_id, **viewer.parameters):
            break
    if group is None or (group.soft_deleted_at and not deleted_too):
        raise NotFound("group not found")
    if group.soft_deleted_at and not ReadRights(viewer, group).is_insider:
        raise NotFound("group not found")
    if needs:
        ReadRights(viewer, group).require(needs)
    return group


def access_members(viewer: Viewer, group_id: str) -> ReadRights:
    """For a read of a group's members or roles."""
    group: Any = access_group(viewer, group_id)
    if viewer.is_player and not group.shows_members:
        raise not_a_member()
    return ReadRights(viewer, group)


@prepared
def _seen_group(viewer: Viewer, exists: Existence) -> QuerySet[Group]:
    groups = Group.objects.filter(exists(viewer), game_id=viewer.game_id, id=Param("id"))
    return groups.annotate(shows_members=shows_members_to(viewer)) if viewer.is_player else groups


def access_member(viewer: Viewer, group_id: str, user_id: str) -> Member:
    rights = access_members(viewer, group_id)
    return _unless_former(rights, lookups.get_member(rights.group, user_id))


def access_member_by_id(viewer: Viewer, member_id: str) -> Member:
    member = Member.objects.in_live_groups(viewer.game_id).with_role_ids().filter(id=member_id).first()
    if member is None:
        raise NotFound("member not found")
    if not viewer.is_player:
        return member
    with missing_as("member"):
        return _unless_former(access_members(viewer, member.group_id), member)


def access_permissions_of(viewer: Viewer, group_id: str, user_id: str) -> Group:
    """For a read of one player's overrides or effective permissions."""
    return access_group(viewer, group_id, needs=None if user_id == viewer.user_id else Right.ASSIGN)


def access_overridden_member(viewer: Viewer, group_id: str, user_id: str) -> Member:
    group = access_permissions_of(viewer, group_id, user_id)
    member = lookups.get_member(group, user_id)
    return member if user_id == viewer.user_id else _unless_former(ReadRights(viewer, group), member)


def access_role(viewer: Viewer, role_id: str, *, to_read: bool = False) -> Role:
    """The rules of a write decide for themselves who may make it."""
    role = lookups.get_role(viewer.game_id, role_id)
    if viewer.user_id is not None:
        with missing_as("role"):
            (access_members if to_read else access_group)(viewer, role.group_id)
    return role


def access_invitation(viewer: Viewer, code: str, *, deleted_too: bool = False) -> Invitation:
    """Whoever has the code may know of the group, even a secret one."""
    invitation = lookups.get_invitation(
        viewer.game_id, code, deleted_too=deleted_too and not viewer.is_player
    )
    if (
        viewer.is_player
        and not Group.objects.filter(has_clients(viewer.game_id), id=invitation.group_id).exists()
    ):
        raise NotFound("invitation not found")
    return invitation


def access_invitation_by_code(code: str) -> Invitation:
    """In any game, and for anyone: the code is the credential."""
    return lookups.get_invitation(None, code)


def access_game_ban(viewer: Viewer, user_id: str) -> GameBan:
    return lookups.get_game_ban(viewer.game_id, user_id)


def access_join_request(viewer: Viewer, group_id: str, request_id: str) -> JoinRequest:
    group = access_group(viewer, group_id)
    own = group.join_requests.filter(id=request_id, player__user_id=viewer.user_id)
    if viewer.is_player and not own.exists():
        ReadRights(viewer, group).require(Right.INVITE)
    return lookups.get_join_request(group, request_id)


def policies_seen_by(viewer: Viewer) -> QuerySet[KindPolicy]:
    policies = KindPolicy.objects.filter(game_id=viewer.game_id)
    return policies.filter(has_clients=True) if viewer.is_player else policies


def access_policy(viewer: Viewer, kind: str) -> KindPolicy:
    if (row := policies_seen_by(viewer).filter(kind=kind).first()) is None:
        raise NotFound("that kind of group has no policy")
    return row


def _unless_former(rights: ReadRights, member: Member) -> Member:
    """A denial would tell that the player has left or is banned."""
    if not member.is_active and not rights.holds(Right.BAN):
        raise NotFound("member not found")
    return member


@contextmanager
def missing_as(thing: str) -> Iterator[None]:
    """Whatever is not found inside, say that this is, so that the message gives nothing else away."""
    try:
        yield
    except NotFound:
        raise NotFound(f"{thing} not found") from None
