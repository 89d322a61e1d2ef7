"""Counting audit entries as they are sealed, which happens once for each, and before any is pruned."""

from collections.abc import Iterable, Sequence
from datetime import datetime

from django.db.models import OuterRef, Subquery

from analytics.hours import hour_key
from analytics.models import Metric
from analytics.tallies.active_players import count_as_active
from analytics.tallies.store import Counts, add_counts, no_counts, tallying
from audit.entries.actions import AuditAction
from audit.models import AuditEntry
from audit.seals.listeners import SealedEntry
from games.actors import ActorType

_BY_ACTION = {
    AuditAction.MEMBER_JOINED.value: Metric.JOINS,
    AuditAction.MEMBER_LEFT.value: Metric.LEAVES,
    AuditAction.MEMBER_KICKED.value: Metric.KICKS,
    AuditAction.GROUP_CREATED.value: Metric.FOUNDED,
    AuditAction.GROUP_DELETED.value: Metric.DISBANDED,
}
ENTRY_METRICS = (Metric.ENTRIES, *_BY_ACTION.values())


def tally_entries(game_id: str, entries: Sequence[SealedEntry]) -> None:
    counts = count_entries((entry.id, entry.group_id, entry.action, entry.created_at) for entry in entries)
    with tallying(game_id) as marks:
        add_counts(marks, counts)
        count_as_active(marks, ((entry.actor_id, entry.created_at) for entry in entries))


def count_entries(entries: Iterable[tuple[str, str | None, str, datetime]]) -> Counts:
    """Each is an id, a group's id, an action and a time."""
    counts = no_counts()
    for entry_id, group_id, action, created_at in entries:
        if group_id is None:
            continue
        counts[Metric.ENTRIES][hour := hour_key(created_at)] += 1
        metric = _BY_ACTION.get(action)
        if metric and not (metric is Metric.DISBANDED and _was_deleted_already(entry_id)):
            counts[metric][hour] += 1
    return counts


def _was_deleted_already(entry_id: str) -> bool:
    """A group that is deleted, and later deleted for good, has two entries."""
    earlier = AuditEntry.objects.filter(
        group_id=OuterRef("group_id"),
        created_at__lt=OuterRef("created_at"),
        action__in=[AuditAction.GROUP_DELETED, AuditAction.GROUP_RESTORED],
    )
    before = Subquery(earlier.order_by("-created_at").values("action")[:1])
    entry = AuditEntry.objects.annotate(before=before).get(id=entry_id)
    # The sweep takes only deleted groups, whose first entry may have been pruned since.
    is_swept = entry.actor_type == ActorType.SYSTEM and entry.payload == {"kind": "hard"}
    return is_swept or entry.before == AuditAction.GROUP_DELETED
