"""Letting an erasure rewrite sealed entries."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from django.db import transaction
from django.db.models import QuerySet

from audit.models import AuditEntry, Leaf, Operation, SealKind
from audit.seals.chains import add_seal, leaves_of, locked_chain
from audit.seals.logs import OPERATIONS_LOG, Log, StoredEntry, Table, read_entries
from audit.seals.sealing import new_salts
from audit.seals.statements import Rewriting
from junjo.db.saving import save_fields

# By row, the columns that have been written and their values.
Written = dict[str, dict[str, Any]]


def rewrite_sealed(rows: QuerySet[Any], rewritten: Callable[[Any], dict[str, Any]]) -> None:
    """Give a few rows of any model new values, in one transaction. For a log's, it seals what has changed."""
    written: Written = {}
    with transaction.atomic(), ExitStack() as stack:
        for log in _logs_of(rows):
            stack.enter_context(_sealing(log, rows, written))
        for row in _locked(rows):
            values = rewritten(row)
            if changes := {
                column: value for column, value in values.items() if getattr(row, column) != value
            }:
                save_fields(row, **changes)
                written[row.pk] = changes


def _logs_of(rows: QuerySet[Any]) -> list[Log]:
    if rows.model is AuditEntry:
        return sorted(map(Log.of_game, set(rows.values_list("game_id", flat=True))))
    return [OPERATIONS_LOG] if rows.model is Operation else []


def _locked(rows: QuerySet[Any]) -> QuerySet[Any]:
    """Or two erasures could each write back the id that the other took out."""
    return rows.select_for_update(no_key=True).order_by("pk")


@contextmanager
def _sealing(log: Log, rows: QuerySet[Any], written: Written) -> Iterator[None]:
    """The chain's lock also keeps a sealer from hashing an entry just as it changes.

    The seal records each entry's hash as it was found. If someone had edited it, that is not the hash that
    was sealed, and verification goes on failing, though the player is erased all the same. So that no edit
    slips in meanwhile, the rows are locked before they are hashed, and what was written is not read back.
    """
    with locked_chain(log) as chain:
        leaves = sorted(leaves_of(chain, list(_locked(rows).values_list("id", flat=True))))
        found = list(read_entries(log.table, [str(leaf.entry_id) for leaf in leaves]))
        yield
        changes, salts = [], {}
        for leaf, old, salt in zip(leaves, found, new_salts(len(leaves)), strict=True):
            if old and old.id in written:
                new = _with_values(log.table, old, written[old.id])
                was, now = old.content_hash(leaf.salt), new.content_hash(salt)
                changes.append(Rewriting(leaf.position, was, now, leaf.erased_by))
                salts[leaf.id] = salt
        if changes:
            seal = add_seal(chain, SealKind.ERASURE, rewritten=[list(change) for change in changes])
            # Without the old salts, the old hashes say nothing of what the entries held.
            for leaf_id, salt in salts.items():
                save_fields(Leaf(id=leaf_id), salt=salt, erased_by=seal.number)


def _with_values(table: Table, entry: StoredEntry, values: dict[str, Any]) -> StoredEntry:
    content = dict(zip(table.content, entry.content, strict=True))
    for column, value in values.items():
        field: Any = table.model._meta.get_field(column)
        content[column] = field.get_prep_value(value)
    return entry._replace(content=list(content.values()))
