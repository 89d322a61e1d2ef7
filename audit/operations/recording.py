"""Writing to the operations log."""

import logging
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from django.db import Error, transaction

from audit.models import Operation, OperationCounter, OperationStatus
from audit.operations.actions import OperationAction
from audit.operations.scrubbing import scrub
from events.streams.wakeups import announce
from games.actors import Actor
from junjo import clock
from junjo.db.saving import save_fields
from junjo.errors import JunjoError
from junjo.metrics import FAILED_OPERATOR_SIGN_INS

FEED_NAME = "operations"

logger = logging.getLogger("junjo.operations")


@contextmanager
def recorded(
    actor: Actor,
    action: OperationAction,
    target_type: str,
    target_name: str = "",
    *,
    game_id: str | None = None,
    **details: Any,
) -> Iterator[Operation]:
    """Run an operator's action in a transaction, and log it whether it works or not.

    A success commits with the action; a failure is written once the action has rolled back. The
    block may fill in what it learns on the entry that it is given. Put no secret there.
    """
    entry = new_entry(actor, action, target_type, target_name, game_id=game_id, **details)
    with failure_recorded(entry), transaction.atomic():
        yield entry
        append([entry])


def new_entry(
    actor: Actor,
    action: OperationAction,
    target_type: str,
    target_name: str = "",
    *,
    game_id: str | None = None,
    **details: Any,
) -> Operation:
    """A success that is not stored yet, for work that cannot be one transaction."""
    return Operation(
        game_id=game_id,
        action=action.value,
        actor=actor.name,
        target_type=target_type,
        target_name=target_name,
        details=details,
        status=OperationStatus.SUCCESS,
    )


@contextmanager
def failure_recorded(entry: Operation) -> Iterator[None]:
    """Store the entry, as a failure, only if the block raises."""
    try:
        yield
    except (Exception, KeyboardInterrupt) as error:
        entry.status = OperationStatus.FAILURE
        if entry.action == OperationAction.OPERATOR_LOGIN:
            FAILED_OPERATOR_SIGN_INS.inc()
        # Only our own messages are known to hold no secret.
        entry.error_message = str(error) if isinstance(error, JunjoError) else type(error).__name__
        try:
            append([entry])
        except Error:
            logger.warning("could not record that %s by %s failed", entry.action, entry.actor)
        raise


def append(entries: Sequence[Operation]) -> None:
    """Number, date and store the entries. Do it last in a transaction: others wait for its commit."""
    for entry in entries:
        scrub(entry)
    with transaction.atomic():
        counter, _ = OperationCounter.objects.select_for_update().get_or_create(pk=1)
        now = clock.now()
        for number, entry in enumerate(entries, start=counter.last_number + 1):
            entry.number, entry.timestamp = number, now
        Operation.objects.bulk_create(entries)
        save_fields(counter, last_number=counter.last_number + len(entries))
        announce(FEED_NAME)


def last_number() -> int:
    """The number of the latest entry, even if it has been purged."""
    return OperationCounter.objects.values_list("last_number", flat=True).first() or 0
