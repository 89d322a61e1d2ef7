from itertools import chain
from typing import Any

from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import render

from console.activity.lines import read_feed
from console.endpoint_health import with_health
from console.screens.seals import failures_for
from console.views import PageView
from events.models import WebhookEndpoint
from games.models import ApiKey, Game
from groups.queries.counts import deployment_stats, games_with_counts
from groups.queries.history import entries_with_names
from moderation.models import Report
from moderation.queries.reports import count_open_by_game
from operators.models import OperatorRole

FEED_LENGTH = 20
GAMES_SHOWN = 6
WARNINGS_SHOWN = 3


def _recent(page: PageView) -> Any:
    entries, games = entries_with_names(), page.operator.confined_to
    if games is not None:
        # Each game's latest come from its index. Asking for all at once would sort their whole logs.
        latest = (entries.filter(game_id=game).values_list("id", flat=True)[:FEED_LENGTH] for game in games)
        entries = entries.filter(id__in=list(chain.from_iterable(latest)))
    return read_feed(entries, limit=FEED_LENGTH, viewer=page.viewer)


class RecentActivity(PageView):
    """The feed alone, which the home page asks for every few seconds."""

    def context(self) -> dict[str, Any]:
        return {"feed": _recent(self)}

    def respond(self) -> HttpResponse:
        return render(self.request, "console/activity/recent.html", self.context())


class Home(PageView):
    section, template, title = "index", "home", "Home"

    def context(self) -> dict[str, Any]:
        visible = self.operator.visible
        games = visible(Game.objects.all())
        endpoints = with_health(visible(WebhookEndpoint.objects.select_related("game")))
        in_trouble = endpoints.filter(
            Q(is_failing=True) | Q(disabled_by_failures=True) | Q(undelivered__gt=0)
        )
        failing = list(in_trouble.order_by("failing_since", "id")[: WARNINGS_SHOWN + 1])
        queues = list(count_open_by_game(visible(Report.objects.all(), OperatorRole.MODERATOR)))
        return {
            "unverified_logs": failures_for(self.operator),
            "report_queues": queues[:GAMES_SHOWN],
            "reports_waiting": sum(queue["count"] for queue in queues),
            "feed": _recent(self),
            "stats": deployment_stats(games),
            "games": visible(games_with_counts())[:GAMES_SHOWN],
            "failing": failing[:WARNINGS_SHOWN],
            "more_failing": len(failing) > WARNINGS_SHOWN,
            "first_game": games.order_by("created_at").first(),
            "has_key": visible(ApiKey.objects.usable()).exists(),
        }
