"""Finding one thing in a game, or saying that it is not there. Another game's things are not there."""

from games.models import GameBan
from groups.models import Group, Invitation, JoinRequest, Member, Role
from junjo import clock
from junjo.db.prepared import Param, Prepared
from junjo.errors import NotFound

BANNED_FROM_GROUP = "user is banned from this group"

_GROUP = Prepared(Group.objects.filter(game_id=Param("game"), id=Param("id")))
_MEMBER = Prepared(
    Member.objects.filter(group_id=Param("group"), user_id=Param("user")).with_role_ids(at=Param("now"))
)
_VALID_INVITATION = Prepared(Invitation.objects.filter(id=Param("id")).valid(at=Param("now")).only("id"))


def find_group(game_id: str, group_id: str) -> Group | None:
    """A deleted one too."""
    return _GROUP.first(game=game_id, id=group_id)


def get_group(game_id: str, group_id: str, *, deleted_too: bool = False) -> Group:
    group = find_group(game_id, group_id)
    if group is None or (group.soft_deleted_at and not deleted_too):
        raise NotFound("group not found")
    return group


def find_member(group: Group, user_id: str) -> Member | None:
    return _MEMBER.first(group=group.id, user=user_id, now=clock.for_sql(clock.now()))


def get_member(group: Group, user_id: str) -> Member:
    """A row in any status counts."""
    member = find_member(group, user_id)
    if member is None:
        raise NotFound("member not found")
    return member


def get_role(game_id: str, role_id: str) -> Role:
    roles = Role.objects.filter(group__game_id=game_id, group__soft_deleted_at=None)
    role = roles.select_related("group").filter(id=role_id).first()
    if role is None:
        raise NotFound("role not found")
    return role


def get_invitation(game_id: str | None, code: str, *, deleted_too: bool = False) -> Invitation:
    """Without a game, in any game: the code is the credential. `deleted_too` also finds one that is void."""
    found = Invitation.objects.select_related("group").filter(code=code)
    invitation = (found if game_id else found.filter(group__game__deleted_at=None)).first()
    if (
        invitation is None
        or game_id not in (None, invitation.group.game_id)
        or invitation.group.is_gone
        or (not deleted_too and (invitation.group.soft_deleted_at or _is_void(invitation)))
    ):
        raise NotFound("invitation not found")
    return invitation


def _is_void(invitation: Invitation) -> bool:
    if invitation.created_by_id is None:
        return False
    return _VALID_INVITATION.first(id=invitation.id, now=clock.for_sql(clock.now())) is None


def get_join_request(group: Group, request_id: str) -> JoinRequest:
    join_request = group.join_requests.select_related("player").filter(id=request_id).first()
    if join_request is None:
        raise NotFound("join request not found")
    return join_request


def get_game_ban(game_id: str, user_id: str, *, expired_too: bool = False) -> GameBan:
    bans = GameBan.objects.with_players().filter(player__game_id=game_id, player__user_id=user_id)
    ban = (bans if expired_too else bans.unexpired()).first()
    if ban is None:
        raise NotFound("this user is not banned from the game")
    return ban
