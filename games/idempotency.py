"""Writes that take effect once, however often they are sent with one Idempotency-Key."""

import hashlib
from collections.abc import Callable
from datetime import timedelta
from typing import Any

from django.db import transaction
from rest_framework.request import Request
from rest_framework.response import Response

from games.models import RememberedAnswer
from junjo import clock
from junjo.db.batches import delete_in_steps
from junjo.db.prepared import Param, Prepared
from junjo.db.saving import insert, save_fields
from junjo.errors import IdempotencyConflict, Invalid, JunjoError
from junjo.http.acting import acting_user_id
from junjo.http.errors import envelope
from junjo.jobs import Steps, job_kind
from junjo.models import Job

REMEMBERED_FOR = timedelta(hours=24)
MAX_KEY_LENGTH = 255

_ANSWER = Prepared(RememberedAnswer.objects.filter(game_id=Param("game"), key=Param("key")))


def perform_once(
    game_id: str, key: str, request: Request, handler: Callable[[], Any], *, player_id: str | None = None
) -> Response:
    """The answer commits with the write, so a server that dies before replying has both or neither.

    A game's servers share one set of keys. With `player_id` the key is that player's own.
    """
    if not 0 < len(key) <= MAX_KEY_LENGTH:
        raise Invalid({"Idempotency-Key": f"must be 1 to {MAX_KEY_LENGTH} characters"})
    # No header holds a line break, so a server's key cannot be spelt like a player's.
    owned_key = key if player_id is None else f"{player_id}\n{key}"
    claim = RememberedAnswer(
        game_id=game_id, key=_digest(owned_key.encode()), request=_fingerprint(request), status=0
    )
    with transaction.atomic():
        if earlier := _earlier_answer(claim):
            if earlier.request != claim.request:
                raise IdempotencyConflict("this Idempotency-Key was already used with a different request")
            return Response(earlier.body, earlier.status, headers={"Idempotent-Replayed": "true"})
        try:
            response = handler()
        except JunjoError as refusal:
            # "Try again later" must not be the answer for a whole day.
            if refusal.retry_after:
                raise
            response = Response(envelope(refusal), refusal.status)
        save_fields(claim, status=response.status_code, body=response.data)
    return response


@job_kind("idempotency-expiry")
def forget_old_answers(job: Job) -> Steps:
    return delete_in_steps(RememberedAnswer.objects.filter(created_at__lt=clock.now() - REMEMBERED_FOR), job)


def _earlier_answer(claim: RememberedAnswer) -> RememberedAnswer | None:
    """Take the key, or return the answer of whoever has it. The insert waits for a racer to commit."""
    while not insert(claim, ignore_conflicts=True):
        if earlier := _ANSWER.first(game=claim.game_id, key=claim.key):
            if earlier.created_at > clock.now() - REMEMBERED_FOR:
                return earlier
            earlier.delete()
    return None


def _fingerprint(request: Request) -> str:
    target = request.META.get("RAW_URI", request.path).partition("?")[0]
    head = f"{request.method} {target}?{request.META.get('QUERY_STRING', '')}\n"
    if (content_type := request.META.get("CONTENT_TYPE", "")).startswith("text/"):
        head += f"{content_type}\n"  # It decides how a roster is read. JSON is JSON under any type.
    if (player := acting_user_id(request.META)) is not None:
        head = f"{_digest(player.encode())} {head}"
    return _digest(head.encode() + request.body)


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()
