"""Which groups exist for a viewer, as conditions on a query of groups."""

from typing import Any, TypeVar

import orjson
from django.db.models import Exists, OuterRef, Q, QuerySet

from games.viewer import Viewer
from groups.models import Group, Invitation, KindPolicy, Visibility
from groups.models.groups import GroupQuerySet, has_active_member, is_not_secret, is_open_to_outsiders
from junjo.db.json_lists import JsonTexts
from junjo.db.prepared import NOW, Param, Prepared, prepared

Rows = TypeVar("Rows", bound=QuerySet[Any])

_INVITING = Prepared(
    Invitation.objects.filter(
        target_user_id=Param("viewer"), group__game_id=Param("game"), group__visibility=Visibility.SECRET
    )
    .usable(NOW)
    .values_list("group_id")
)


def has_clients(game_id: Any) -> Exists:
    return Exists(KindPolicy.objects.filter(game_id=game_id, kind=OuterRef("kind"), has_clients=True))


def exists_for(viewer: Viewer, at: Any = None, *, invited_to: Param | None = None) -> Q:
    """`at` stands in for the present.

    `invited_to` takes `secret_groups_inviting`, where the SQL would nest too deep for SQLite.
    """
    if viewer.user_id is None:
        return Q()
    is_known = is_not_secret() | Q(has_active_member(viewer.user_id))
    if not viewer.is_player:
        return is_known
    if invited_to is not None:
        return Q(is_known | Q(id__in=JsonTexts(invited_to)), has_clients(viewer.game_id))
    invitations = Invitation.objects.filter(group=OuterRef("pk"), target_user_id=viewer.user_id)
    is_invited = Q(Exists(invitations.usable(NOW if viewer.is_outline else at)))
    return Q(is_known | is_invited, has_clients(viewer.game_id))


def secret_groups_inviting(viewer: Viewer) -> str:
    """Their ids, as JSON."""
    return orjson.dumps([group_id for (group_id,) in _INVITING.rows(**viewer.parameters)]).decode()


def shows_members_to(viewer: Viewer) -> Q:
    """Of the groups that exist for them."""
    if not viewer.is_player:
        return Q()
    return is_open_to_outsiders() | Q(has_active_member(viewer.user_id))


def groups_seen_by(viewer: Viewer) -> GroupQuerySet:
    """Deleted ones too."""
    return Group.objects.filter(exists_for(viewer), game_id=viewer.game_id)


def is_seen_by(viewer: Viewer, group_id: str, *, deleted_too: bool = True) -> bool:
    return bool(_seen_id(viewer.outline, deleted_too).rows(id=group_id, **viewer.parameters))


@prepared
def _seen_id(viewer: Viewer, deleted_too: bool) -> QuerySet[Group, Any]:
    groups = groups_seen_by(viewer).filter(id=Param("id"))
    return (groups if deleted_too else groups.live()).values_list("id")


def in_groups_seen_by(viewer: Viewer, rows: Rows, *more: Q, field: str = "group") -> Rows:
    """Those of the rows whose group exists for the viewer, and meets `more`."""
    if viewer.user_id is None:
        return rows
    groups = groups_seen_by(viewer).filter(*more, id=OuterRef(field))
    return rows.filter(Exists(groups.filter(soft_deleted_at=None) if viewer.is_player else groups))
