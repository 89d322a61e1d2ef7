"""The one case in which logs are rewritten: taking an erased player out of them."""

from collections.abc import Callable
from typing import Any

import orjson
from django.db.models import Q, QuerySet, TextField
from django.db.models.functions import Cast
from django.db.models.lookups import Contains

from audit.models import AuditEntry, Operation
from audit.operations.wire import operation_wire
from events.models import Delivery, Event
from games.models import RememberedAnswer
from groups.footprint import Footprint
from groups.models import BanRecord, GameBan, Invitation, JoinRequest
from groups.scrubbing import Scrubber
from junjo.db.prepared import update


def rewrite_history(held: Footprint, scrubber: Scrubber) -> bool:
    """Returns whether the audit log knew the player.

    Mentions are looked for in the groups that the player had to do with, so that erasing one
    player never reads the whole log.
    """
    game_id = held.game_id
    touched = [
        group_id
        for (group_id,) in held.entries_about.values_list("group_id").union(
            held.entries_by.values_list("group_id")
        )
    ]
    nearby = Q(group_id__in=touched) | Q(group_id=None)

    _rewrite(held.entries_about, "payload", lambda payload: scrubber.document(payload, about=True))
    held.entries_about.update(target_id=scrubber.alias)
    held.entries_by.update(actor_user_id=scrubber.internal_alias)
    if scrubber.internal_id:
        spent = Invitation.objects.filter(used_by=scrubber.internal_id, group__game_id=game_id)
        spent.update(used_by=scrubber.internal_alias)

    for rows, field in (
        (AuditEntry.objects.filter(nearby, game_id=game_id), "payload"),
        (Event.objects.filter(nearby, game_id=game_id), "body"),
        (Delivery.objects.filter(endpoint__game_id=game_id), "event"),
        (RememberedAnswer.objects.filter(game_id=game_id), "body"),
    ):
        _rewrite(_mentioning(rows, scrubber, field), field, scrubber.document)

    for texts, field in (
        (GameBan.objects.filter(game_id=game_id), "reason"),
        (BanRecord.objects.filter(nearby, player__game_id=game_id), "reason"),
        (JoinRequest.objects.filter(group_id__in=touched), "reason"),
        (JoinRequest.objects.filter(group_id__in=touched), "message"),
    ):
        _rewrite(_mentioning(texts, scrubber, field), field, scrubber.mentions)

    _rewrite_operations(game_id, scrubber)
    return bool(touched)


def _rewrite_operations(game_id: str, scrubber: Scrubber) -> None:
    columns = {
        "actor": "actor",
        "targetName": "target_name",
        "details": "details",
        "errorMessage": "error_message",
    }
    operations = Operation.objects.filter(Q(game_id=game_id) | Q(game_id=None))
    for operation in _mentioning(operations, scrubber, *columns.values()):
        if (scrubbed := scrubber.document(shown := operation_wire(operation))) != shown:
            update(operation, **{column: scrubbed[name] for name, column in columns.items()})


def _mentioning(rows: QuerySet[Any], scrubber: Scrubber, *fields: str) -> QuerySet[Any]:
    """A rough cut, by the columns' text. The scrubber decides what is really the player."""
    needles = {scrubber.user_id, orjson.dumps(scrubber.user_id).decode()[1:-1], scrubber.internal_id} - {None}
    mentions = [Contains(Cast(field, TextField()), needle) for field in fields for needle in needles]
    return rows.filter(Q(*mentions, _connector=Q.OR))


def _rewrite(rows: QuerySet[Any], field: str, scrub: Callable[[Any], Any]) -> None:
    for row in rows.only(field):
        if (scrubbed := scrub(getattr(row, field))) != getattr(row, field):
            update(row, **{field: scrubbed})
