from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from friends import shapes
from friends.api.base import FriendsViewSet, StrictQuery, TargetBody, storable_id
from friends.api.paging import Cursor, page_of_pairs
from friends.queries.pairs import blocks_of
from friends.services.blocks import block_player, unblock_player
from friends.wire import BlockWire, block_wire
from junjo.http import fields
from junjo.http.callers import Callers, open_to
from junjo.http.paging import Page
from players.api.including import include_field, includes_profiles


class BlockQuery(StrictQuery):
    include = include_field()
    limit = fields.Limit(100)
    cursor = Cursor()


class BlockViewSet(FriendsViewSet):
    @open_to(Callers.PLAYERS, shows=shapes.BLOCK, takes=["target_junjo_user_id"])
    @extend_schema(request=TargetBody, responses={200: BlockWire, 201: BlockWire})
    def create(self, request: Request, user_id: str) -> Response:
        """Block a player, which ends the pair's friendship and requests.

        A repeat returns the first block with 200.
        """
        target_id = self.read(TargetBody)["target_junjo_user_id"]
        block, is_new = block_player(self.scope, storable_id(user_id), target_id, actor=self.actor)
        return Response(block_wire(block, self.scope.shown_ids([block.other])), 201 if is_new else 200)

    @open_to(Callers.PLAYERS, shows=shapes.BLOCK)
    @extend_schema(parameters=[BlockQuery], responses=Page[BlockWire])
    @includes_profiles(items="junjoUserId")
    def list(self, request: Request, user_id: str) -> Response:
        """List the blocks that a player has made, newest first."""
        self.viewer.check_is(user_id)
        query = BlockQuery.read(request)
        self.scope.require_blocks()
        if (person := self.scope.find(user_id)) is None:
            return Response(Page(items=[], nextCursor=None))
        found, cursor = page_of_pairs(
            blocks_of(self.scope, person).select_related("other"),
            limit=query["limit"],
            cursor=query["cursor"],
        )
        shown = self.scope.shown_ids(block.other for block in found)
        return Response(Page(items=[block_wire(block, shown) for block in found], nextCursor=cursor))

    @open_to(Callers.PLAYERS)
    @extend_schema(responses={204: None})
    def destroy(self, request: Request, user_id: str, other_user_id: str) -> Response:
        """Lift a block. It restores nothing."""
        unblock_player(self.scope, user_id, other_user_id, actor=self.actor)
        return Response(status=204)
