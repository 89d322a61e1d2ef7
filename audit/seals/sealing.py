"""Sealing the entries that wait. Any number of processes may do it at once."""

import logging
import secrets
import time
from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Any

import orjson
from django.db import InterfaceError, OperationalError, connection
from django.db.models import QuerySet

from audit.models import Chain, Leaf, SealKind, UnsealedEntry
from audit.seals.chains import add_seal, head_of, is_closed, leaves_of, locked_chain
from audit.seals.listeners import notify_listeners
from audit.seals.logs import Log, StoredEntry, read_entries
from audit.seals.statements import digest_of
from audit.seals.waiting import backlog_of, oldest_unsealed, waiting_logs
from events.streams.wakeups import announce
from junjo import clock
from junjo.db.batches import BATCH_BYTES
from junjo.db.prepared import Param, Prepared, packed, prepared, run_packed
from junjo.db.saving import save_fields
from junjo.jobs import Steps, job_kind, run_steps
from junjo.models import Job

logger = logging.getLogger("junjo.seals")

FEED_NAME = "audit"
# Seldom enough that a busy log's entries share a signature and a commit.
SEAL_EVERY = timedelta(seconds=3)
BATCH_SIZE = 500
SALT_BYTES = 16

# One statement for the batch. Under `executemany` SQLite would wait for the GIL at each row, lock in hand.
_INSERT_LEAVES = "INSERT INTO audit_leaf (chain_id, seal, position, entry_id, salt, fixed, content) SELECT "
_FROM_JSON = {
    "sqlite": "%s, %s, %s + key, {} FROM json_each(%s)".format(
        ", ".join(f"json_extract(value, '$[{index}]')" for index in range(4))
    ),
    "postgresql": "%s, %s, %s + ordinality - 1, value->>0, value->>1, value->>2, value->>3"
    " FROM json_array_elements(%s::json) WITH ORDINALITY",
}
_LAST_POSITION = Prepared(
    Leaf.objects.filter(chain=Param("chain")).order_by("-position").values_list("position")[:1]
)


@job_kind("audit-sealing")
def seal_logs(job: Job) -> Steps:
    """Logs take turns, so that one with a long backlog holds up no other."""
    drained_at: dict[Log, float] = {}
    is_behind = True
    while is_behind:
        is_behind = False
        for log in waiting_logs():
            started = time.monotonic()
            if log in drained_at and started < drained_at[log] + SEAL_EVERY.total_seconds():
                continue
            if has_more := _try_to_seal(log):
                is_behind = True
            else:
                drained_at[log] = started
            # A backlog leaves at least half of the time to requests.
            yield time.monotonic() - started if has_more else None


def _try_to_seal(log: Log) -> bool:
    """Whatever is wrong with one log, the others go on. The next run tries it again."""
    try:
        return seal_batch(log)
    except (InterfaceError, OperationalError) as error:
        logger.warning("sealing %s waits for the database: %s", log.name, str(error).partition("\n")[0])
    except Exception:
        logger.exception("could not seal the log %s", log.name)
    return False


def sealing_steps(log: Log, before: datetime | None = None) -> Steps:
    """Seal what waits now, or at least all of it that is older than `before`."""
    # Entries can be dated a little ahead of the clock. Those that keep arriving must not keep this going.
    limit = before or clock.now() + timedelta(seconds=3)
    while seal_batch(log) and (oldest := oldest_unsealed(log)) and oldest < limit:
        yield None


def seal_all_waiting() -> None:
    for log in waiting_logs():
        run_steps(sealing_steps(log))


def seal_batch(log: Log) -> bool:
    """Seal the oldest entries that wait, in one transaction. Returns whether there may be more."""
    with locked_chain(log) as chain:
        return _seal_backlog(chain) if chain.has_backlog else _seal_queue(chain)


def _seal_backlog(chain: Chain) -> bool:
    sql, params = backlog_of(chain).values_list("id")[:BATCH_SIZE].query.sql_with_params()
    ids = [entry_id for (entry_id,) in run_packed(packed(sql, columns=1), params)]
    taken = seal_entries(chain, ids)
    if taken == len(ids) < BATCH_SIZE:
        save_fields(chain, has_backlog=False, backlog_at=None, backlog_id="")
    else:
        table, last_id = Log(chain.log).table, ids[taken - 1]
        at = table.model._base_manager.values_list(table.time, flat=True).get(id=last_id)
        save_fields(chain, backlog_at=at, backlog_id=last_id)
    return True


def _seal_queue(chain: Chain) -> bool:
    queued = _queued(BATCH_SIZE).rows(log=chain.log)
    taken = seal_entries(chain, [entry_id for _, entry_id in queued])
    UnsealedEntry.objects.filter(id__in=[row_id for row_id, _ in queued[:taken]]).delete()
    return taken < len(queued) or taken == BATCH_SIZE


@prepared
def _queued(limit: int) -> QuerySet[Any]:
    queue = UnsealedEntry.objects.filter(log=Param("log")).order_by("at", "entry_id")
    return queue.values_list("id", "entry_id")[:limit]


def seal_entries(chain: Chain, ids: Sequence[str]) -> int:
    """Under the chain's lock. Returns how many of the ids it has dealt with: large entries stop it early.

    It passes over an entry that is sealed already, or is not in this log.
    """
    log, sealed = Log(chain.log), {leaf.entry_id for leaf in leaves_of(chain, ids)}
    batch: list[StoredEntry] = []
    taken, room = 0, BATCH_BYTES
    for entry in read_entries(log.table, ids):
        taken += 1
        if entry and entry.id not in sealed and log.holds(entry):
            sealed.add(entry.id)
            batch.append(entry)
            if (room := room - len(entry.content[-1] or "")) < 0:
                break
    if batch and not is_closed(chain):
        _store(chain, batch)
        if log.game_id is not None:
            notify_listeners(log.game_id, batch)
            announce(FEED_NAME, log.game_id)
    return taken


def new_salts(count: int) -> list[str]:
    digits, width = secrets.token_hex(SALT_BYTES * count), SALT_BYTES * 2
    return [digits[start : start + width] for start in range(0, len(digits), width)]


def _store(chain: Chain, batch: Sequence[StoredEntry]) -> None:
    leaves = [
        (entry.id, salt, entry.fixed_hash(), entry.content_hash(salt))
        for entry, salt in zip(batch, new_salts(len(batch)), strict=True)
    ]
    # The two differ only in a chain that has been tampered with, and sealing must go on there too.
    head = head_of(chain)
    before = max(head.size if head else 0, _LAST_POSITION.value(chain=chain.id) or 0)
    digest = digest_of(leaf[2:] for leaf in leaves)
    seal = add_seal(chain, SealKind.ENTRIES, size=before + len(leaves), count=len(leaves), digest=digest)
    with connection.cursor() as cursor:
        values = [chain.id, seal.number, before + 1, orjson.dumps(leaves).decode()]
        cursor.execute(_INSERT_LEAVES + _FROM_JSON[connection.vendor], values)
