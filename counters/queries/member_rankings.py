"""A group's active members in the order of a counter."""

from typing import Any

import orjson
from django.db.models import OuterRef, QuerySet, Subquery
from django.db.models.lookups import Exact

from counters.models import MemberCounter
from counters.queries.rankings import Place, Ranking, beside, count_of, higher_and_tied
from groups.models import Group, Member, Status
from groups.models.members import UNSHOWN_OF_MEMBER
from junjo.db.json_lists import JsonTexts
from junjo.db.prepared import NOW, Param, Prepared, prepared
from junjo.http.bulk import filled, lean

_COUNTER = MemberCounter.objects.filter(name=Param("counter"), period=Param("period"))
# A subquery for each row, so that the planner walks the ranking's index.
_STATUS = Subquery(Member.objects.filter(id=OuterRef("member_id")).values("status"))
_RANKED = _COUNTER.filter(Exact(_STATUS, Status.ACTIVE.value), group_id=Param("group"))
_NAMED = Member.objects.active().filter(group_id=Param("group"), user_id=Param("user"))
_PLACE = Prepared(_COUNTER.filter(member_id=Subquery(_NAMED.values("id"))).values_list("value", "member_id"))
_COUNTS_AHEAD = Prepared(
    Group.with_gone.filter(id=Param("group")).values_list(
        *(count_of(_RANKED.filter(condition)) for condition in higher_and_tied("member_id"))
    )
)


class MemberRanking(Ranking[Member]):
    def __init__(self, group: Group, counter: str, period: int) -> None:
        self._key = {"group": group.id, "counter": counter, "period": period}

    def _holders(self, after: Place | None, limit: int) -> tuple[list[tuple[int, Member]], bool]:
        if after:
            places = self._neighbours(after, False, limit + 1)
        else:
            places = [Place(*row) for row in _top(limit + 1).rows(**self._key)]
        by_id = {place.holder: place for place in places[:limit]}
        members = _members(limit).all(ids=orjson.dumps(list(by_id)).decode())
        shown = filled(sorted(members, key=lambda member: (-by_id[member.id].value, member.id)))
        has_more = bool(shown) and len(places) > len(shown)
        return [(by_id[member.id].value, member) for member in shown], has_more

    def _count_ahead(self, place: Place) -> tuple[int, int]:
        ((higher, tied),) = _COUNTS_AHEAD.rows(**self._key, **place._asdict()) or [(0, 0)]
        return higher, tied

    def _place_of(self, name: str) -> Place | None:
        return next((Place(*row) for row in _PLACE.rows(**self._key, user=name)), None)

    def _neighbours(self, place: Place, is_ahead: bool, limit: int) -> list[Place]:
        return [Place(*row) for row in _neighbours(is_ahead, limit).rows(**self._key, **place._asdict())]


@prepared
def _top(limit: int) -> QuerySet[MemberCounter, Any]:
    return _RANKED.order_by("-value", "member_id").values_list("value", "member_id")[:limit]


@prepared
def _neighbours(is_ahead: bool, limit: int) -> QuerySet[MemberCounter, Any]:
    return beside(_RANKED, "member_id", is_ahead=is_ahead).values_list("value", "member_id")[:limit]


@prepared
def _members(limit: int) -> QuerySet[Member]:
    members = Member.objects.filter(id__in=JsonTexts(Param("ids"))).defer(*UNSHOWN_OF_MEMBER)
    return lean(members.with_role_ids(at=NOW), limit)
