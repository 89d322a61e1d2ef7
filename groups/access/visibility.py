"""Which groups exist for a viewer, as conditions on a query of groups."""

from collections.abc import Callable
from typing import Any, TypeVar

from django.db.models import Exists, OuterRef, Q, QuerySet

from games.viewer import Viewer
from groups.models import Group, Invitation, KindPolicy, Visibility
from groups.models.groups import GroupQuerySet, has_active_member, is_not_secret, is_open_to_outsiders
from junjo.db.json_lists import JsonTexts, as_json_list
from junjo.db.prepared import NOW, Param, Prepared, prepared

Rows = TypeVar("Rows", bound=QuerySet[Any])
Existence = Callable[[Viewer], Q]

_TO_SECRET_GROUPS = Invitation.objects.filter(
    target_user_id=Param("viewer"), group__game_id=Param("game"), group__visibility=Visibility.SECRET
)
_ANY_INVITING = Prepared(_TO_SECRET_GROUPS.unused().values_list("group_id")[:1])
_INVITING = Prepared(_TO_SECRET_GROUPS.usable(NOW).values_list("group_id"))


def has_clients(game_id: Any, kind: str = "kind") -> Exists:
    return Exists(KindPolicy.objects.filter(game_id=game_id, kind=OuterRef(kind), has_clients=True))


def _is_known_to(user_id: str) -> Q:
    return is_not_secret() | Q(has_active_member(user_id))


def exists_uninvited_for(viewer: Viewer) -> Q:
    """`exists_for`, less the secret groups that a player knows of only by an invitation.

    Whether an invitation is still good is a long condition, which takes PostgreSQL longer to set up than
    most reads take to run. So a fast read asks it only when it can matter.
    """
    if viewer.user_id is None:
        return Q()
    is_known = _is_known_to(viewer.user_id)
    return Q(is_known, has_clients(viewer.game_id)) if viewer.is_player else is_known


def exists_for(viewer: Viewer, at: Any = None, *, invited_to: Param | None = None) -> Q:
    """`at` stands in for the present.

    `invited_to` takes `secret_groups_inviting`. That is quicker, and the SQL nests less deep for SQLite.
    """
    if viewer.user_id is None or not viewer.is_player:
        return exists_uninvited_for(viewer)
    is_known = _is_known_to(viewer.user_id)
    if invited_to is not None:
        return Q(is_known | Q(id__in=JsonTexts(invited_to)), has_clients(viewer.game_id))
    invitations = Invitation.objects.filter(group=OuterRef("pk"), target_user_id=viewer.user_id)
    is_invited = Q(Exists(invitations.usable(NOW if viewer.is_outline else at)))
    return Q(is_known | is_invited, has_clients(viewer.game_id))


def secret_groups_inviting(viewer: Viewer) -> str:
    """Their ids, as JSON. Only a player's token sees a group by its invitation."""
    may_be_any = viewer.is_player and _ANY_INVITING.rows(**viewer.parameters)
    return as_json_list(row[0] for row in _INVITING.rows(**viewer.parameters)) if may_be_any else "[]"


def shows_members_to(viewer: Viewer) -> Q:
    """Of the groups that exist for them."""
    if not viewer.is_player:
        return Q()
    return is_open_to_outsiders() | Q(has_active_member(viewer.user_id))


def groups_seen_by(viewer: Viewer) -> GroupQuerySet:
    """Deleted ones too."""
    return Group.objects.filter(exists_for(viewer), game_id=viewer.game_id)


def is_seen_by(viewer: Viewer, group_id: str, *, deleted_too: bool = True) -> bool:
    statements = (_seen_id(viewer.outline, exists, deleted_too) for exists in conditions_to_try(viewer))
    return any(statement.rows(id=group_id, **viewer.parameters) for statement in statements)


def conditions_to_try(viewer: Viewer) -> tuple[Existence, ...]:
    """For the lookup of one group, the cheaper first."""
    return (exists_uninvited_for, exists_for) if viewer.is_player else (exists_for,)


@prepared
def _seen_id(viewer: Viewer, exists: Existence, deleted_too: bool) -> QuerySet[Group, Any]:
    groups = Group.objects.filter(exists(viewer), game_id=viewer.game_id, id=Param("id"))
    return (groups if deleted_too else groups.live()).values_list("id")


def in_groups_seen_by(
    viewer: Viewer, rows: Rows, *, field: str = "group", exists: Existence = exists_for
) -> Rows:
    """Those of the rows whose group exists for the viewer."""
    if viewer.user_id is None:
        return rows
    groups = Group.objects.filter(exists(viewer), game_id=viewer.game_id, id=OuterRef(field))
    return rows.filter(Exists(groups.filter(soft_deleted_at=None) if viewer.is_player else groups))


def in_known_groups_seen_by(viewer: Viewer, rows: Rows) -> Rows:
    """The same for rows that make their live group known: own memberships, and usable invitations."""
    return rows.filter(has_clients(viewer.game_id, "group__kind")) if viewer.is_player else rows
