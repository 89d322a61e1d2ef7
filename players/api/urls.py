"""This app's part of the game API, under /v1."""

from junjo.http.views import route
from players.api.profiles import PresenceViewSet, ProfileViewSet
from players.api.tokens import SignInViewSet, TokenViewSet

urlpatterns = [
    route("users/<user_id>/tokens", TokenViewSet, post="create", delete="destroy"),
    route("games/<game_id>/sign-in", SignInViewSet, post="create"),
    route("users/<user_id>/profile", ProfileViewSet, get="retrieve", patch="partial_update"),
    route("profiles", ProfileViewSet, get="list"),
    route("presence", PresenceViewSet, post="report"),
]
