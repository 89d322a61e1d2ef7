"""Deleting old entries so that their log still verifies."""

import logging
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime, timedelta
from itertools import groupby, takewhile
from operator import attrgetter
from pathlib import Path
from typing import Any

from django.conf import settings
from django.db.models import QuerySet

from audit.models import Chain, Leaf, Seal, SealKind, UnsealedEntry
from audit.seals.archive import archive_entries
from audit.seals.chains import (
    StoredLeaf,
    add_seal,
    ends_in_deletion,
    head_of,
    leaves_between,
    leaves_of,
    locked_chain,
)
from audit.seals.checks import EntryChecker, Mismatch
from audit.seals.keys import trusted_keys
from audit.seals.logs import Log, read_entries
from audit.seals.reports import LogReport
from audit.seals.sealing import seal_entries
from audit.seals.statements import Statement, digest_of, hash_of, read_statement, spans_of
from audit.seals.waiting import is_waiting
from audit.seals.walk import SEALS_AT_A_TIME, Walk
from games.models import Game
from junjo import clock
from junjo.db.batches import delete_in_steps, sizes_of, split_by_size, windows
from junjo.db.saving import save_fields
from junjo.jobs import Steps
from junjo.models import Job

logger = logging.getLogger("junjo.seals")

BATCH_SIZE = 250
# At the least, so that no purge makes a recent checkpoint useless.
SEALS_KEPT_FOR = timedelta(days=7)


def pruning_steps(log: Log, old: QuerySet[Any], before: datetime, job: Job) -> Steps:
    """Delete `old`, the log's entries from before that time, and count them in `job.done`.

    An entry that does not verify stays as evidence, and is counted in `job.skipped`.
    """
    order, rows = (log.table.time, "id"), old.model._base_manager
    archive = settings.AUDIT_ARCHIVE_DIR
    for window in windows(old, order):
        keys = list(window.order_by(*order).values_list("id", flat=True))
        for ids in split_by_size(sizes_of(old.model, keys), BATCH_SIZE):
            job.done += _prune(log, _archived(archive, log, ids, before) if archive else ids, before)
            job.skipped += rows.filter(id__in=ids).count()
            yield None
    if job.skipped:
        logger.error("%d entries of the log %s do not verify, and were not pruned", job.skipped, log.name)
    while _trim(log, min(before, clock.now() - SEALS_KEPT_FOR)):
        yield None


def _archived(archive: Path, log: Log, ids: Sequence[str], before: datetime) -> list[str]:
    """Those that verify. They are written with no lock held, since the archive may be on a slow disk."""
    with locked_chain(log) as chain:
        sound = [str(leaf.entry_id) for leaf in _verified(chain, ids, before)[0]]
    archive_entries(archive, log, sound)
    return sound


def _prune(log: Log, ids: Sequence[str], before: datetime) -> int:
    with locked_chain(log) as chain:
        leaves, checked = _verified(chain, ids, before)
        if not leaves:
            return 0
        positions = spans_of([leaf.position for leaf in leaves])
        seal = add_seal(
            chain, SealKind.PRUNING, before=clock.iso(before), positions=positions, checked=sorted(checked)
        )
        log.table.model._base_manager.filter(id__in=[leaf.entry_id for leaf in leaves]).delete()
        Leaf.objects.filter(id__in=[leaf.id for leaf in leaves]).update(
            entry_id=None, salt=None, pruned_by=seal.number
        )
        kept = chain.leaves.filter(position__gt=chain.pruned_through, pruned_by=None).order_by("position")
        first_kept = kept.values_list("position", flat=True).first() or seal.size + 1
        save_fields(chain, pruned_through=first_kept - 1, last_pruning=seal.number)
    return len(leaves)


def _sealed_leaves(chain: Chain, ids: Sequence[str]) -> list[StoredLeaf]:
    """Entries that wait are sealed first. Any other without a leaf was slipped in, and is left to show it."""
    leaves = leaves_of(chain, ids)
    if unsealed := set(ids) - {leaf.entry_id for leaf in leaves}:
        rows = Log(chain.log).table.model._base_manager.filter(is_waiting(chain), id__in=unsealed)
        found = set(rows.values_list("id", flat=True))
        waiting = [entry_id for entry_id in ids if entry_id in found]
        while waiting:
            waiting = waiting[seal_entries(chain, waiting) :]
        leaves = leaves_of(chain, ids)
    return sorted(leaves, key=attrgetter("position"))


