"""This app's part of the game API, under /v1."""

from junjo.http.views import route
from moderation.api.mutes import MuteViewSet
from moderation.api.reports import PlayerReportViewSet

urlpatterns = [
    route("reports", PlayerReportViewSet, get="list", post="create"),
    route("reports/<report_id>", PlayerReportViewSet, get="retrieve"),
    route("reports/<report_id>/resolve", PlayerReportViewSet, post="resolve"),
    route("mutes", MuteViewSet, get="list"),
    route("mutes/<user_id>", MuteViewSet, get="retrieve", put="set", delete="destroy"),
]
