import re
from collections.abc import Callable
from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework.request import Request

from counters import access
from counters.api.fields import PeriodQuery
from counters.queries.descriptions import period_number
from counters.queries.group_rankings import GroupRanking
from counters.queries.member_rankings import MemberRanking
from counters.queries.rankings import Place, Ranking
from counters.wire import RankedGroupWire, RankedMemberWire
from groups.api.base import GroupsViewSet
from groups.models import DeletedGroup, Group
from groups.wire import group_wire, member_wire
from junjo.db.prepared import Param, Prepared
from junjo.errors import Invalid
from junjo.http import fields
from junjo.http.callers import Callers, open_to
from junjo.http.paging import Page, PageQuery
from players.api.including import includes_profiles

_CURSOR = re.compile(r"([0-9]{1,16})_(.+)")
_NOT_A_CURSOR = {"cursor": "must be a nextCursor of this game's rankings"}
_KNOWN_GROUPS = [
    Prepared(model.objects.filter(game_id=Param("game"), id=Param("id")).values_list("id"))
    for model in (Group, DeletedGroup)
]


class MemberRankingQuery(PageQuery, PeriodQuery):
    around = fields.Text(
        default=None,
        blank_is_unset=True,
        help_text="The group or player to have in the middle of the first page.",
    )


class RankingQuery(MemberRankingQuery):
    kind = fields.Text(64, default=None)


class CounterRankingViewSet(GroupsViewSet):
    fast_actions: tuple[str, ...] = ("ranking", "of_members")

    @open_to(Callers.PLAYERS, shows=access.RANKED_GROUP)
    @extend_schema(parameters=[RankingQuery], responses=Page[RankedGroupWire])
    def ranking(self, request: Request, counter: str) -> Page[RankedGroupWire]:
        """List groups by a counter, highest first. Secret and deleted ones are left out."""
        query, is_player = RankingQuery.read(request), self.viewer.is_player
        description = access.access_description(self.viewer, counter, across_groups=True)
        period, after = period_number(description, query["period"]), _place(query["cursor"])
        # To a player, the error would tell which ids are those of hidden groups.
        if after and not is_player and not self._has_had_group(after.holder):
            raise Invalid(_NOT_A_CURSOR)
        ranking = GroupRanking(self.game_id, counter, period, kind=query["kind"], for_players=is_player)
        return _page(ranking, query, after, "group", group_wire)

    @open_to(Callers.PLAYERS, shows=access.RANKED_MEMBER)
    @extend_schema(parameters=[MemberRankingQuery], responses=Page[RankedMemberWire])
    @includes_profiles(items="member.userId")
    def of_members(self, request: Request, group_id: str, counter: str) -> Page[RankedMemberWire]:
        """List a group's active members by a counter of theirs, highest first."""
        query, group = MemberRankingQuery.read(request), access.access_own_group(self.viewer, group_id)
        period = period_number(access.access_description(self.viewer, counter), query["period"])
        ranking = MemberRanking(group, counter, period)
        return _page(ranking, query, _place(query["cursor"]), "member", member_wire)

    def _has_had_group(self, group_id: str) -> bool:
        return any(known.rows(game=self.game_id, id=group_id) for known in _KNOWN_GROUPS)


def _place(cursor: str | None) -> Place | None:
    if cursor is None:
        return None
    if (parts := _CURSOR.fullmatch(cursor)) is None:
        raise Invalid(_NOT_A_CURSOR)
    return Place(int(parts[1]), parts[2])


def _page(
    ranking: Ranking[Any], query: dict[str, Any], after: Place | None, name: str, wire: Callable[[Any], Any]
) -> Page[Any]:
    if query["around"] is not None and after is None:
        found, has_more = ranking.page_around(query["around"], limit=query["limit"])
    else:
        found, has_more = ranking.page(after=after, limit=query["limit"])
    items = [{"rank": rank, "value": value, name: wire(holder)} for rank, value, holder in found]
    return {"items": items, "nextCursor": f"{found[-1].value}_{found[-1].holder.id}" if has_more else None}