def _verified(chain: Chain, ids: Sequence[str], before: datetime) -> tuple[list[StoredLeaf], set[str]]:
    """The leaves of the entries that are old and as sealed, and the hashes of the seals that this rests on.

    Whether those seals are genuine is left to verification, so that a change of key stops no pruning.
    """
    checker, table = EntryChecker(chain), Log(chain.log).table
    leaves = _sealed_leaves(chain, ids)
    entries = read_entries(table, [str(leaf.entry_id) for leaf in leaves])
    sound: list[StoredLeaf] = []
    checked: set[str] = set()
    for number, group in groupby(zip(leaves, entries, strict=True), key=lambda pair: pair[0].seal):
        if (seal := checker.seal(number)) is None or not _has_its_leaves(chain, seal):
            continue
        for leaf, entry in group:
            with suppress(Mismatch):
                checker.check(leaf, entry, seal)
                # Its time again, since it may have been backdated for the moment in which it was chosen.
                is_old = entry is not None and entry.time < before
                if is_old and leaf.position in seal.positions and leaf.pruned_by is None:
                    sound.append(leaf)
                    checked.update(one.hash for one in [seal, *checker.erasures(leaf)])
    return sound, checked


def _has_its_leaves(chain: Chain, seal: Statement) -> bool:
    leaves = leaves_between(chain, seal.positions.start, seal["size"])
    hashes = ((leaf.fixed, leaf.content) for _, leaf in sorted(leaves.items()))
    return seal.kind == SealKind.ENTRIES and digest_of(hashes) == seal["digest"]


def _trim(log: Log, before: datetime) -> bool:
    """Delete some seals from before that time, if they verify and their entries are pruned."""

    def is_spent(seal: Seal) -> bool:
        statement = read_statement(seal)
        is_old = statement is not None and statement["sealedAt"] < clock.iso(before)
        return is_old and seal.size <= chain.pruned_through

    with locked_chain(log) as chain:
        trust, report = trusted_keys(), LogReport(log)
        walk = Walk(chain, report, trust, EntryChecker(chain, trust))
        walk.pass_trimmed_seals()
        seals = list(takewhile(is_spent, walk.next_seals()))
        # Without this, an idle log would go on trimming its own trims.
        if not seals or (seals[-1].size == walk.size and len(seals) < SEALS_AT_A_TIME):
            return False
        walk.check(seals)
        if report.problem_count or report.verified or (walk.trim and walk.trim["key"] not in trust):
            return False
        times = [statement["sealedAt"] for statement in map(read_statement, seals) if statement]
        _add_trim(chain, seals[-1], "pruning", max([*times, walk.trim["until"] if walk.trim else ""]))
        chain.leaves.filter(position__lte=walk.size).delete()
        chain.seals.filter(number__lte=walk.number).delete()
    return True


def _add_trim(chain: Chain, last: Seal, cause: str, until: str) -> Seal:
    through: Any = {"through": last.number, "throughHash": hash_of(last), "throughSize": last.size}
    return add_seal(chain, SealKind.TRIM, cause=cause, until=until, **through)


def purge_game_log(game: Game, job: Job) -> Steps:
    """For a deleted game. One seal stays to say so, since a checkpoint would otherwise miss the chain."""
    log = Log.of_game(game.id)
    with locked_chain(log) as chain:
        head = head_of(chain)
        if head and not ends_in_deletion(head):
            head = _add_trim(chain, head, "deletion", clock.iso(clock.now()))
        size = head.size if head else 0
        save_fields(chain, has_backlog=False, pruned_before=None, pruned_through=size, has_failed=False)
    yield from delete_in_steps(UnsealedEntry.objects.filter(log=log.name), job)
    yield from delete_in_steps(log.entries, job)
    yield from delete_in_steps(chain.leaves.all(), job)
    yield from delete_in_steps(chain.seals.filter(number__lt=head.number if head else 0), job)
    if head is None:
        Chain.objects.filter(id=chain.id, seals=None).delete()
