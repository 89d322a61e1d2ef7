from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from friends import shapes
from friends.api.base import FriendsViewSet, storable_id
from friends.api.config import MAX_TAGS
from friends.models import FriendTag
from friends.services import tags
from friends.wire import FriendTagWire, TaggedFriendWire, tag_wire
from groups.api.fields import Color
from junjo.http import fields
from junjo.http.callers import Callers, open_to
from junjo.http.inputs import Body
from junjo.http.paging import Items
from junjo.names.folding import alphabetical


class NewFriendTagBody(Body):
    strict = True
    name = fields.Text(64)
    color = Color(required=False, blank_is_unset=True)


class FriendTagChangesBody(Body):
    strict = needs_a_field = True
    name = fields.Text(64, required=False)
    color = Color(required=False, allow_null=True)


class TagIdsBody(Body):
    strict = True
    tag_ids = fields.Many(fields.Text(), min_length=0, max_length=MAX_TAGS)


class FriendTagViewSet(FriendsViewSet):
    quiet_actions = ("create", "partial_update", "destroy", "set_on_friend")

    @open_to(Callers.PLAYERS, shows=shapes.TAG)
    @extend_schema(responses=Items[FriendTagWire])
    def list(self, request: Request, user_id: str) -> Response:
        """List a player's tags by name."""
        self.viewer.check_is(user_id)
        self.scope.require_tags()
        found = FriendTag.objects.filter(player__game_id=self.game_id, player__user_id=user_id)
        by_name = sorted(found.select_related("player"), key=lambda tag: alphabetical(tag.name))
        return Response(Items(items=[tag_wire(tag) for tag in by_name]))

    @open_to(Callers.PLAYERS, shows=shapes.TAG, takes=["name", "color"])
    @extend_schema(request=NewFriendTagBody, responses={201: FriendTagWire})
    def create(self, request: Request, user_id: str) -> Response:
        """Create a tag, with which a player can sort their friends."""
        body = self.read(NewFriendTagBody)
        return Response(
            tag_wire(tags.create_tag(self.scope, storable_id(user_id), **body, actor=self.actor)), 201
        )

    @open_to(Callers.PLAYERS, shows=shapes.TAG, takes=["name", "color"])
    @extend_schema(request=FriendTagChangesBody, responses=FriendTagWire)
    def partial_update(self, request: Request, tag_id: str) -> Response:
        """Rename or recolour a tag."""
        changes = self.read(FriendTagChangesBody)
        return Response(tag_wire(tags.update_tag(self.scope, tag_id, **changes, actor=self.actor)))

    @open_to(Callers.PLAYERS)
    @extend_schema(responses={204: None})
    def destroy(self, request: Request, tag_id: str) -> Response:
        """Delete a tag, which takes it off every friend."""
        tags.delete_tag(self.scope, tag_id, actor=self.actor)
        return Response(status=204)

    @open_to(Callers.PLAYERS, shows=shapes.TAGGED_FRIEND, takes=["tag_ids"])
    @extend_schema(request=TagIdsBody, responses=TaggedFriendWire)
    def set_on_friend(self, request: Request, user_id: str, other_user_id: str) -> Response:
        """Replace the tags that a player has put on a friend."""
        body = self.read(TagIdsBody)
        tag_ids = tags.set_tags(self.scope, user_id, other_user_id, **body, actor=self.actor)
        return Response(TaggedFriendWire(friendJunjoUserId=other_user_id, tagIds=tag_ids))
