"""A token reaches only the routes, and sees only the fields, that someone has decided to open."""

from typing import get_type_hints

import pytest

from chat import shapes as chat_shapes
from chat.wire import MessageWire
from friends import shapes as friend_shapes
from friends import wire as friend_wire
from games.viewer import Viewer
from groups import wire
from groups.access import shapes
from groups.rules.policy import PolicyWire
from junjo.http.callers import Callers
from tests.support.database import every_row
from tests.support.routes import FurnishedGame, all_routes, is_admin_route, undone
from tests.support.tokens import player_of

# To open another, give it a rule in docs/player-access.md and its private places in test_leaks.py.
OPEN = """
    GET whoami
    GET permissions/check
    POST permissions/check-batch
    GET kinds
    GET kinds/{kind}
    GET,POST groups
    GET,PATCH,DELETE G
    POST G/restore
    PUT G/owner
    PUT G/parent
    GET G/children
    GET G/relationships
    GET,PUT,DELETE G/relationships/{otherId}
    GET,POST G/proposals
    POST proposals/{proposalId}/accept
    POST proposals/{proposalId}/decline
    POST proposals/{proposalId}/withdraw
    GET G/audit
    GET G/bans/history
    GET G/counters
    GET M/counters
    GET G/rankings/{counter}
    GET rankings/{counter}
    GET counters/{counter}/periods
    GET G/members
    POST G/join
    POST G/leave
    GET,PATCH M
    POST M/kick
    POST,DELETE M/ban
    POST,DELETE M/roles/{roleId}
    GET M/permissions
    POST,DELETE M/permissions/{permission}
    GET M/effective-permissions
    GET members/{memberId}
    GET,POST G/invitations
    DELETE invitations/{code}
    POST invitations/{code}/accept
    POST invitations/{code}/decline
    GET,POST G/join-requests
    GET G/join-requests/{requestId}
    POST G/join-requests/{requestId}/approve
    POST G/join-requests/{requestId}/reject
    POST G/join-requests/{requestId}/withdraw
    GET,POST G/roles
    GET,PATCH,DELETE roles/{roleId}
    POST roles/{roleId}/permissions
    DELETE roles/{roleId}/permissions/{permission}
    DELETE U/tokens
    GET,PATCH U/profile
    GET profiles
    GET U/events
    GET U/groups
    GET U/invitations
    GET U/join-requests
    GET U/friends
    GET U/friends/suggestions
    DELETE U/friends/{otherUserId}
    GET U/friends/{otherUserId}/relationship
    PUT U/friends/{otherUserId}/tags
    GET,POST U/friend-requests
    DELETE friend-requests/{friendRequestId}
    POST friend-requests/{friendRequestId}/accept
    POST friend-requests/{friendRequestId}/decline
    GET,POST U/blocks
    DELETE U/blocks/{otherUserId}
    GET,POST U/friend-tags
    PATCH,DELETE friend-tags/{tagId}
    GET,PATCH U/visibility
    GET G/channels
    GET,POST G/channels/{channel}/messages
    PUT G/channels/{channel}/read
    GET U/conversations
    GET,POST U/conversations/{otherUserId}/messages
    PUT U/conversations/{otherUserId}/read
    DELETE messages/{messageId}
    POST reports
"""
PREFIXES = {"G": "groups/{groupId}", "M": "groups/{groupId}/members/{userId}", "U": "users/{userId}"}


def listed_as_open():
    for methods, path in map(str.split, OPEN.strip().splitlines()):
        whole = PREFIXES[path[0]] + path[1:] if path[0] in PREFIXES else path
        yield from (f"{method} /v1/{whole}" for method in methods.split(","))


def test_a_token_is_refused_by_every_route_that_is_not_listed_here(db):
    game, opened = FurnishedGame("ours"), set()
    game.api.put("/v1/kinds/guild", {"clients": {"create": True}}).ok()
    game.api.put(f"/v1/groups/{game.ids['groupId']}/owner", {"userId": game.ids["userId"]}).ok()
    player = player_of(game.api, game.ids["userId"])
    before = list(every_row())
    for route in all_routes():
        if route.callers is Callers.ANYONE:
            continue
        with undone():
            answer = route.send(player, game)
            assert answer.status < 500, route
            if is_admin_route(route) or route.path.startswith("/api/"):
                assert answer.status == 401, route
            elif route.callers is Callers.PLAYERS:
                opened.add(str(route))
            else:
                assert (*answer.error, answer.body["reason"]) == (403, "permission_denied", "server_only"), (
                    route
                )
                assert not route.is_write or list(every_row()) == before, route
    assert opened == set(listed_as_open())


@pytest.mark.parametrize(
    ("shape", "allowed", "hidden"),
    [
        (wire.GroupWire, shapes.GROUP, set()),
        (wire.MemberWire, shapes.MEMBER, set()),
        (wire.InvitationWire, shapes.INVITATION, {"createdBy", "usedBy"}),
        (wire.RoleWire, shapes.ROLE, set()),
        (wire.JoinRequestWire, shapes.JOIN_REQUEST, set()),
        (wire.BanRecordWire, shapes.BAN_RECORD, set()),
        (wire.OverrideWire, shapes.OVERRIDE, {"setBy"}),
        (wire.RelationshipWire, shapes.RELATIONSHIP, {"setBy"}),
        (wire.ProposalWire, shapes.PROPOSAL, set()),
        (PolicyWire, shapes.POLICY, set()),
        (MessageWire, chat_shapes.MESSAGE, set()),
        (friend_wire.FriendshipWire, friend_shapes.FRIENDSHIP, set()),
        (friend_wire.FriendRequestWire, friend_shapes.REQUEST, set()),
        (friend_wire.BlockWire, friend_shapes.BLOCK, set()),
    ],
)
def test_every_field_has_been_decided(shape, allowed, hidden):
    assert get_type_hints(shape).keys() - allowed.names == hidden


def test_a_field_that_nobody_has_decided_is_null_to_a_player():
    role = {"id": "r", "motto": "new"}
    assert shapes.ROLE(Viewer.player("g", "ada"), role) == {"id": "r", "motto": None}
    assert shapes.ROLE(Viewer.server("g"), role) == role
