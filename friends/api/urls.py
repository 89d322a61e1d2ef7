"""The friends API, under /v1."""

from functools import wraps

from django.http import HttpRequest, HttpResponseBase
from django.urls import path

from friends.api.blocks import BlockViewSet
from friends.api.friendships import FriendViewSet
from friends.api.requests import FriendRequestViewSet
from friends.api.tags import FriendTagViewSet
from friends.api.visibility import FriendsListViewSet
from junjo.http.views import route

USER = "users/<user_id>"
FRIEND = f"{USER}/friends/<other_user_id>"
REQUEST = "friend-requests/<friend_request_id>"

_suggest = FriendViewSet.as_view({"get": "suggestions"})
_unfriend = FriendViewSet.as_view({"delete": "destroy"})


@wraps(_suggest)
def _suggestions(request: HttpRequest, user_id: str) -> HttpResponseBase:
    """Django routes by path alone, but a friend may be called "suggestions"."""
    if request.method == "DELETE":
        return _unfriend(request, user_id=user_id, other_user_id="suggestions")
    return _suggest(request, user_id=user_id)


urlpatterns = [
    route(f"{USER}/friends", FriendViewSet, get="list"),
    path(f"{USER}/friends/suggestions", _suggestions),
    route(FRIEND, FriendViewSet, delete="destroy"),
    route(f"{FRIEND}/relationship", FriendViewSet, get="relationship"),
    route(f"{FRIEND}/tags", FriendTagViewSet, put="set_on_friend"),
    route(f"{USER}/friend-requests", FriendRequestViewSet, get="list", post="create"),
    route(REQUEST, FriendRequestViewSet, delete="cancel"),
    route(f"{REQUEST}/accept", FriendRequestViewSet, post="accept"),
    route(f"{REQUEST}/decline", FriendRequestViewSet, post="decline"),
    route(f"{USER}/blocks", BlockViewSet, get="list", post="create"),
    route(f"{USER}/blocks/<other_user_id>", BlockViewSet, delete="destroy"),
    route(f"{USER}/friend-tags", FriendTagViewSet, get="list", post="create"),
    route("friend-tags/<tag_id>", FriendTagViewSet, patch="partial_update", delete="destroy"),
    route(f"{USER}/visibility", FriendsListViewSet, get="visibility", patch="set_visibility"),
]
