"""A game's described counters, and their periods. Every description that leaves here has caught up."""

import re
from collections.abc import Collection
from datetime import datetime

import orjson

from counters.models import Description, Period, VisibleTo
from groups.models.counters import FIRST_PERIOD
from junjo import clock
from junjo.db.json_lists import JsonTexts
from junjo.db.prepared import Param, Prepared
from junjo.errors import NotFound

PREVIOUS = "previous"

_PERIOD_ID = re.compile(r"(.+)_([1-9][0-9]{0,8})")
_OF_GAME = Description.objects.filter(game_id=Param("game"))
_NAMED = Prepared(_OF_GAME.filter(name__in=JsonTexts(Param("names"))))
_BY_NAME = Prepared(_OF_GAME.filter(name=Param("name")))
_BY_ID = Prepared(_OF_GAME.filter(id=Param("id")))
_OPENED = Prepared(_OF_GAME.exclude(visible_to=VisibleTo.SERVER.value).values_list("name", "visible_to"))


def descriptions_of(game_id: str) -> list[Description]:
    """By name."""
    return caught_up(list(Description.objects.filter(game_id=game_id, is_deleted=False).order_by("name")))


def descriptions_named(game_id: str, names: Collection[str], now: datetime) -> dict[str, Description]:
    """Deleted ones too."""
    rows = _NAMED.all(game=game_id, names=orjson.dumps(list(names)).decode()) if names else []
    return {row.name: row for row in caught_up(rows, now)}


def find_description(game_id: str, name: str) -> Description | None:
    """A deleted one too."""
    return next(iter(caught_up(_BY_NAME.all(game=game_id, name=name))), None)


def get_description(game_id: str, name: str) -> Description:
    return check_described(find_description(game_id, name))


def check_described(description: Description | None) -> Description:
    if description is None or description.is_deleted:
        raise NotFound("that counter has no description")
    return description


def opened_counters(game_id: str) -> dict[str, str]:
    """Whom each is visible to, for those that some token may see."""
    return dict(_OPENED.rows(game=game_id))


def periods_of(game_id: str, name: str) -> list[Period]:
    """The current one and those that are kept, newest first."""
    description = check_described(_BY_NAME.first(game=game_id, name=name))
    stored = list(description.periods.filter(number__lt=description.period).order_by("number"))
    periods = [*stored, *description.catch_up(clock.now()), description.current]
    return [period for period in reversed(periods) if description.keeps(period.number)]


def period_number(description: Description | None, period: str | None) -> int:
    """`period` is an id, `PREVIOUS`, or None for the current one."""
    if period is None:
        return description.period if description else FIRST_PERIOD
    if description is not None:
        owner, number = (description.id, description.period - 1) if period == PREVIOUS else _parts(period)
        if owner == description.id and description.keeps(number):
            return number
    raise no_such_period()


def description_with_period(game_id: str, period_id: str) -> Description:
    for description in caught_up(_BY_ID.all(game=game_id, id=_parts(period_id)[0])):
        return description
    raise no_such_period()


def no_such_period() -> NotFound:
    return NotFound("period not found: there has been none such, or it is no longer kept")


def _parts(period_id: str) -> tuple[str, int]:
    if (parts := _PERIOD_ID.fullmatch(period_id)) is None:
        raise no_such_period()
    return parts[1], int(parts[2])


def caught_up(rows: list[Description], now: datetime | None = None) -> list[Description]:
    now = now or clock.now()
    for row in rows:
        row.catch_up(now)
    return rows
