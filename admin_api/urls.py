"""The admin API, under /v1."""

from admin_api.games import AdminGameViewSet
from admin_api.keys import AdminKeyViewSet
from junjo.http.views import route

GAME = "admin/games/<game_id>"

urlpatterns = [
    route("admin/games", AdminGameViewSet, get="list", post="create"),
    route(GAME, AdminGameViewSet, get="retrieve"),
    route(f"{GAME}/api-keys", AdminKeyViewSet, get="list", post="create"),
    route(f"{GAME}/api-keys/<key_id>/revoke", AdminKeyViewSet, post="revoke"),
]
