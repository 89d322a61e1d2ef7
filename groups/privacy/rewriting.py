"""The one case in which logs are rewritten: taking an erased player out of them.

Each log is searched a range at a time, with no lock held. Only the rows that are found are then locked.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import orjson
from django.db.models import Q, QuerySet, TextField
from django.db.models.functions import Cast
from django.db.models.lookups import Contains, EndsWith, Lookup

from audit.models import AuditEntry, Operation
from audit.operations.wire import operation_wire
from audit.seals.erasure import rewrite_sealed
from events.models import Delivery, WebhookEndpoint
from events.player_rules import address_columns
from events.positions import numbering_steps, placed_events
from games.actors import Actor
from games.models import GameBan, RememberedAnswer
from groups.models import BanRecord, DeletedGroup, JoinRequest
from groups.privacy.footprint import Footprint
from groups.privacy.scrubbing import Scrubber
from junjo import clock
from junjo.db.batches import sizes_of, split_by_size, windows
from junjo.jobs import Steps

SEARCHED_AT_A_TIME = 5000
REWRITTEN_AT_A_TIME = 100
_GROUPS_AT_A_TIME = 200
_BY_TIME = "created_at", "id"
_OPERATION_COLUMNS = {
    "actor": "actor",
    "targetName": "target_name",
    "details": "details",
    "errorMessage": "error_message",
}


class _Log(NamedTuple):
    """Rows that may tell of the player, the columns in which, and how to take the player out of one."""

    rows: QuerySet[Any]
    # The order in which an index has them.
    by: tuple[str, ...]
    columns: tuple[str, ...]
    scrub: Callable[[Scrubber, Any], dict[str, Any]]
    written_at: str | None = "created_at"


def rewriting_steps(
    held: Footprint, scrubber: Scrubber, actor: Actor, touched: set[str], player_id: str
) -> Steps:
    """`touched` are the groups that the player had to do with. Run it once no write can name them again."""

    def about_them(entry: AuditEntry) -> dict[str, Any]:
        return {"target_id": scrubber.alias, "payload": scrubber.document(entry.payload, about=True)}

    def by_them(entry: AuditEntry) -> dict[str, Any]:
        return {"actor_user_id": scrubber.internal_alias, "actor_name": scrubber.alias}

    for window in windows(held.entries_about, _BY_TIME):
        yield from _rewrite(window, about_them)
    for window in windows(AuditEntry.objects.filter(actor_id=player_id), _BY_TIME):
        yield from _rewrite(window.exclude(actor_user_id=scrubber.internal_alias), by_them)

    yield from numbering_steps(held.game_id)
    for log in _logs(held.game_id, touched, actor):
        for window in windows(log.rows, log.by, SEARCHED_AT_A_TIME):
            yield from _rewrite(window.filter(_mentions(log, scrubber)), _scrubbing(log, held, scrubber))


def _rewrite(rows: QuerySet[Any], rewritten: Callable[[Any], dict[str, Any]]) -> Steps:
    sizes = sizes_of(rows.model, list(rows.values_list("pk", flat=True)))
    for keys in split_by_size(sizes, REWRITTEN_AT_A_TIME):
        rewrite_sealed(rows.model._base_manager.filter(pk__in=keys), rewritten)
        yield None
    yield None


def _scrubbing(log: _Log, held: Footprint, scrubber: Scrubber) -> Callable[[Any], dict[str, Any]]:
    def scrubbed(row: Any) -> dict[str, Any]:
        at = getattr(row, log.written_at) if log.written_at else clock.now()
        theirs = tuple(id_ for id_, since, until in held.tenures if since <= at <= until)
        return log.scrub(replace(scrubber, internal_ids=theirs), row)

    return scrubbed


def _logs(game_id: str, touched: set[str], actor: Actor) -> Iterator[_Log]:
    """Mentions are looked for only in the groups that the player had to do with, and outside any group."""
    nearby = {None, *touched}

    def document(column: str) -> Callable[[Scrubber, Any], dict[str, Any]]:
        def scrub(scrubber: Scrubber, row: Any) -> dict[str, Any]:
            value = getattr(row, column)
            return {column: replace(scrubber, reads_text=_group_of(value) in nearby).document(value)}

        return scrub

    def event(scrubber: Scrubber, row: Any) -> dict[str, Any]:
        # Anywhere at all, since a player can be the actor of an event that has no audit entry.
        scrubbed = document("body")(scrubber, row)
        return scrubbed | address_columns(scrubbed["body"]) if scrubbed["body"] != row.body else {}

    def delivery(scrubber: Scrubber, row: Delivery) -> dict[str, Any]:
        # A receiver may quote what it was sent, in any encoding.
        event = document("event")(scrubber, row)["event"]
        reply = scrubber.mentions(row.last_response_body) if event == row.event else None
        return {"event": event, "last_response_body": reply}

    def texts(
        rows: QuerySet[Any], *columns: str, by: tuple[str, ...] = ("id",), at: str | None = None
    ) -> _Log:
        def scrub(scrubber: Scrubber, row: Any) -> dict[str, Any]:
            return {column: scrubber.mentions(getattr(row, column)) for column in columns}

        return _Log(rows, by, columns, scrub, at)

    def name(scrubber: Scrubber, row: DeletedGroup) -> dict[str, Any]:
        return {"name": scrubber.words(row.name)}

    group_ids = sorted(touched)
    for group_id in group_ids:
        yield _Log(AuditEntry.objects.filter(group_id=group_id), _BY_TIME, ("payload",), document("payload"))
    for start in range(0, len(group_ids), _GROUPS_AT_A_TIME):
        some = group_ids[start : start + _GROUPS_AT_A_TIME]
        yield texts(BanRecord.objects.filter(group_id__in=some), "reason", at="event_at")
        yield texts(JoinRequest.objects.filter(group_id__in=some), "reason", "message")
        yield _Log(DeletedGroup.objects.filter(id__in=some), ("id",), ("name",), name, None)

    entries = AuditEntry.objects.filter(game_id=game_id, group_id=None)
    yield _Log(entries, _BY_TIME, ("payload",), document("payload"))
    yield texts(BanRecord.objects.filter(group=None, player__game_id=game_id), "reason", at="event_at")
    yield texts(GameBan.objects.filter(game_id=game_id), "reason", by=("banned_at", "id"))
    yield _Log(placed_events(game_id), ("place",), ("body",), event)
    for endpoint in WebhookEndpoint._base_manager.filter(game_id=game_id):
        deliveries = Delivery._base_manager.filter(endpoint=endpoint)
        yield _Log(deliveries, _BY_TIME, ("event", "last_response_body"), delivery)
    yield _Log(RememberedAnswer.objects.filter(game_id=game_id), ("key",), ("body",), document("body"))
    # A game's key has no say over the entries that belong to the whole deployment.
    for owner in (game_id, None) if actor.is_operator else (game_id,):
        operations, columns = Operation.objects.filter(game_id=owner), tuple(_OPERATION_COLUMNS.values())
        yield _Log(operations, ("timestamp", "number"), columns, _scrub_operation, "timestamp")


def _mentions(log: _Log, scrubber: Scrubber) -> Q:
    """A rough cut, by the columns' text. The scrubber decides what is really the player."""
    in_json = orjson.dumps(scrubber.user_id).decode()
    spellings = {in_json[1:-1], scrubber.user_id} if scrubber.is_distinctive else {in_json}
    tests: list[Lookup[Any]] = []
    for column in (Cast(column, TextField()) for column in log.columns):
        tests += [Contains(column, text) for text in {*spellings, *scrubber.internal_ids}]
        tests.append(EndsWith(column, scrubber.user_id))
    return Q(*tests, _connector=Q.OR)


def _group_of(document: Any) -> str | None:
    """The group of an event, or of the thing in a response."""
    if not isinstance(document, dict):
        return None
    group_id = document.get("id") if "memberCount" in document else document.get("groupId")
    return group_id if isinstance(group_id, str) else None


def _scrub_operation(scrubber: Scrubber, operation: Operation) -> dict[str, Any]:
    scrubbed = scrubber.document(operation_wire(operation))
    return {column: scrubbed[name] for name, column in _OPERATION_COLUMNS.items()}
