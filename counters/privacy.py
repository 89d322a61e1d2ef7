"""This app's part in exporting and erasing a player."""

from typing import TypedDict

from counters.models import Description, MemberCounter, Period
from counters.wire import ExportedCounterWire
from games.models import Player
from junjo.db.batches import delete_in_steps
from junjo.jobs import Steps
from junjo.models import Job


class CountersExportWire(TypedDict):
    counters: list[ExportedCounterWire]


def export(player: Player | None) -> CountersExportWire:
    """Every stored value, of groups that they have left and of ended periods too."""
    if player is None:
        return {"counters": []}
    described = dict(Description.objects.filter(game_id=player.game_id).values_list("name", "id"))
    rows = MemberCounter.objects.filter(member__player=player, group__is_gone=False)

    def period_id(row: MemberCounter) -> str | None:
        owner = described.get(row.name)
        return owner and Period(description_id=owner, number=row.period).public_id

    return {
        "counters": [
            {"groupId": row.group_id, "counter": row.name, "periodId": period_id(row), "value": row.value}
            for row in rows.order_by("group_id", "name", "period")
        ]
    }


def erase_rest(player: Player) -> Steps:
    return delete_in_steps(MemberCounter.objects.filter(member__player=player), Job())
