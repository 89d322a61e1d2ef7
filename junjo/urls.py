from django.http import HttpRequest, HttpResponse
from django.urls import include, path, re_path

from admin_api.views import UnknownAdminRoute
from deployment.status import StatusViewSet
from games.views import UnknownGameRoute
from junjo.errors import NotFound
from junjo.http.errors import error_response
from junjo.http.views import route

urlpatterns = [
    path("v1/", include("groups.api.urls")),
    path("v1/", include("counters.api.urls")),
    path("v1/", include("groups.api.streams")),
    path("v1/", include("friends.api.urls")),
    path("v1/", include("players.api.urls")),
    path("v1/", include("chat.api.urls")),
    path("v1/", include("moderation.api.urls")),
    path("v1/", include("player_stream.api")),
    path("v1/", include("events.webhooks.urls")),
    path("v1/", include("audit.seals.urls")),
    path("v1/", include("admin_api.urls")),
    # Under /v1 a caller without a credential learns nothing, not even which routes exist.
    re_path(r"^v1/admin(?:/|\Z)", UnknownAdminRoute.as_view({"get": "refuse"})),
    re_path(r"^v1(?:/|\Z)", UnknownGameRoute.as_view({"get": "refuse"})),
    route("", StatusViewSet, get="about"),
    route("healthz", StatusViewSet, get="health"),
    path("", include("audit.operations.urls")),
    path("", include("console.urls")),
    path("", include("junjo.openapi.urls")),
    path("", include("deployment.monitoring")),
    path("", include("deployment.clan_hall.files")),
]


def handler404(request: HttpRequest, exception: Exception) -> HttpResponse:
    return error_response(NotFound("there is no such route"))
