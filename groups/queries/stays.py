"""Where in the game's feed a player's time in a group began, or ended."""

from collections.abc import Collection
from typing import Any, NamedTuple

from django.db.models import OuterRef, Subquery
from django.db.models.functions import Coalesce

from events.models import Event
from events.positions import PLACE_OR_LAST
from groups.models import DeletedMembership, Member
from junjo import clock
from junjo.db.json_lists import JsonTexts, as_json_list
from junjo.db.prepared import Param, Prepared


class Stay(NamedTuple):
    is_active: bool
    # The place of the event by which they came in or, if they are not active, went out.
    since_place: int | None
    # For when that event is no longer kept, or was stored by a release that did not note its number.
    since_time: str

    def includes(self, place: int, occurred_at: str) -> bool:
        return occurred_at >= self.since_time if self.since_place is None else place >= self.since_place


def since_place() -> Subquery:
    """For a query of members, or of deleted memberships."""
    event = Event.objects.filter(group_id=OuterRef("group_id"), number=OuterRef("status_since"))
    return Subquery(event.values(place=PLACE_OR_LAST))


_MEMBERS: Prepared[Any] = Prepared(
    Member.objects.filter(group_id=Param("group"), user_id__in=JsonTexts(Param("users")))
    .only("user_id", "status")
    .annotate(since_place=since_place(), since=Coalesce("left_at", "returned_at", "joined_at"))
)
_DELETED = Prepared(
    DeletedMembership.objects.filter(
        group_id=Param("group"),
        player__game_id=Param("game"),
        player__user_id__in=JsonTexts(Param("users")),
    ).values_list("player__user_id", since_place())
)
_OF_PLAYERS = [
    Prepared(
        rows.filter(player__game_id=Param("game"), player__user_id__in=JsonTexts(Param("users"))).values_list(
            "player__user_id", "group_id"
        )
    )
    for rows in (Member.objects.active(), DeletedMembership.objects.all())
]


def stays_in(game_id: str, group_id: str, user_ids: Collection[str], *, is_gone: bool) -> dict[str, Stay]:
    """In a group that is deleted for good, those who were active to its end still count as active."""
    asked = {"game": game_id, "group": group_id, "users": as_json_list(user_ids)}
    stays = {
        member.user_id: Stay(member.is_active, member.since_place, clock.iso(member.since))
        for member in _MEMBERS.all(**asked)
    }
    if is_gone:
        stays |= {user_id: Stay(True, place, "") for user_id, place in _DELETED.rows(**asked)}
    return stays


def active_memberships(game_id: str, user_ids: Collection[str]) -> list[tuple[str, str]]:
    """Pairs of a user id and a group's id, deleted groups included."""
    users = as_json_list(user_ids)
    return [row for statement in _OF_PLAYERS for row in statement.rows(game=game_id, users=users)]
