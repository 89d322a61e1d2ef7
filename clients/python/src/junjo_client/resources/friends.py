from collections.abc import Iterable
from types import NoneType
from typing import Literal

from junjo_client._binding import Resource, Transport, operation, walking
from junjo_client._calls import Call, read, read_page, write
from junjo_client._wire import UNSET, Unset, changes, decode, given, path, several
from junjo_client.models import (
    Block,
    FriendRequest,
    Friendship,
    FriendStanding,
    FriendSuggestion,
    FriendsVisibility,
    FriendTag,
    ListVisibility,
    Page,
    SentFriendRequest,
    TaggedFriend,
)

# Inside the classes below, `list` is a method.
Suggestions = list[FriendSuggestion]
Tags = list[FriendTag]


class Friends(Resource[Transport]):
    """Here, each `..._junjo_user_id` of a response is your game's own id for the player."""

    @operation
    def list(
        self,
        user_id: str,
        *,
        viewer: str | None = None,
        tag_id: str | None = None,
        limit: int | None = None,
        cursor: str | None = None,
        online: bool | None = None,
        include_profile: bool = False,
    ) -> Call[Page[Friendship]]:
        """Raises NotFound if the player's setting hides the list from `viewer`."""
        query = given(
            online=online,
            include="profile" if include_profile else None,
            viewer=viewer,
            tag_id=tag_id,
            limit=limit,
            cursor=cursor,
        )
        return read_page(path("users/{}/friends", user_id), Friendship, query)

    @operation
    def remove(self, user_id: str, friend_id: str, *, idempotency_key: str | None = None) -> Call[None]:
        return write("DELETE", path("users/{}/friends/{}", user_id, friend_id), NoneType, idempotency_key)

    @operation
    def relationship(self, user_id: str, other_id: str) -> Call[FriendStanding]:
        return read(path("users/{}/friends/{}/relationship", user_id, other_id), FriendStanding)

    @operation
    def suggestions(
        self,
        user_id: str,
        *,
        count: int | None = None,
        include_profile: bool = False,
    ) -> Call[Suggestions]:
        """Friends of the player's friends, those with the most in common first: 20, or `count` up to 50."""
        where = path("users/{}/friends/suggestions", user_id)
        return Call(
            "GET",
            where,
            lambda data: decode(Suggestions, data["items"]),
            given(include="profile" if include_profile else None, limit=count),
        )

    @operation
    def visibility(self, user_id: str) -> Call[FriendsVisibility]:
        return read(path("users/{}/visibility", user_id), FriendsVisibility)

    @operation
    def set_visibility(
        self, user_id: str, visibility: ListVisibility, *, idempotency_key: str | None = None
    ) -> Call[FriendsVisibility]:
        body = given(friends_list_visibility=visibility)
        return write("PATCH", path("users/{}/visibility", user_id), FriendsVisibility, idempotency_key, body)

    iterate = walking(list)


class FriendRequests(Resource[Transport]):
    @operation
    def send(
        self, user_id: str, target_id: str, *, idempotency_key: str | None = None
    ) -> Call[SentFriendRequest]:
        """In a game that requires no requests, the result has the friendship instead."""
        where, body = path("users/{}/friend-requests", user_id), given(target_junjo_user_id=target_id)
        return write("POST", where, SentFriendRequest, idempotency_key, body)

    @operation
    def list(
        self,
        user_id: str,
        *,
        direction: Literal["in", "out", "both"] | None = None,
        limit: int | None = None,
        cursor: str | None = None,
        include_profile: bool = False,
    ) -> Call[Page[FriendRequest]]:
        """Pending requests, those received before those sent. Even without `limit`, a long list is paged."""
        return Call(
            "GET",
            path("users/{}/friend-requests", user_id),
            lambda data: Page(
                items=[decode(FriendRequest, item) for item in data["inbound"] + data["outbound"]],
                next_cursor=data.get("nextCursor"),
            ),
            given(
                include="profile" if include_profile else None,
                direction=direction,
                limit=limit,
                cursor=cursor,
            ),
        )

    @operation
    def accept(self, request_id: str, *, idempotency_key: str | None = None) -> Call[Friendship]:
        """Returns the friendship as the request's sender sees it."""
        return write("POST", path("friend-requests/{}/accept", request_id), Friendship, idempotency_key)

    @operation
    def decline(self, request_id: str, *, idempotency_key: str | None = None) -> Call[None]:
        return write("POST", path("friend-requests/{}/decline", request_id), NoneType, idempotency_key)

    @operation
    def cancel(self, request_id: str, *, idempotency_key: str | None = None) -> Call[None]:
        return write("DELETE", path("friend-requests/{}", request_id), NoneType, idempotency_key)

    iterate = walking(list)


class Blocks(Resource[Transport]):
    @operation
    def add(self, user_id: str, target_id: str, *, idempotency_key: str | None = None) -> Call[Block]:
        """It ends the pair's friendship and requests."""
        body = given(target_junjo_user_id=target_id)
        return write("POST", path("users/{}/blocks", user_id), Block, idempotency_key, body)

    @operation
    def remove(self, user_id: str, target_id: str, *, idempotency_key: str | None = None) -> Call[None]:
        return write("DELETE", path("users/{}/blocks/{}", user_id, target_id), NoneType, idempotency_key)

    @operation
    def list(
        self,
        user_id: str,
        *,
        limit: int | None = None,
        cursor: str | None = None,
        include_profile: bool = False,
    ) -> Call[Page[Block]]:
        return Call(
            "GET",
            path("users/{}/blocks", user_id),
            # The original Junjo sends no cursor.
            lambda data: Page(
                items=[decode(Block, item) for item in data["items"]], next_cursor=data.get("nextCursor")
            ),
            given(include="profile" if include_profile else None, limit=limit, cursor=cursor),
        )

    iterate = walking(list)


class FriendTags(Resource[Transport]):
    """A player's private labels for their friends. `friends.list` filters by them."""

    @operation
    def list(self, user_id: str) -> Call[Tags]:
        return Call("GET", path("users/{}/friend-tags", user_id), lambda data: decode(Tags, data["items"]))

    @operation
    def create(
        self, user_id: str, name: str, *, color: str | None = None, idempotency_key: str | None = None
    ) -> Call[FriendTag]:
        body = given(name=name, color=color)
        return write("POST", path("users/{}/friend-tags", user_id), FriendTag, idempotency_key, body)

    @operation
    def update(
        self,
        tag_id: str,
        *,
        name: str | Unset = UNSET,
        color: str | Unset | None = UNSET,
        idempotency_key: str | None = None,
    ) -> Call[FriendTag]:
        body = changes(name=name, color=color)
        return write("PATCH", path("friend-tags/{}", tag_id), FriendTag, idempotency_key, body)

    @operation
    def delete(self, tag_id: str, *, idempotency_key: str | None = None) -> Call[None]:
        return write("DELETE", path("friend-tags/{}", tag_id), NoneType, idempotency_key)

    @operation
    def set(
        self,
        user_id: str,
        friend_id: str,
        tag_ids: str | Iterable[str],
        *,
        idempotency_key: str | None = None,
    ) -> Call[TaggedFriend]:
        """Replace the tags on a friend."""
        where = path("users/{}/friends/{}/tags", user_id, friend_id)
        return write("PUT", where, TaggedFriend, idempotency_key, given(tag_ids=several(tag_ids)))
