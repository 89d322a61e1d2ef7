"""Verifying a log from end to end. It only reads, in short snapshots, so it can run beside a server."""

from collections.abc import Iterator
from typing import Any

from django.db import DataError, OperationalError
from django.db.models import Exists, F, OuterRef, QuerySet

from audit.models import AuditEntry, Chain, Leaf
from audit.seals.chains import is_closed
from audit.seals.checkpoints import ChainHeadWire, CheckpointWire
from audit.seals.checks import EntryChecker
from audit.seals.keys import trusted_keys
from audit.seals.logs import OPERATIONS_LOG, Log
from audit.seals.reports import LogReport
from audit.seals.waiting import is_waiting
from audit.seals.walk import Walk
from games.models import Game
from junjo.db.batches import windows
from junjo.db.snapshots import snapshot

SEARCHED_AT_A_TIME = 5000


def all_logs(checkpoint: CheckpointWire | None = None) -> list[Log]:
    """Every log that anything names, so that taking one trace away hides none."""
    logs = {OPERATIONS_LOG, *map(Log, Chain.objects.values_list("log", flat=True))}
    logs.update(map(Log.of_game, Game.objects.values_list("id", flat=True)))
    logs.update(Log(head["log"]) for head in (checkpoint["chains"] if checkpoint else ()))
    game_ids = AuditEntry.objects.order_by("game_id").values_list("game_id", flat=True)
    game_id = game_ids.first()
    while isinstance(game_id, str):
        logs.add(Log.of_game(game_id))
        game_id = game_ids.filter(game_id__gt=game_id).first()
    return sorted(logs)


def verification_steps(report: LogReport, checkpoint: CheckpointWire | None = None) -> Iterator[int]:
    """Fill in the report. It yields how many entries each step has been through, and passes each twice."""
    chain = Chain.objects.filter(log=report.log.name).first() or Chain(id=0, log=report.log.name)
    trust, head = trusted_keys(), None
    if checkpoint:
        trust.add(checkpoint["publicKey"])
        head = next((head for head in checkpoint["chains"] if head["log"] == chain.log), None)
    walk = Walk(chain, report, trust, EntryChecker(chain))
    try:
        yield from _follow_chain(walk, head)
        yield from _search_for_unsealed(report)
    except (DataError, OperationalError, OverflowError, TypeError, ValueError) as error:
        # SQLite lets any column hold anything. A database that is locked or away is another matter.
        if isinstance(error, OperationalError) and not any(word in str(error) for word in ("BLOB", "UTF-8")):
            raise
        report.fail(
            f"A value of the wrong type ({type(error).__name__}) stopped the verification near seal"
            f" {walk.number} and entry {walk.size} of the chain."
        )


def _follow_chain(walk: Walk, head: ChainHeadWire | None) -> Iterator[int]:
    """`head` is the checkpoint's, until the walk has come to it."""
    while True:
        size = walk.size
        with snapshot():
            walk.pass_trimmed_seals()
            if head and walk.number >= head["number"]:
                _compare(walk, head)
                head = None
            seals = walk.next_seals()
            if head:
                seals = [seal for seal in seals if seal.number <= head["number"]] or seals
            if not seals:
                return _check_end(walk, head)
            walk.check(seals)
        yield max(0, walk.size - size)


def _compare(walk: Walk, head: ChainHeadWire) -> None:
    walk.not_before = head["sealedAt"]
    # The sizes too, or a trim could leave entries out of the count of those pruned.
    if (walk.number, walk.hash, walk.size) == (head["number"], head["hash"], head["size"]):
        return
    trim = walk.trim
    if (
        trim
        and head["number"] < trim["through"]
        and head["size"] <= trim["throughSize"]
        and head["sealedAt"] <= trim["until"]
    ):
        walk.report.note("All that the checkpoint covers has been pruned, so it proves nothing of this log.")
    else:
        walk.report.fail(
            f"Seal {head['number']} is not the one in the checkpoint, so the chain has been made anew"
            f" somewhere in entries 1 to {head['size']}, which were sealed by {head['sealedAt']}."
        )


def _check_end(walk: Walk, head: ChainHeadWire | None) -> None:
    if head:
        walk.report.fail(
            f"The chain ends at seal {walk.number} and entry {walk.size}, but by {head['sealedAt']} it had"
            f" reached seal {head['number']} and entry {head['size']}. The rest has been cut off, or this"
            " database is a backup from before then."
        )
    if _is_being_purged(walk.chain):
        return
    trimmed = walk.trim["throughSize"] if walk.trim else 0
    leaves = walk.chain.leaves.order_by("position").values_list("position", "entry_id")
    for outside in leaves.filter(position__lte=trimmed), leaves.filter(position__gt=walk.size):
        for position, entry_id in outside[:1]:
            walk.report.fail(
                f"From the entry {entry_id} (number {position} in the chain) on, no seal covers"
                f" {outside.count()} of the entries that are listed as sealed."
            )
    if walk.chain.seals.filter(number__lte=walk.trim["through"] if walk.trim else 0).exists():
        walk.report.fail("There are seals before the start of the chain.")


def _search_for_unsealed(report: LogReport) -> Iterator[int]:
    log = report.log
    for window in windows(log.entries, (log.table.time, "id"), SEARCHED_AT_A_TIME):
        with snapshot():
            chain = Chain.objects.filter(log=log.name).first() or Chain(id=0, log=log.name)
            if _is_being_purged(chain):
                return
            unsealed = _without_leaves(window, chain).annotate(waits=is_waiting(chain))
            for entry_id, waits in unsealed.values_list("id", "waits"):
                if waits:
                    report.unsealed += 1
                else:
                    report.fail(f"The entry {entry_id} is in no seal and waits for none, so it was added.")
        yield SEARCHED_AT_A_TIME


def _without_leaves(entries: QuerySet[Any], chain: Chain) -> QuerySet[Any]:
    # The sum keeps the database from searching by the chain's index.
    leaves = Leaf.objects.alias(own=F("chain") + 0).filter(entry_id=OuterRef("id"), own=chain.id)
    return entries.filter(~Exists(leaves))


def _is_being_purged(chain: Chain) -> bool:
    deleted = Game.with_deleted.deleted().filter(id=Log(chain.log).game_id)
    return deleted.exists() and is_closed(chain)
