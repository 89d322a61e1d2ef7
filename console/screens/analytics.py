from datetime import date, datetime, timedelta
from typing import Any

from analytics.activity import member_activity
from analytics.churn import group_churn
from analytics.daily import daily_figures
from analytics.growth import group_growth
from analytics.rankings import permission_usage, role_distribution
from analytics.tallies.current import current_tallies
from console.fields import Day, check_range
from console.forms import FilterForm
from console.navigation import NavLink
from console.scopes import InGame
from console.views import PageView
from junjo import clock
from junjo.errors import Invalid

DEFAULT_DAYS = 30
PRESETS = {"7 days": 7, "30 days": 30, "90 days": 90, "1 year": 365}
WEEKDAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]
DAILY_COLUMNS = {
    "activePlayers": "Active players",
    "joins": "Joins",
    "leaves": "Leaves",
    "kicks": "Kicks",
    "messages": "Messages",
    "groupsFounded": "Groups founded",
    "groupsDisbanded": "Groups disbanded",
}
CAUGHT_UP_WITHIN = timedelta(minutes=10)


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
        with current_tallies(game_id):
            activity = member_activity(game_id, start=start, end=end)
            return {
                "presets": presets,
                **_daily(game_id, start, end),
                **_growth(game_id, start, end),
                "churn": group_churn(game_id, start=start, end=end),
                "activity": activity,
                "heatmap": _heatmap(activity["cells"]),
                "roles": role_distribution(game_id),
                "permissions": permission_usage(game_id),
            }


def _daily(game_id: str, start: datetime, end: datetime) -> dict[str, Any]:
    try:
        daily = daily_figures(game_id, start=start, end=end)
    except Invalid:
        return {"daily_refusal": "This range is too long for the daily figures. Choose up to two years."}
    days: list[Any] = daily["days"]
    totals = {name: sum(day[name] for day in days) for name in DAILY_COLUMNS}
    until = daily["countedUntil"] and datetime.fromisoformat(daily["countedUntil"])
    return {
        "daily": daily,
        "daily_columns": DAILY_COLUMNS.values(),
        "daily_rows": [(day["date"], [f"{day[name]:,}" for name in DAILY_COLUMNS]) for day in days],
        "totals": totals | {"activePlayers": max(day["activePlayers"] for day in days)},
        "departures": totals["leaves"] + totals["kicks"],
        "has_daily": any(totals.values()),
        "is_catching_up": not until or until < min(end, clock.now() - CAUGHT_UP_WITHIN),
        "counted_until": until,
    }


def _growth(game_id: str, start: datetime, end: datetime) -> dict[str, Any]:
    try:
        growth = group_growth(game_id, start=start, end=end, to_the_end=True)
    except Invalid:
        return {"growth_refusal": "This range is too long for the growth chart. Choose under 700 days."}
    labels = [_label(datetime.fromisoformat(bucket), end) for bucket in growth["buckets"]]
    rows = list(zip(labels, zip(*(series["data"] for series in growth["series"]), strict=True), strict=False))
    return {
        "growth": {**growth, "labels": labels},
        "growth_rows": rows if any(any(counts) for _, counts in rows) else [],
    }


def _label(moment: datetime, end: datetime) -> str:
    """For the chart and its table alike, in UTC. Midnight is the end of the day before it."""
    if moment == end and end > clock.now() > end - timedelta(days=1):
        return "Now"
    if moment.hour:
        return f"{moment.day} {moment:%b %Y, %H:%M}"
    day = max(moment.date(), date.min + timedelta(days=1)) - timedelta(days=1)
    return f"End of {day.day} {day:%b %Y}"


def _heatmap(cells: list[list[int]]) -> list[tuple[str, list[tuple[int, int]]]]:
    """Monday first. Each hour has its count, and that as a percentage of the busiest hour's."""
    most = max(map(max, cells)) or 1
    days = [[(count, round(100 * count / most)) for count in hours] for hours in cells[1:] + cells[:1]]
    return list(zip(WEEKDAYS, days, strict=True))
