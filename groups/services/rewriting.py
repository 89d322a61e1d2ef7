"""The one case in which logs are rewritten: taking an erased player out of them."""

from collections.abc import Callable
from typing import Any

import orjson
from django.db.models import Q, QuerySet, TextField
from django.db.models.functions import Cast

from audit.models import AuditEntry, Operation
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
        _rewrite(_mentioning(rows, field, scrubber), field, scrubber.document)

    for texts, field in (
        (GameBan.objects.filter(game_id=game_id), "reason"),
        (BanRecord.objects.filter(nearby, player__game_id=game_id), "reason"),
        (JoinRequest.objects.filter(group_id__in=touched), "reason"),
        (JoinRequest.objects.filter(group_id__in=touched), "message"),
    ):
        _rewrite(_mentioning(texts, field, scrubber), field, scrubber.mentions)

    _rewrite_operations(held, scrubber)
    return bool(touched)


def _rewrite_operations(held: Footprint, scrubber: Scrubber) -> None:
    _rewrite(held.operations.exclude(error_message=None), "error_message", scrubber.words)
    held.operations.update(target_name=scrubber.alias, details=None)

    def in_actor(actor: str) -> str:
        source, colon, name = actor.partition(":")
        return scrubber.mentions(source + colon + scrubber.mentions(name))

    operations = Operation.objects.filter(Q(game_id=held.game_id) | Q(game_id=None))
    for field in ("details", "error_message"):
        _rewrite(_mentioning(operations, field, scrubber), field, scrubber.mentions)
    # Only in reported entries can an actor or another kind of target be a player.
    reported = operations.exclude(reported_by=None)
    _rewrite(_mentioning(reported, "actor", scrubber), "actor", in_actor)
    _rewrite(_mentioning(reported, "target_name", scrubber), "target_name", scrubber.mentions)


def _mentioning(rows: QuerySet[Any], field: str, scrubber: Scrubber) -> QuerySet[Any]:
    """A rough cut, by the column's text. The scrubber decides what is really the player."""
    as_in_json = orjson.dumps(scrubber.user_id).decode()[1:-1]
    mentions = Q()
    for needle in {scrubber.user_id, as_in_json, scrubber.internal_id} - {None}:
        mentions |= Q(column_text__contains=needle)
    return rows.alias(column_text=Cast(field, TextField())).filter(mentions)


def _rewrite(rows: QuerySet[Any], field: str, scrub: Callable[[Any], Any]) -> None:
    for row in rows.only(field):
        if (scrubbed := scrub(getattr(row, field))) != getattr(row, field):
            update(row, **{field: scrubbed})
