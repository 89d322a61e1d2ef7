"""The one case in which logs are rewritten: taking an erased player out of them.

Finding the rows means reading whole tables, so it is done first, with no lock held. Under the locks only
what was written meanwhile is searched again.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import Any, NamedTuple

import orjson
from django.db.models import Min, Q, QuerySet, TextField
from django.db.models.functions import Cast
from django.db.models.lookups import Contains, EndsWith, Lookup

from audit.models import AuditEntry, Operation
from audit.operations.wire import operation_wire
from events.models import Delivery, Event, WebhookEndpoint
from games.actors import Actor
from games.models import GameBan, RememberedAnswer
from groups.models import BanRecord, DeletedGroup, JoinRequest
from groups.privacy.footprint import Footprint
from groups.privacy.scrubbing import Scrubber
from junjo import clock
from junjo.db.saving import save_fields

# A row's time is taken before its commit, by at most this much.
LONGEST_TRANSACTION = timedelta(seconds=60)
_BATCH_SIZE = 200
_OPERATION_COLUMNS = {
    "actor": "actor",
    "targetName": "target_name",
    "details": "details",
    "errorMessage": "error_message",
}


class _Log(NamedTuple):
    """Rows that may tell of the player, the columns in which, and how to take the player out of one."""

    rows: QuerySet[Any]
    columns: tuple[str, ...]
    scrub: Callable[[Scrubber, Any], dict[str, Any]]
    written_at: str | None = "created_at"


@dataclass
class Traces:
    """The primary keys, by log, of the rows that held something like the player's ids at one time."""

    found_at: datetime
    internal_ids: frozenset[str]
    rows: dict[str, set[Any]]


def find_traces(held: Footprint, actor: Actor) -> Traces:
    traces = Traces(clock.now(), frozenset(tenure.junjo_user_id for tenure in held.tenures), {})
    for name, log in _logs(held, held.group_ids(), actor).items():
        traces.rows[name] = _mentioning(log, log.rows, held.user_id, traces.internal_ids)
    return traces


def rewrite_history(held: Footprint, scrubber: Scrubber, actor: Actor, traces: Traces | None = None) -> None:
    """Call it with the player and their groups locked."""
    if traces is None or not traces.internal_ids >= set(scrubber.internal_ids):
        traces = find_traces(held, actor)
    touched = held.group_ids()
    for entry in _whole(held.entries_about, held.entries_about.values_list("pk", flat=True)):
        save_fields(entry, target_id=scrubber.alias, payload=scrubber.document(entry.payload, about=True))
    held.entries_by.update(actor_user_id=scrubber.internal_alias, actor_name=scrubber.alias)

    logs = _logs(held, touched, actor)
    lately = _written_lately(logs, traces, held.user_id)
    for name, log in logs.items():
        for row in _whole(log.rows, traces.rows[name] | lately[name]):
            at = getattr(row, log.written_at) if log.written_at else clock.now()
            theirs = tuple(id_ for id_, since, until in held.tenures if since <= at <= until)
            scrubbed = log.scrub(replace(scrubber, internal_ids=theirs), row)
            if any(getattr(row, column) != scrubbed[column] for column in log.columns):
                save_fields(row, **scrubbed)


