from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from counters import access
from counters.models import VisibleTo
from counters.queries.descriptions import descriptions_of, get_description
from counters.schedules import Resets
from counters.services import descriptions
from counters.services.values import MAX_NAME_LENGTH
from counters.wire import CounterDescriptionWire, PeriodWire, description_wire, period_wire
from games.views import GameViewSet
from junjo.http import fields
from junjo.http.callers import Callers, open_to
from junjo.http.inputs import Body
from junjo.http.paging import Page
from junjo.times import zone_names


class CounterNameBody(Body):
    name = fields.Text(MAX_NAME_LENGTH)


class TimeZone(fields.Text):
    def to_internal_value(self, data: str) -> str:
        if data not in zone_names():
            fields.refuse("must be the IANA name of a time zone, such as Europe/Berlin")
        return data


class DescriptionBody(Body):
    """Gives the fields of `CounterRules`."""

    strict = optional = True

    resets = fields.Choice(Resets.values, required=False, allow_null=True, blank_is_unset=True)
    time_zone = TimeZone(required=False, blank_is_unset=True)
    visible_to = fields.Choice(VisibleTo.values, required=False, blank_is_unset=True)
    audited = fields.Flag(required=False)
    keep_periods = fields.Integer(0, descriptions.MAX_KEPT_PERIODS, required=False)
    name = fields.Text(required=False, help_text="Ignored, so that a response can be sent back.")
    resets_at = fields.Timestamp(required=False, allow_null=True, help_text="Ignored too.")

    def validate(self, body: dict[str, Any]) -> dict[str, Any]:
        return {name: value for name, value in body.items() if name not in ("name", "resets_at")}


class CounterDescriptionViewSet(GameViewSet):
    @open_to(Callers.SERVER)
    @extend_schema(responses=Page[CounterDescriptionWire])
    def list(self, request: Request) -> Response:
        """List the game's described counters by name, as one page."""
        items = [description_wire(row) for row in descriptions_of(self.game_id)]
        return Response(Page(items=items, nextCursor=None))

    @open_to(Callers.SERVER)
    @extend_schema(responses=CounterDescriptionWire)
    def retrieve(self, request: Request, counter: str) -> Response:
        """Read a counter's description."""
        return Response(description_wire(get_description(self.game_id, counter)))

    @open_to(Callers.SERVER)
    @extend_schema(request=DescriptionBody, responses=CounterDescriptionWire)
    def set(self, request: Request, counter: str) -> Response:
        """Replace a counter's description, for the whole game. Its present values stay."""
        CounterNameBody.check({"name": counter})
        rules = descriptions.CounterRules(**self.read(DescriptionBody))
        described = descriptions.describe_counter(self.game_id, counter, rules, actor=self.actor)
        return Response(description_wire(described))

    @open_to(Callers.SERVER)
    @extend_schema(responses={204: None})
    def destroy(self, request: Request, counter: str) -> Response:
        """Delete a counter's description. Its present values stay, and those of ended periods go."""
        descriptions.delete_description(self.game_id, counter, actor=self.actor)
        return Response(status=204)

    @open_to(Callers.SERVER)
    @extend_schema(request=None, responses=PeriodWire)
    def reset(self, request: Request, counter: str) -> Response:
        """End a described counter's period now. The response is the period that has ended."""
        return Response(period_wire(descriptions.reset_counter(self.game_id, counter, actor=self.actor)))

    @open_to(Callers.PLAYERS, shows=access.PERIOD)
    @extend_schema(responses=Page[PeriodWire])
    def periods(self, request: Request, counter: str) -> Response:
        """List a described counter's current period and those that are kept, newest first, as one page."""
        items = [period_wire(period) for period in access.access_periods(self.viewer, counter)]
        return Response(Page(items=items, nextCursor=None))
