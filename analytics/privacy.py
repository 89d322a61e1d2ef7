"""This app's part in exporting and erasing a player. The tallies themselves name nobody."""

from typing import TypedDict

from analytics.models import ActiveDay
from games.models import Player
from junjo.db.batches import delete_in_steps
from junjo.jobs import Steps
from junjo.models import Job


class AnalyticsExportWire(TypedDict):
    activeDays: list[str]


def export(player: Player | None) -> AnalyticsExportWire:
    days = ActiveDay.objects.filter(player=player).order_by("day").values_list("day", flat=True)
    return {"activeDays": [day.isoformat() for day in days] if player else []}


def erase_rest(player: Player) -> Steps:
    return delete_in_steps(ActiveDay.objects.filter(player=player), Job())
