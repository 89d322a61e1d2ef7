from typing import TypedDict

from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from admin_api.views import AdminViewSet
from analytics.activity import Activity, member_activity
from analytics.churn import Churn, group_churn
from analytics.daily import Daily, daily_figures
from analytics.growth import Growth, group_growth
from analytics.rankings import PermissionUsage, RoleDistribution, permission_usage, role_distribution
from groups.queries.counts import Stats, deployment_stats
from junjo.http import fields
from junjo.http.callers import Callers, open_to
from junjo.http.inputs import Query, query_values
from junjo.times import with_plus_restored


class WindowQuery(Query):
    from_ = fields.Timestamp(default=None, help_text="Inclusive.")
    to = fields.Timestamp(default=None, help_text="Exclusive.")


class GrowthQuery(Query):
    from_ = fields.Timestamp(default=None, help_text="By default 30 days before `to`.")
    to = fields.Timestamp(default=None, help_text="By default now.")
    top_n = fields.QueryInteger(1, 10, default=5)


WindowWire = TypedDict("WindowWire", {"from": str | None, "to": str | None})


class ChurnWire(WindowWire, Churn):
    pass


class ActivityWire(WindowWire, Activity):
    pass


def window_as_given(request: Request) -> WindowWire:
    query = query_values(request)
    start, end = (with_plus_restored(query[name][0]) if name in query else None for name in ("from", "to"))
    return {"from": start, "to": end}


class AdminReportViewSet(AdminViewSet):
    @open_to(Callers.SERVER)
    @extend_schema(responses=Stats)
    def stats(self, request: Request) -> Response:
        """Count the games, live groups, active members and the last day's audit entries."""
        return Response(deployment_stats())

    @open_to(Callers.SERVER)
    @extend_schema(parameters=[WindowQuery], responses=ChurnWire)
    def churn(self, request: Request) -> Response:
        """Count departures by length of stay, in the groups that were made in a window."""
        query = WindowQuery.read(request)
        report = group_churn(self.game_id, start=query["from_"], end=query["to"])
        return Response({**window_as_given(request), **report})

    @open_to(Callers.SERVER)
    @extend_schema(parameters=[GrowthQuery], responses=Growth)
    def growth(self, request: Request) -> Response:
        """Follow the member counts of the biggest groups, and of all others, over a window."""
        query = GrowthQuery.read(request)
        return Response(group_growth(self.game_id, start=query["from_"], end=query["to"], top=query["top_n"]))

    @open_to(Callers.SERVER)
    @extend_schema(parameters=[WindowQuery], responses=ActivityWire)
    def activity(self, request: Request) -> Response:
        """Count groups' audit entries by UTC weekday, from Sunday, and hour."""
        query = WindowQuery.read(request)
        report = member_activity(self.game_id, start=query["from_"], end=query["to"])
        return Response({**window_as_given(request), **report})

    @open_to(Callers.SERVER)
    @extend_schema(parameters=[WindowQuery], responses=Daily)
    def daily(self, request: Request) -> Response:
        """Count joins, leaves, kicks, active players, messages and new and disbanded groups, by UTC day."""
        query = WindowQuery.read(request)
        return Response(daily_figures(self.game_id, start=query["from_"], end=query["to"]))

    @open_to(Callers.SERVER)
    @extend_schema(responses=RoleDistribution)
    def roles(self, request: Request) -> Response:
        """Rank role names by how many active members hold them."""
        return Response(role_distribution(self.game_id))

    @open_to(Callers.SERVER)
    @extend_schema(responses=PermissionUsage)
    def permissions(self, request: Request) -> Response:
        """Rank permission keys by their grants and overrides."""
        return Response(permission_usage(self.game_id))
