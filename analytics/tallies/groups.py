"""Keeping the tallies of groups' state: a group that has changed is counted again, and the difference added.

No write waits for this. A group is read without its lock, and the time of its last change is read first.
So a change that slips in between leaves the group looking changed, and it is counted once more.
"""

from collections.abc import Iterator
from datetime import timedelta

from django.db.models.functions import Coalesce

from analytics.models import GroupTally, Metric
from analytics.tallies.ceilings import ceilings_of
from analytics.tallies.group_counts import GROUP_METRICS, GroupCounter
from analytics.tallies.store import LATEST_COMMIT, add_counts, marks_of_all_games, no_counts, tallying
from audit.models import AuditEntry
from groups.models import Group
from junjo import clock
from junjo.db.json_lists import json_texts
from junjo.db.saving import insert, save_fields
from junjo.jobs import Steps, job_kind
from junjo.models import Job

GROUPS_IN_A_BATCH = 40
# Even with no new entry, for groups that arrived by an import.
LOOK_AT_LEAST_EVERY = timedelta(hours=1)

LAST_CHANGE = Coalesce("last_audit_at", "created_at")


def changed_groups(game_id: str) -> tuple[list[str], list[str]]:
    """The ids of the live groups that the tallies do not match, and of the deleted ones that they count."""
    live, tallies = Group.objects.live().filter(game_id=game_id), GroupTally.objects.filter(game_id=game_id)
    unmatched = live.values_list("id", LAST_CHANGE).difference(tallies.values_list("pk", "counted_change"))
    changed = [group_id for group_id, _ in unmatched]
    # The counts show whether any has been deleted, at a third of the cost of looking.
    outdated = GroupTally.objects.filter(pk__in=json_texts(changed))
    if tallies.count() - outdated.count() == live.count() - len(changed):
        return changed, []
    return changed, list(tallies.values_list("pk", flat=True).difference(live.values_list("id")))


def _games_that_may_have_changed() -> Iterator[str]:
    for marks in marks_of_all_games():
        game_id, last = marks.game_id, marks.groups_counted_at
        if (
            last is None
            or last < clock.now() - LOOK_AT_LEAST_EVERY
            or AuditEntry.objects.filter(game_id=game_id, created_at__gt=last - LATEST_COMMIT).exists()
        ):
            yield game_id


@job_kind("group-tallies", games=_games_that_may_have_changed)
def tally_groups(job: Job) -> Steps:
    started_at = clock.now()
    changed, deleted = changed_groups(job.game_id)
    group_ids = changed + deleted
    for start in range(0, len(group_ids), GROUPS_IN_A_BATCH):
        _recount(job.game_id, batch := group_ids[start : start + GROUPS_IN_A_BATCH])
        job.done += len(batch)
        yield None
    with tallying(job.game_id) as marks:
        save_fields(marks, groups_counted_at=started_at)


def _recount(game_id: str, group_ids: list[str]) -> None:
    live = Group.objects.live().filter(id__in=group_ids)
    last_changes = dict(live.values_list("id", LAST_CHANGE))
    counter = GroupCounter(list(last_changes), each_apart=True)
    shares, difference = {group_id: no_counts() for group_id in last_changes}, no_counts()
    arrivals = no_counts()
    for metric in GROUP_METRICS:
        for group_id, key, count in counter.count(metric):
            shares[group_id][metric.value][key] += count
            difference[metric.value][key] += count
            if metric is Metric.MOVES and count > 0:
                arrivals[group_id][key] += count
    tallies = [
        GroupTally(
            group_id=group_id,
            game_id=game_id,
            counted_change=last_changes[group_id],
            size=counts[Metric.MOVES.value].total(),
            settled_in=max(counts[Metric.MOVES.value], default=""),
            ceilings=ceilings_of(arrivals[group_id], counts[Metric.MOVES.value]),
            counts=counts,
        )
        for group_id, counts in shares.items()
    ]
    with tallying(game_id) as marks:
        if marks.is_rebuilding:
            return
        replaced = GroupTally.objects.filter(pk__in=group_ids)
        for counts in replaced.values_list("counts", flat=True):
            for name, by_key in counts.items():
                difference[name].subtract(by_key)
        replaced.delete()
        insert(*tallies)
        add_counts(marks, difference)
