"""Letting an erasure rewrite sealed entries."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from django.db import transaction
from django.db.models import QuerySet

from audit.models import AuditEntry, Leaf, Operation, SealKind
from audit.seals.chains import add_seal, leaves_of, locked_chain
from audit.seals.logs import OPERATIONS_LOG, Log, read_entries
from audit.seals.sealing import new_salts
from audit.seals.statements import Rewriting
from junjo.db.saving import save_fields


@contextmanager
def sealed_rewriting(rows: QuerySet[Any]) -> Iterator[None]:
    """A transaction in which to rewrite a few rows of any model. For a log's, it seals what has changed."""
    with transaction.atomic(), ExitStack() as stack:
        if rows.model is Operation:
            stack.enter_context(_rewriting(OPERATIONS_LOG, list(rows.values_list("id", flat=True))))
        elif rows.model is AuditEntry:
            found = list(rows.values_list("game_id", "id"))
            for game_id in sorted({game_id for game_id, _ in found}):
                stack.enter_context(_rewriting(Log.of_game(game_id), [row_id for _, row_id in found]))
        yield


@contextmanager
def _rewriting(log: Log, ids: list[str]) -> Iterator[None]:
    """The lock also keeps a sealer from hashing an entry just as it changes.

    The seal records each entry's hash as it was found. If someone had edited it, that is not the hash that
    was sealed, and verification goes on failing, though the player is erased all the same.
    """
    with locked_chain(log) as chain:
        leaves = sorted(leaves_of(chain, ids))
        sealed_ids = [str(leaf.entry_id) for leaf in leaves]
        found = list(read_entries(log.table, sealed_ids))
        yield
        changes, salts = [], {}
        rewritten = read_entries(log.table, sealed_ids)
        for leaf, old, new, salt in zip(leaves, found, rewritten, new_salts(len(leaves)), strict=True):
            if old and new and old.content != new.content:
                was, now = old.content_hash(leaf.salt), new.content_hash(salt)
                changes.append(Rewriting(leaf.position, was, now, leaf.erased_by))
                salts[leaf.id] = salt
        if changes:
            seal = add_seal(chain, SealKind.ERASURE, rewritten=[list(change) for change in changes])
            # Without the old salts, the old hashes say nothing of what the entries held.
            for leaf_id, salt in salts.items():
                save_fields(Leaf(id=leaf_id), salt=salt, erased_by=seal.number)
