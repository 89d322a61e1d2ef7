from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from counters import access
from counters.api.fields import AmountsBody, Memo, PeriodQuery
from counters.services.values import change_counters
from counters.wire import CountersWire
from groups.api.base import GroupsViewSet
from groups.api.fields import ActorBody
from junjo.http.callers import Callers, open_to


class CountersBody(AmountsBody, ActorBody):
    memo = Memo()


class CounterViewSet(GroupsViewSet):
    fast_actions: tuple[str, ...] = ("list", "list_for_member")
    brief_actions: tuple[str, ...] = ("add", "add_for_member")

    @open_to(Callers.PLAYERS, shows=access.COUNTERS)
    @extend_schema(parameters=[PeriodQuery], responses=CountersWire)
    def list(self, request: Request, group_id: str) -> Response:
        """Read a group's counters."""
        return self._read(group_id, None)

    @open_to(Callers.PLAYERS, shows=access.COUNTERS)
    @extend_schema(parameters=[PeriodQuery], responses=CountersWire)
    def list_for_member(self, request: Request, group_id: str, user_id: str) -> Response:
        """Read an active member's counters."""
        return self._read(group_id, user_id)

    @open_to(Callers.SERVER)
    @extend_schema(request=CountersBody, responses=CountersWire)
    def add(self, request: Request, group_id: str) -> Response:
        """Change some of a group's counters: all of them, or none."""
        return self._change(group_id, None)

    @open_to(Callers.SERVER)
    @extend_schema(request=CountersBody, responses=CountersWire)
    def add_for_member(self, request: Request, group_id: str, user_id: str) -> Response:
        """Change some of an active member's counters: all of them, or none."""
        return self._change(group_id, user_id)

    def _read(self, group_id: str, user_id: str | None) -> Response:
        period = PeriodQuery.read(self.request)["period"]
        return Response(CountersWire(counters=access.access_counters(self.viewer, group_id, user_id, period)))

    def _change(self, group_id: str, user_id: str | None) -> Response:
        body = self.read(CountersBody)
        counters = change_counters(self.group(group_id), **body, user_id=user_id, actor=self.actor)
        return Response(CountersWire(counters=counters))
