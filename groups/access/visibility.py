"""Which groups exist for a viewer, as conditions on a query of groups."""

from typing import Any, TypeVar

from django.db.models import Exists, OuterRef, Q, QuerySet

from games.viewer import Viewer
from groups.models import Group, Invitation, KindPolicy, Visibility
from groups.models.groups import GroupQuerySet, has_active_member, is_not_secret

Rows = TypeVar("Rows", bound=QuerySet[Any])


def has_clients(game_id: Any) -> Exists:
    return Exists(KindPolicy.objects.filter(game_id=game_id, kind=OuterRef("kind"), has_clients=True))


def exists_for(viewer: Viewer, at: Any = None) -> Q:
    """`at` stands in for the present."""
    if viewer.user_id is None:
        return Q()
    is_known = is_not_secret() | Q(has_active_member(viewer.user_id))
    if not viewer.is_player:
        return is_known
    invitations = Invitation.objects.filter(group=OuterRef("pk"), target_user_id=viewer.user_id)
    is_invited = Q(Exists(invitations.usable(at)))
    return Q(is_known | is_invited, has_clients(viewer.game_id))


def shows_members_to(viewer: Viewer) -> Q:
    """Of the groups that exist for them. A secret group takes no requests, whatever its flag says."""
    if not viewer.is_player:
        return Q()
    is_open = Q(visibility=Visibility.PUBLIC) | Q(is_not_secret(), accepts_requests=True)
    return is_open | Q(has_active_member(viewer.user_id))


def groups_seen_by(viewer: Viewer) -> GroupQuerySet:
    """Deleted ones too."""
    return Group.objects.filter(exists_for(viewer), game_id=viewer.game_id)


def in_groups_seen_by(viewer: Viewer, rows: Rows, *more: Q, field: str = "group") -> Rows:
    """Those of the rows whose group exists for the viewer, and meets `more`."""
    if viewer.user_id is None:
        return rows
    groups = groups_seen_by(viewer).filter(*more, id=OuterRef(field))
    return rows.filter(Exists(groups.filter(soft_deleted_at=None) if viewer.is_player else groups))
