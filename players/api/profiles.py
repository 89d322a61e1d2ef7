from base64 import urlsafe_b64decode, urlsafe_b64encode
from contextlib import suppress
from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from games.views import GameViewSet
from junjo.errors import NotFound
from junjo.http import fields
from junjo.http.callers import Callers, open_to
from junjo.http.inputs import Body, Query
from junjo.http.paging import Page
from players import access
from players.api.tokens import TokenOwnerPath
from players.models import Profile
from players.queries.profiles import profiles_of_players, search_profiles
from players.services.presence import report_presence
from players.services.profiles import MAX_NAME_LENGTH, MAX_PROPERTIES, update_profile
from players.wire import ProfileWire, profile_wire

MAX_IDS_ASKED = 100
MAX_REPORTED = 1000
MAX_PROPERTY_LENGTH = 200


class PropertyValue(serializers.JSONField):
    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, str):
            return fields.Text(MAX_PROPERTY_LENGTH, min_length=0).run_validation(data)
        is_scalar = isinstance(data, bool | int | float)
        return data if is_scalar else fields.refuse("must be a string, a number, true, false or null")


class ProfileBody(Body):
    needs_a_field = True

    display_name = fields.Text(MAX_NAME_LENGTH, required=False, allow_null=True)
    avatar = fields.Text(
        512,
        min_length=0,
        required=False,
        allow_null=True,
        help_text="An id or address, never fetched.",
    )
    status = fields.Text(140, min_length=0, required=False, allow_null=True)
    properties = fields.Named(
        fields.Text(64),
        PropertyValue(allow_null=True),
        max_length=2 * MAX_PROPERTIES,
        required=False,
        help_text="Only the server sets them. They are merged, and null removes one.",
    )


class NameCursor(fields.Text):
    """It holds a position, so that it outlives a change of the name that it came from."""

    @staticmethod
    def after(profile: Profile) -> str:
        return urlsafe_b64encode(f"{profile.folded_name}\0{profile.user_id}".encode()).decode().rstrip("=")

    def to_internal_value(self, data: str) -> Any:
        with suppress(ValueError):
            name, user_id = urlsafe_b64decode(f"{data}==").decode().split("\0")
            return name, user_id
        return fields.refuse("must be the nextCursor of an earlier page")


class ProfilesQuery(Query):
    user_id = fields.Many(fields.Text(), max_length=MAX_IDS_ASKED, required=False, help_text="Repeat it.")
    q = fields.Text(MAX_NAME_LENGTH, required=False, help_text="The start of a name, in any case.")
    limit = fields.Limit()
    cursor = NameCursor(default=None, blank_is_unset=True)

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if ("user_id" in attrs) == ("q" in attrs):
            raise serializers.ValidationError({"userId": "give either this or q"})
        return attrs


class PresenceBody(Body):
    strict = True

    online = fields.Many(fields.UserId(), min_length=0, max_length=MAX_REPORTED, default=list)
    offline = fields.Many(fields.UserId(), min_length=0, max_length=MAX_REPORTED, default=list)

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if len(attrs["online"]) + len(attrs["offline"]) > MAX_REPORTED:
            fields.refuse(f"can name at most {MAX_REPORTED} players in all")
        return attrs


class ProfileViewSet(GameViewSet):
    brief_actions: tuple[str, ...] = ("partial_update",)

    @open_to(Callers.PLAYERS, shows=access.profile)
    @extend_schema(responses=ProfileWire)
    def retrieve(self, request: Request, user_id: str) -> Response:
        """Read a player's profile."""
        for profile in profiles_of_players(self.game_id, [user_id]):
            return Response(profile_wire(profile))
        raise NotFound("player not found")

    @open_to(Callers.PLAYERS, shows=access.profile, takes=["display_name", "avatar", "status"])
    @extend_schema(request=ProfileBody, responses=ProfileWire)
    def partial_update(self, request: Request, user_id: str) -> Response:
        """Change a profile. Null clears a field. The player is made if need be."""
        edits, player = self.read(ProfileBody), TokenOwnerPath.check({"userId": user_id})
        return Response(profile_wire(update_profile(self.game_id, **player, **edits, actor=self.actor)))

    @open_to(Callers.PLAYERS, shows=access.profile)
    @extend_schema(parameters=[ProfilesQuery], responses=Page[ProfileWire])
    def list(self, request: Request) -> Response:
        """Read profiles by their ids, in that order, or find them by name."""
        query = ProfilesQuery.read(request)
        if "user_id" in query:
            found = profiles_of_players(self.game_id, query["user_id"])
            return Response(Page(items=[profile_wire(profile) for profile in found], nextCursor=None))
        limit = query["limit"]
        found = [*search_profiles(self.game_id, query["q"], after=query["cursor"])[: limit + 1]]
        cursor = NameCursor.after(found[limit - 1]) if len(found) > limit else None
        return Response(Page(items=[profile_wire(profile) for profile in found[:limit]], nextCursor=cursor))


class PresenceViewSet(GameViewSet):
    @open_to(Callers.SERVER)
    @extend_schema(request=PresenceBody, responses={204: None})
    def report(self, request: Request) -> Response:
        """Say which players are online, for the next 90 seconds, and which have gone."""
        report_presence(self.game_id, **self.read(PresenceBody))
        return Response(status=204)
