"""Entries that game servers and their tools report about themselves."""

import re
from typing import Any

from audit.models import Operation, OperationStatus
from audit.operations.actions import REPORTABLE
from audit.operations.callers import Caller
from audit.operations.limits import MAX_DETAILS_LENGTH, MAX_MESSAGE_LENGTH, MAX_NAME_LENGTH, MAX_TYPE_LENGTH
from games.models import Game
from junjo.errors import Invalid
from junjo.http import fields
from junjo.http.inputs import Body

MAX_BATCH = 100


class ActorName(fields.Text):
    PATTERN = r"^(cli|web|api|system):[^\x00-\x1f\x7f]+$"

    def to_internal_value(self, data: str) -> str:
        if not re.fullmatch(self.PATTERN, data):
            fields.refuse(
                "must be cli, web, api or system, a colon and a name on one line, such as cli:local"
            )
        return data


class ReportBody(Body):
    """Any `id`, `timestamp` or `reportedBy` is ignored: the server sets them."""

    action = fields.Choice([action.value for action in REPORTABLE])
    actor = ActorName(MAX_NAME_LENGTH)
    target_type = fields.Text(MAX_TYPE_LENGTH)
    target_name = fields.Text(MAX_NAME_LENGTH)
    details = fields.JsonObject(MAX_DETAILS_LENGTH, allow_null=True, default=None)
    status = fields.Choice(OperationStatus.values)
    error_message = fields.Text(MAX_MESSAGE_LENGTH, min_length=0, allow_null=True, default=None)
    game_id = fields.Id(allow_null=True, default=None)


def reported_entries(body: Any, caller: Caller) -> list[Operation]:
    """The entries of a report, all checked and none stored yet."""
    if isinstance(body, dict):
        return [_entry(body, caller)]
    if not isinstance(body, list) or not 1 <= len(body) <= MAX_BATCH:
        raise Invalid({"body": f"must be an entry, or an array of 1 to {MAX_BATCH} entries"})
    entries = []
    for index, item in enumerate(body):
        if not isinstance(item, dict):
            raise Invalid({f"[{index}]": "must be a JSON object"})
        try:
            entries.append(_entry(item, caller))
        except Invalid as error:
            raise Invalid({f"[{index}].{name}": text for name, text in error.problems.items()}) from None
    return entries


def _entry(item: dict[str, Any], caller: Caller) -> Operation:
    entry = Operation(**ReportBody.check(item), reported_by=caller.actor.name)
    if caller.game_id is not None:
        if entry.game_id not in (None, caller.game_id):
            raise Invalid({"gameId": "must be the game that this API key belongs to"})
        entry.game_id = caller.game_id
    elif entry.game_id is not None and not Game.objects.filter(id=entry.game_id).exists():
        raise Invalid({"gameId": "must be the id of a game"})
    return entry