def _logs(held: Footprint, touched: set[str], actor: Actor) -> dict[str, _Log]:
    """Mentions are looked for only in the groups that the player had to do with, and outside any group."""
    game_id, nearby = held.game_id, Q(group_id__in=touched) | Q(group_id=None)

    def document(column: str) -> Callable[[Scrubber, Any], dict[str, Any]]:
        def scrub(scrubber: Scrubber, row: Any) -> dict[str, Any]:
            value = getattr(row, column)
            return {
                column: replace(scrubber, reads_text=_group_of(value) in (None, *touched)).document(value)
            }

        return scrub

    def delivery(scrubber: Scrubber, row: Delivery) -> dict[str, Any]:
        # A receiver may quote what it was sent, in any encoding.
        event = document("event")(scrubber, row)["event"]
        reply = scrubber.mentions(row.last_response_body) if event == row.event else None
        return {"event": event, "last_response_body": reply}

    def text(*columns: str) -> Callable[[Scrubber, Any], dict[str, Any]]:
        return lambda scrubber, row: {column: scrubber.mentions(getattr(row, column)) for column in columns}

    # A game's key has no say over the entries that belong to the whole deployment.
    operations = Operation.objects.filter(
        Q(game_id=game_id) | (Q(game_id=None) if actor.is_operator else Q())
    )
    endpoints = WebhookEndpoint._base_manager.filter(game_id=game_id)
    # Events before deliveries: whichever event is found has its deliveries committed too.
    return {
        "entries": _Log(
            AuditEntry.objects.filter(nearby, game_id=game_id), ("payload",), document("payload")
        ),
        "events": _Log(Event.objects.filter(nearby, game_id=game_id), ("body",), document("body")),
        "deliveries": _Log(
            Delivery._base_manager.filter(endpoint__in=endpoints), ("event", "last_response_body"), delivery
        ),
        "responses": _Log(RememberedAnswer.objects.filter(game_id=game_id), ("body",), document("body")),
        "operations": _Log(operations, tuple(_OPERATION_COLUMNS.values()), _scrub_operation, "timestamp"),
        # A ban that is replaced keeps its time, but leaves a record.
        "bans": _Log(GameBan.objects.filter(game_id=game_id), ("reason",), text("reason"), None),
        "ban records": _Log(
            BanRecord.objects.filter(nearby, player__game_id=game_id), ("reason",), text("reason"), "event_at"
        ),
        "requests": _Log(
            JoinRequest.objects.filter(group_id__in=touched),
            ("reason", "message"),
            text("reason", "message"),
            None,
        ),
        "names": _Log(
            DeletedGroup.objects.filter(id__in=touched),
            ("name",),
            lambda scrubber, row: {"name": scrubber.words(row.name)},
            None,
        ),
    }


def _written_lately(logs: dict[str, _Log], traces: Traces, user_id: str) -> dict[str, set[Any]]:
    since = traces.found_at - LONGEST_TRANSACTION
    found: dict[str, set[Any]] = {}
    for name, log in logs.items():
        rows = log.rows.filter(**{f"{log.written_at}__gte": since}) if log.written_at else log.rows
        if name == "deliveries":
            # There can be millions a minute, but a new one that matters has a new event.
            new_events = Event.objects.filter(pk__in=found["events"] - traces.rows["events"])
            first = new_events.aggregate(first=Min("created_at"))["first"]
            rows = rows.filter(created_at__gte=first) if first else rows.none()
        elif name == "bans":
            records = BanRecord.objects.filter(group=None, event_at__gte=since)
            rows = rows.filter(player__in=records.values("player"))
        found[name] = _mentioning(log, rows, user_id, traces.internal_ids)
    return found


def _mentioning(log: _Log, rows: QuerySet[Any], user_id: str, internal_ids: frozenset[str]) -> set[Any]:
    """A rough cut, by the columns' text. The scrubber decides what is really the player."""
    in_json = orjson.dumps(user_id).decode()
    is_distinctive = Scrubber(user_id, "", (), "").is_distinctive
    spellings = {in_json[1:-1], user_id} if is_distinctive else {in_json}
    tests: list[Lookup[Any]] = []
    for column in (Cast(column, TextField()) for column in log.columns):
        tests += [Contains(column, text) for text in (*spellings, *internal_ids)]
        tests.append(EndsWith(column, user_id))
    return set(rows.filter(Q(*tests, _connector=Q.OR)).values_list("pk", flat=True))


def _whole(rows: QuerySet[Any], keys: Any) -> Iterator[Any]:
    """The rows with these keys, a few in memory at a time."""
    keys = sorted(keys)
    for start in range(0, len(keys), _BATCH_SIZE):
        yield from rows.model._base_manager.filter(pk__in=keys[start : start + _BATCH_SIZE])


def _group_of(document: Any) -> str | None:
    """The group of an event, or of the thing in a response."""
    if not isinstance(document, dict):
        return None
    return document.get("id") if "memberCount" in document else document.get("groupId")


def _scrub_operation(scrubber: Scrubber, operation: Operation) -> dict[str, Any]:
    scrubbed = scrubber.document(operation_wire(operation))
    return {column: scrubbed[name] for name, column in _OPERATION_COLUMNS.items()}
