"""Which counters a player's token may see. One that is not described is the server's alone."""

from collections.abc import Collection, Mapping
from typing import Any

from counters.models import Description, Period, VisibleTo
from counters.queries.descriptions import (
    PREVIOUS,
    description_with_period,
    find_description,
    no_such_period,
    opened_counters,
    periods_of,
)
from counters.queries.values import counters_of, get_active_member
from events.player_rules import PlayerRule
from events.types import EventType
from games.viewer import Allowed, Viewer, nested
from groups.access import shapes
from groups.access.events import Readers, Views, event_fields, to_all
from groups.access.lookups import access_group, access_members
from groups.access.rights import ReadRights
from groups.models import Group
from groups.rules.needs import not_a_member, server_only

Wire = dict[str, Any]

# `access_counters` has chosen among them, since that takes the group, which the response does not name.
COUNTERS = Allowed("counters")
PERIOD = Allowed("id", "startedAt", "endedAt")
RANKED_GROUP = nested(Allowed("rank", "value"), group=shapes.group)
RANKED_MEMBER = nested(Allowed("rank", "value", "profile"), member=shapes.member)
_CHANGE = Allowed("memberId", "memo", "transactionId")
_CHANGED = event_fields("userId", "memberId", "memo", "transactionId")
_ENDED = event_fields("counter")
_BY_COUNTER = ("add", "set", "counters")


def access_counters(viewer: Viewer, group_id: str, user_id: str | None, period: str | None) -> dict[str, int]:
    """The group's, or with `user_id` that member's."""
    if user_id is None:
        rights, member = ReadRights(viewer, access_group(viewer, group_id)), None
    else:
        rights = access_members(viewer, group_id)
        member = get_active_member(rights.group, user_id)
    if not viewer.is_player:
        return counters_of(rights.group, member, period=period)
    opened = opened_counters(viewer.game_id)
    if period and period != PREVIOUS and description_with_period(viewer.game_id, period).name not in opened:
        raise no_such_period()
    return {
        name: value
        for name, value in counters_of(rights.group, member, period=period).items()
        if name in opened and (opened[name] == VisibleTo.EVERYONE or rights.is_insider)
    }


def access_description(viewer: Viewer, name: str, *, across_groups: bool = False) -> Description | None:
    """For a ranking or a list of periods. Only `everyone` opens what compares groups."""
    description = find_description(viewer.game_id, name)
    enough = [VisibleTo.EVERYONE] if across_groups else [VisibleTo.EVERYONE, VisibleTo.MEMBERS]
    if viewer.is_player and (description is None or description.visible_to not in enough):
        raise server_only("read this of a counter that is not opened to players")
    return description


def access_periods(viewer: Viewer, name: str) -> list[Period]:
    access_description(viewer, name)
    return periods_of(viewer.game_id, name)


def access_own_group(viewer: Viewer, group_id: str) -> Group:
    group = access_group(viewer, group_id)
    if not ReadRights(viewer, group).is_insider:
        raise not_a_member()
    return group


def audit_payload(sight: shapes.Sight, payload: Wire) -> Wire:
    """Only members read the log, so every opened counter is shown."""
    shown = _CHANGE.of(payload) | _only(payload, sight.once(opened_counters))
    return shown if _tells_of_a_change(shown) else shown | dict.fromkeys(shown.keys() & {"memo"})


def _changed(event: Wire, readers: Readers) -> Views:
    """It goes to the group's members, unless all that changed is hidden from them."""
    shown = _CHANGED.of(event) | _only(event, _opened_to(readers))
    return to_all(readers.members, shown) if _tells_of_a_change(shown) else {}


def _period_ended(event: Wire, readers: Readers) -> Views:
    shown = _ENDED.of(event) | {"period": PERIOD.of(event["period"])}
    return to_all(readers.members, shown) if event["counter"] in _opened_to(readers) else {}


EVENT_RULES: dict[str, PlayerRule] = {
    EventType.GROUP_COUNTERS_CHANGED: PlayerRule(_changed),
    EventType.MEMBER_COUNTERS_CHANGED: PlayerRule(_changed),
    EventType.COUNTER_PERIOD_ENDED: PlayerRule(_period_ended, is_to_game=True),
}


def _opened_to(readers: Readers) -> Collection[str]:
    if opened_counters not in readers.cache:
        readers.cache[opened_counters] = opened_counters(readers.game_id)
    return readers.cache[opened_counters]


def _only(change: Mapping[str, Any], names: Collection[str]) -> Wire:
    return {
        part: {name: value for name, value in change[part].items() if name in names}
        for part in _BY_COUNTER
        if part in change
    }


def _tells_of_a_change(shown: Wire) -> bool:
    return bool(shown.get("add") or shown.get("set"))
