"""The one case in which logs are rewritten: taking an erased player out of them."""

from collections.abc import Callable
from typing import Any

import orjson
from django.db.models import Q, QuerySet, TextField
from django.db.models.functions import Cast
from django.db.models.lookups import Contains, EndsWith, Lookup

from audit.models import AuditEntry, Operation
from audit.operations.wire import operation_wire
from events.models import Delivery, Event
from games.actors import Actor
from games.models import RememberedAnswer
from groups.models import BanRecord, DeletedGroup, GameBan, JoinRequest
from groups.privacy.footprint import Footprint
from groups.privacy.scrubbing import Scrubber
from junjo.db.saving import save_fields

_OPERATION_COLUMNS = {
    "actor": "actor",
    "targetName": "target_name",
    "details": "details",
    "errorMessage": "error_message",
}


def rewrite_history(held: Footprint, scrubber: Scrubber, actor: Actor) -> bool:
    """Returns whether anything was found.

    Mentions are looked for in the groups that the player had to do with, so that erasing one
    player never reads the whole log.
    """
    game_id = held.game_id
    groups = held.entries_about.values_list("group_id").union(held.entries_by.values_list("group_id"))
    touched = [group_id for (group_id,) in groups]
    nearby = Q(group_id__in=touched) | Q(group_id=None)

    _rewrite(held.entries_about, "payload", lambda payload: scrubber.document(payload, about=True))
    found = held.entries_about.update(target_id=scrubber.alias)
    found += held.entries_by.update(actor_user_id=scrubber.internal_alias)

    for rows, field, scrub in (
        (AuditEntry.objects.filter(nearby, game_id=game_id), "payload", scrubber.document),
        (Event.objects.filter(nearby, game_id=game_id), "body", scrubber.document),
        (Delivery.objects.filter(endpoint__game_id=game_id), "event", scrubber.document),
        (RememberedAnswer.objects.filter(game_id=game_id), "body", scrubber.document),
        (GameBan.objects.filter(game_id=game_id), "reason", scrubber.mentions),
        (BanRecord.objects.filter(nearby, player__game_id=game_id), "reason", scrubber.mentions),
        (JoinRequest.objects.filter(group_id__in=touched), "reason", scrubber.mentions),
        (JoinRequest.objects.filter(group_id__in=touched), "message", scrubber.mentions),
        (DeletedGroup.objects.filter(id__in=touched), "name", scrubber.words),
    ):
        found += _rewrite(_mentioning(rows, scrubber, field), field, scrub)

    # A game's key has no say over the entries that belong to the whole deployment.
    operations = Operation.objects.filter(
        Q(game_id=game_id) | (Q(game_id=None) if actor.is_operator else Q())
    )
    for operation in _mentioning(operations, scrubber, *_OPERATION_COLUMNS.values()):
        if (scrubbed := scrubber.document(shown := operation_wire(operation))) != shown:
            save_fields(operation, **{column: scrubbed[name] for name, column in _OPERATION_COLUMNS.items()})
            found += 1
    return found > 0


def _mentioning(rows: QuerySet[Any], scrubber: Scrubber, *fields: str) -> QuerySet[Any]:
    """A rough cut, by the columns' text. The scrubber decides what is really the player."""
    in_json = orjson.dumps(scrubber.user_id).decode()
    spellings = {in_json[1:-1], scrubber.user_id} if scrubber.is_distinctive else {in_json}
    tests: list[Lookup[Any]] = []
    for column in (Cast(field, TextField()) for field in fields):
        tests += [Contains(column, text) for text in (*spellings, *set(scrubber.internal_ids))]
        tests.append(EndsWith(column, scrubber.user_id))
    return rows.filter(Q(*tests, _connector=Q.OR))


def _rewrite(rows: QuerySet[Any], field: str, scrub: Callable[[Any], Any]) -> int:
    rewritten = 0
    for row in rows.only(field):
        if (scrubbed := scrub(getattr(row, field))) != getattr(row, field):
            save_fields(row, **{field: scrubbed})
            rewritten += 1
    return rewritten
