import re
from typing import TypedDict

from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from groups.api.base import GroupsViewSet
from groups.api.fields import ActorBody
from groups.models import DeletedGroup, Group
from groups.queries.rankings import Place, counters_of, ranking
from groups.services.counters import MAX_COUNTERS, MAX_NAME_LENGTH, MAX_VALUE, add_to_counters
from groups.wire import GroupWire, group_wire
from junjo.db.prepared import Param, Prepared
from junjo.errors import Invalid
from junjo.http import fields
from junjo.http.callers import Callers, open_to
from junjo.http.paging import Page, PageQuery

# The value is in it, since the group's own may have moved on by the next page.
_CURSOR = re.compile(r"([0-9]{1,16})_(.+)")
_KNOWN_GROUPS = [
    Prepared(model.objects.filter(game_id=Param("game"), id=Param("id")).values_list("id"))
    for model in (Group, DeletedGroup)
]


class CountersBody(ActorBody):
    strict = True

    add = fields.Named(
        fields.Text(MAX_NAME_LENGTH),
        fields.Integer(-MAX_VALUE, MAX_VALUE),
        max_length=MAX_COUNTERS,
        allow_empty=False,
        help_text="What to add to each counter, by name. A negative amount spends.",
    )


class RankingQuery(PageQuery):
    kind = fields.Text(64, default=None)


class CountersWire(TypedDict):
    counters: dict[str, int]


class RankedGroupWire(TypedDict):
    rank: int
    value: int
    group: GroupWire


class CounterViewSet(GroupsViewSet):
    fast_actions: tuple[str, ...] = ("ranking",)
    group_commit_actions: tuple[str, ...] = ("add",)

    @open_to(Callers.SERVER)
    @extend_schema(responses=CountersWire)
    def list(self, request: Request, group_id: str) -> Response:
        """Read a group's counters."""
        return Response(CountersWire(counters=counters_of(self.group(group_id))))

    @open_to(Callers.SERVER)
    @extend_schema(request=CountersBody, responses=CountersWire)
    def add(self, request: Request, group_id: str) -> Response:
        """Add to some of a group's counters: to all of them, or to none."""
        body = self.read(CountersBody)
        return Response(
            CountersWire(counters=add_to_counters(self.group(group_id), **body, actor=self.actor))
        )

    @open_to(Callers.SERVER)
    @extend_schema(parameters=[RankingQuery], responses=Page[RankedGroupWire])
    def ranking(self, request: Request, counter: str) -> Response:
        """List groups by a counter, highest first. Secret and deleted ones are left out."""
        query = RankingQuery.read(request)
        limit, after = query["limit"], query["cursor"] and self._place(query["cursor"])
        found, has_more = ranking(self.game_id, counter, kind=query["kind"], after=after, limit=limit)
        items = [{"rank": rank, "value": value, "group": group_wire(group)} for rank, value, group in found]
        following = f"{found[-1].value}_{found[-1].group.id}" if has_more else None
        return Response(Page(items=items, nextCursor=following))

    def _place(self, cursor: str) -> Place:
        parts = _CURSOR.fullmatch(cursor)
        if parts and any(known.rows(game=self.game_id, id=parts[2]) for known in _KNOWN_GROUPS):
            return Place(int(parts[1]), parts[2])
        raise Invalid({"cursor": "must be a nextCursor of this game's rankings"})
