"""How the admin API's writes are described in the operations log."""

from collections.abc import Callable
from contextlib import AbstractContextManager, suppress
from typing import Any, NamedTuple

from django.db.models import QuerySet
from rest_framework.request import Request

from audit.models import Operation
from audit.operations.actions import OperationAction
from audit.operations.recording import recorded
from games.actors import ADMIN_API
from games.models import ApiKey, Game
from groups.models import Group, JoinRequest, Role
from junjo.errors import Invalid
from junjo.http.fields import MAX_ID_LENGTH
from junjo.http.inputs import json_body
from junjo.http.spelling import name_key
from junjo.text import camel_case, validation_error_in

MAX_DETAIL_LENGTH = 500
# These name the target, or in the case of a mistyped key id could be a secret.
_NOT_DETAILS = ("game_id", "user_id", "key_id")
_NAMING_THE_TARGET = ("gameId", "name", "externalUserId")


class AdminRequest(NamedTuple):
    """What a request asks for, as far as that can be read before it is checked."""

    game_id: str | None
    path: dict[str, str]
    body: dict[str, Any]


class OperationTarget(NamedTuple):
    type: str
    name_in: Callable[[AdminRequest], Any]


class Logged(NamedTuple):
    """`kept` lists the body's fields whose values are logged: never a secret, notes or metadata."""

    action: OperationAction
    target: OperationTarget
    kept: tuple[str, ...] = ()
    # Of these, the log tells only that they were given.
    named: tuple[str, ...] = ()

    def recording(self, path: dict[str, str], request: Request) -> AbstractContextManager[Operation]:
        attempt = _read_attempt(path, request, [*self.kept, *self.named, *_NAMING_THE_TARGET])
        details: dict[str, Any] = {
            camel_case(name): value for name, value in attempt.path.items() if name not in _NOT_DETAILS
        }
        details |= {name: attempt.body[name] for name in self.kept if name in attempt.body}
        details = {name: _cut(value) for name, value in details.items() if not isinstance(value, dict | list)}
        if named := [name for name in self.named if name in attempt.body]:
            details["alsoSet"] = named
        name = self.target.name_in(attempt)
        name = name[:MAX_ID_LENGTH] if isinstance(name, str) else ""
        return recorded(ADMIN_API, self.action, self.target.type, name, game_id=attempt.game_id, **details)


def _read_attempt(path: dict[str, str], request: Request, names: list[str]) -> AdminRequest:
    body = None
    with suppress(Invalid):
        body = json_body(request)
    given = {name_key(name): value for name, value in body.items()} if isinstance(body, dict) else {}
    body = {name: _as_read(name, given[name_key(name)]) for name in names if name_key(name) in given}
    path = {name: value for name, value in path.items() if not validation_error_in(value)}
    # An id that names no game is left out: a game's keys can read the entries that carry its id.
    game = Game.objects.filter(id=str(path.get("game_id", body.get("gameId"))))
    return AdminRequest(game.values_list("id", flat=True).first(), path, body)


def _as_read(name: str, value: Any) -> Any:
    """A player's id is text however it was sent, or erasure would not find it."""
    is_number = type(value) in (int, float) and value == int(value)
    return str(int(value)) if is_number and name.lower().endswith("userid") else value


def _cut(value: Any) -> Any:
    return value[:MAX_DETAIL_LENGTH] if isinstance(value, str) else value


def _looked_up(rows: QuerySet[Any], game: str, parameter: str, field: str) -> Callable[[AdminRequest], Any]:
    def name_in(attempt: AdminRequest) -> Any:
        row = rows.filter(**{game: attempt.game_id}, id=attempt.path.get(parameter))
        return row.values_list(field, flat=True).first()

    return name_in


NEW_GAME = OperationTarget("game", lambda attempt: attempt.body.get("name"))
API_KEY = OperationTarget("apikey", _looked_up(ApiKey.objects.all(), "game", "key_id", "prefix"))
GROUP = OperationTarget("group", _looked_up(Group.objects.all(), "game", "group_id", "name"))
KIND = OperationTarget("kind", lambda attempt: attempt.path.get("kind"))
COUNTER = OperationTarget("counter", lambda attempt: attempt.path.get("counter"))
TRANSACTION = OperationTarget("counter", lambda attempt: "(several)")
NEW_ROLE = OperationTarget("role", lambda attempt: attempt.body.get("name"))
ROLE = OperationTarget("role", _looked_up(Role.objects.all(), "group__game", "role_id", "name"))
PLAYER = OperationTarget("player", lambda attempt: attempt.path.get("user_id"))
# The entry is written after the erasure, and must not bring the id back.
ERASED_PLAYER = OperationTarget("player", lambda attempt: "(erased)")
LINKED_PLAYER = OperationTarget("player", lambda attempt: attempt.body.get("externalUserId"))
APPLICANT = OperationTarget(
    "player", _looked_up(JoinRequest.objects.all(), "group__game", "request_id", "player__user_id")
)
