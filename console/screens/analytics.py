from datetime import datetime, timedelta
from functools import partial
from typing import Any

from analytics.activity import member_activity
from analytics.churn import group_churn
from analytics.growth import group_growth
from analytics.rankings import permission_usage, role_distribution
from console.fields import Day, check_range
from console.forms import FilterForm
from console.navigation import NavLink
from console.scopes import InGame
from console.views import PageView
from junjo import clock
from junjo.db.sharing import side_by_side
from junjo.errors import Invalid

DEFAULT_DAYS = 30
PRESETS = {"7 days": 7, "30 days": 30, "90 days": 90, "1 year": 365}
WEEKDAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]


def last_days(days: int) -> dict[str, str]:
    today = clock.now().date()
    return {"since": str(today - timedelta(days=days - 1)), "until": str(today)}


class RangeForm(FilterForm):
    since = Day("From", in_utc=True, required=True)
    until = Day("To", end=True, in_utc=True, required=True)

    def defaults(self) -> dict[str, Any]:
        return last_days(DEFAULT_DAYS)

    def clean(self) -> dict[str, Any]:
        check_range(self, "since", "until")
        return self.cleaned_data


class Analytics(InGame, PageView):
    section, template, title, filter_form = "analytics", "analytics", "Analytics", RangeForm

    def context(self) -> dict[str, Any]:
        shown = {name: self.filters.data[name] for name in self.filters.fields}
        ranges = {text: last_days(days) for text, days in PRESETS.items()}
        presets = [
            NavLink(text, "?since={since}&until={until}".format(**days), current=days == shown)
            for text, days in ranges.items()
        ]
        if not self.filters.is_valid():
            return {"presets": presets}
        game_id, start, end = self.game.id, self.filters.chosen["since"], self.filters.chosen["until"]
        reports = side_by_side(
            growth=partial(_growth, game_id, start, end),
            roles=partial(role_distribution, game_id),
            permissions=partial(permission_usage, game_id),
            activity=partial(member_activity, game_id, start=start, end=end),
            churn=partial(group_churn, game_id, start=start, end=end),
        )
        growth = reports.pop("growth")
        return {"presets": presets, **growth, **reports, "heatmap": _heatmap(reports["activity"]["cells"])}


def _growth(game_id: str, start: datetime, end: datetime) -> dict[str, Any]:
    try:
        growth = group_growth(game_id, start=start, end=end)
    except Invalid:
        return {"growth_refusal": "This range is too long for the growth chart. Choose under 700 days."}
    counts = zip(*(series["data"] for series in growth["series"]), strict=True)
    rows = [
        (datetime.fromisoformat(bucket), row) for bucket, row in zip(growth["buckets"], counts, strict=False)
    ]
    return {"growth": growth, "growth_rows": rows if any(any(row) for _, row in rows) else []}


def _heatmap(cells: list[list[int]]) -> list[tuple[str, list[tuple[int, int]]]]:
    """Monday first. Each hour has its count, and that as a percentage of the busiest hour's."""
    most = max(map(max, cells)) or 1
    days = [[(count, round(100 * count / most)) for count in hours] for hours in cells[1:] + cells[:1]]
    return list(zip(WEEKDAYS, days, strict=True))
