from collections.abc import Iterable, Mapping
from dataclasses import replace
from types import NoneType
from typing import Any, Literal

from junjo_client._binding import Resource, Transport, operation, walking
from junjo_client._calls import Call, read, read_page, write
from junjo_client._wire import decode, given, path
from junjo_client.models import CounterDescription, Page, Period, RankedGroup, RankedMember, Step

DESCRIPTION = "counters/{}"


class Counters(Resource[Transport]):
    """A group's counters, or with `user_id` those of one of its active members.

    A `period` is "previous", or the id of one of `periods`.
    """

    @operation
    def add(
        self,
        group_id: str,
        amounts: Mapping[str, int],
        *,
        user_id: str | None = None,
        max: Mapping[str, int] | None = None,
        memo: str | None = None,
        idempotency_key: str | None = None,
    ) -> Call[dict[str, int]]:
        """Add to each, or to none if one would go below 0 or above its `max`. Returns all there are."""
        return _change(group_id, user_id, idempotency_key, add=dict(amounts), max=_plain(max), memo=memo)

    @operation
    def set(
        self,
        group_id: str,
        amounts: Mapping[str, int | None],
        *,
        user_id: str | None = None,
        memo: str | None = None,
        idempotency_key: str | None = None,
    ) -> Call[dict[str, int]]:
        """Give these counters new values, where None removes one. Returns all there are."""
        return _change(group_id, user_id, idempotency_key, set=dict(amounts), memo=memo)

    @operation
    def get(
        self, group_id: str, *, user_id: str | None = None, period: str | None = None
    ) -> Call[dict[str, int]]:
        return Call("GET", _path(group_id, user_id), _counters, given(period=period))

    @operation
    def transact(
        self, steps: Iterable[Step], *, memo: str | None = None, idempotency_key: str | None = None
    ) -> Call[list[dict[str, int]]]:
        """Make up to 20 steps, or none. Returns each one's counters; an error's `step` says which failed."""
        body = given(steps=[_step(step) for step in steps], memo=memo)
        call = write("POST", "transactions", list[dict[str, int]], idempotency_key, body)
        return replace(call, parse=lambda data: [_counters(result) for result in data["results"]])

    @operation
    def ranking(
        self,
        counter: str,
        *,
        kind: str | None = None,
        around: str | None = None,
        period: str | None = None,
        limit: int | None = None,
        cursor: str | None = None,
    ) -> Call[Page[RankedGroup]]:
        """Groups by this counter, highest first. Ties share a rank. `around` is a group to have mid-page."""
        query = given(kind=kind, around=around, period=period, limit=limit, cursor=cursor)
        return read_page(path("rankings/{}", counter), RankedGroup, query)

    iterate_ranking = walking(ranking)

    @operation
    def member_ranking(
        self,
        group_id: str,
        counter: str,
        *,
        around: str | None = None,
        period: str | None = None,
        limit: int | None = None,
        cursor: str | None = None,
        include_profile: bool = False,
    ) -> Call[Page[RankedMember]]:
        """A group's active members by this counter. `around` is a player to have mid-page."""
        query = given(around=around, period=period, limit=limit, cursor=cursor)
        query |= given(include="profile" if include_profile else None)
        return read_page(path("groups/{}/rankings/{}", group_id, counter), RankedMember, query)

    iterate_member_ranking = walking(member_ranking)

    @operation
    def describe(
        self,
        counter: str,
        *,
        resets: Literal["day", "week", "month"] | None = None,
        time_zone: str | None = None,
        visible_to: Literal["server", "members", "everyone"] | None = None,
        audited: bool | None = None,
        keep_periods: int | None = None,
        idempotency_key: str | None = None,
    ) -> Call[CounterDescription]:
        """Replace the counter's description, for the whole game. What is left out takes its default."""
        body = given(
            resets=resets,
            time_zone=time_zone,
            visible_to=visible_to,
            audited=audited,
            keep_periods=keep_periods,
        )
        return write("PUT", path(DESCRIPTION, counter), CounterDescription, idempotency_key, body)

    @operation
    def description(self, counter: str) -> Call[CounterDescription]:
        return read(path(DESCRIPTION, counter), CounterDescription)

    @operation
    def descriptions(self) -> Call[list[CounterDescription]]:
        return Call("GET", "counters", lambda data: decode(list[CounterDescription], data["items"]))

    @operation
    def delete_description(self, counter: str, *, idempotency_key: str | None = None) -> Call[None]:
        """The present values stay, and those of ended periods go."""
        return write("DELETE", path(DESCRIPTION, counter), NoneType, idempotency_key)

    @operation
    def reset(self, counter: str, *, idempotency_key: str | None = None) -> Call[Period]:
        """End a described counter's period now, and return it."""
        return write("POST", path("counters/{}/reset", counter), Period, idempotency_key)

    @operation
    def periods(self, counter: str) -> Call[list[Period]]:
        """The current one, and then those that are kept, newest first."""
        where = path("counters/{}/periods", counter)
        return Call("GET", where, lambda data: decode(list[Period], data["items"]))


def _path(group_id: str, user_id: str | None) -> str:
    if user_id is None:
        return path("groups/{}/counters", group_id)
    return path("groups/{}/members/{}/counters", group_id, user_id)


def _change(group_id: str, user_id: str | None, key: str | None, **body: Any) -> Call[dict[str, int]]:
    call = write("POST", _path(group_id, user_id), dict[str, int], key, given(**body))
    return replace(call, parse=_counters)


def _step(step: Step) -> dict[str, Any]:
    amounts = {"add": _plain(step.add), "set": _plain(step.set), "max": _plain(step.max)}
    return given(group_id=step.group_id, user_id=step.user_id, require=step.require, **amounts)


def _plain(amounts: Mapping[str, int | None] | None) -> dict[str, int | None] | None:
    return None if amounts is None else dict(amounts)


def _counters(data: Any) -> dict[str, int]:
    return dict(data["counters"])
