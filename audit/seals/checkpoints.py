"""Checkpoints: signed copies of the chains' heads, to be kept where the database's writers cannot reach."""

from typing import Any, TypedDict

import orjson
from django.db import transaction

from audit.models import Chain
from audit.seals.chains import head_of
from audit.seals.keys import is_signed, public_key, sign
from audit.seals.logs import Log
from audit.seals.statements import FORMAT, hash_of, read_statement
from events.log import new_event
from events.types import EventType
from events.webhooks.queue import queue_deliveries
from games.models import Game
from junjo import clock
from junjo.errors import BadRequest
from junjo.http.wire import Time
from junjo.jobs import Steps, job_kind
from junjo.models import Job


class ChainHeadWire(TypedDict):
    log: str
    gameId: str | None
    number: int
    size: int
    hash: str
    sealedAt: Time


class CheckpointWire(TypedDict):
    format: int
    createdAt: Time
    publicKey: str
    chains: list[ChainHeadWire]
    signature: str


def make_checkpoint(game_id: str | None = None) -> CheckpointWire:
    """Of what is sealed: in one game's log, or else in every log. A log with no seal yet is left out."""
    chains = Chain.objects.order_by("log")
    if game_id is not None:
        chains = chains.filter(log=Log.of_game(game_id).name)
    heads = [head for chain in chains if (head := _head_wire(chain))]
    document: Any = {
        "format": FORMAT,
        "createdAt": clock.iso(clock.now()),
        "publicKey": public_key(),
        "chains": heads,
    }
    return document | {"signature": sign(_signed_text(document))}


def read_checkpoint(text: bytes) -> CheckpointWire:
    """A checkpoint as it was printed, served or delivered in an event."""
    try:
        document = orjson.loads(text)
        document = document.get("checkpoint", document)
        is_genuine = is_signed(_signed_text(document), document["signature"], document["publicKey"])
        fields = ChainHeadWire.__annotations__.keys()
        if document["format"] != FORMAT or not all(head.keys() >= fields for head in document["chains"]):
            raise ValueError
    except (AttributeError, LookupError, TypeError, ValueError):
        raise BadRequest("that is not a checkpoint, such as `junjo auditcheckpoint` prints") from None
    if not is_genuine:
        raise BadRequest("the checkpoint has been changed: its signature does not match")
    return document


def _signed_text(document: dict[str, Any]) -> str:
    signed = {name: value for name, value in document.items() if name != "signature"}
    return orjson.dumps(signed, option=orjson.OPT_SORT_KEYS).decode()


def _head_wire(chain: Chain) -> ChainHeadWire | None:
    if (head := head_of(chain)) is None:
        return None
    statement = read_statement(head)
    return {
        "log": chain.log,
        "gameId": Log(chain.log).game_id,
        "number": head.number,
        "size": head.size,
        "hash": hash_of(head),
        "sealedAt": statement["sealedAt"] if statement else clock.iso(clock.now()),
    }


@job_kind("audit-checkpoints")
def announce_checkpoints(job: Job) -> Steps:
    """For each game whose chain has grown. The event is for webhooks alone, and is in no feed."""
    for game_id in list(Game.objects.values_list("id", flat=True)):
        chains = Chain.objects.filter(log=Log.of_game(game_id).name)
        checkpoint = make_checkpoint(game_id)
        for head in checkpoint["chains"]:
            if (grown := chains.exclude(announced=head["number"])).exists():
                with transaction.atomic():
                    if grown.update(announced=head["number"]):
                        _send(game_id, checkpoint)
        yield None


def _send(game_id: str, checkpoint: CheckpointWire) -> None:
    fields = {"checkpoint": checkpoint}
    event = new_event(
        EventType.AUDIT_CHECKPOINT, fields, game_id=game_id, group_id=None, number=None, at=clock.now()
    )
    queue_deliveries([event])
