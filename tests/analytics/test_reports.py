"""Each report against a plain-Python reference."""

from collections import Counter
from datetime import UTC, datetime, timedelta
from itertools import pairwise

import pytest
from model_bakery import baker

from analytics.activity import member_activity
from analytics.churn import group_churn
from analytics.expressions import EpochMs, epoch_ms
from analytics.growth import group_growth
from analytics.rankings import permission_usage, role_distribution
from analytics.tallies.current import current_tallies
from audit.models import AuditEntry
from games.models import Game
from groups.models import Grant, Group, Member, Override, RoleAssignment
from junjo.clock import iso, now

HOUR, DAY, MS = timedelta(hours=1), timedelta(days=1), timedelta(milliseconds=1)


def within(moment, start, end):
    return (start is None or moment >= start) and (end is None or moment < end)


def ranked(counts):
    return sorted(counts.items(), key=lambda pair: (-pair[1], pair[0]))


def check_churn(seeded):
    live = seeded.in_live_groups(Group, lambda group: group)
    edges = [timedelta.min, HOUR, DAY, 7 * DAY, 30 * DAY, timedelta.max]
    for start, end in [*seeded.windows(), sorted([live[0].created_at, live[1].created_at])]:
        groups = [group for group in live if within(group.created_at, start, end)]
        tenures = [
            member.left_at - member.joined_at
            for member in seeded.rows[Member]
            if member.group in groups and member.status in ("left", "kicked")
        ]

        report = group_churn(seeded.id, start=start, end=end)

        assert (report["totalGroupsInWindow"], report["totalDeparturesInWindow"]) == (
            len(groups),
            len(tenures),
        )
        assert [each["count"] for each in report["bins"]] == [
            sum(low <= tenure < high for tenure in tenures) for low, high in pairwise(edges)
        ]


GROWTH_WINDOWS = [
    (MS, HOUR),
    (DAY, HOUR),
    (DAY + MS, 6 * HOUR),
    (7 * DAY, 6 * HOUR),
    (7 * DAY + MS, DAY),
    (30 * DAY, DAY),
    (30 * DAY + MS, 3 * DAY),
    (90 * DAY, 3 * DAY),
    (90 * DAY + MS, 7 * DAY),
    (700 * DAY - MS, 7 * DAY),
]


def check_growth(seeded):
    groups = seeded.in_live_groups(Group, lambda group: group)
    for length, size in GROWTH_WINDOWS:
        start, top = seeded.moment(), seeded.random.randint(1, 8)
        buckets = [start + size * number for number in range(length // size + 1)]
        counts = {group.id: counts_at(seeded, group, buckets) for group in groups}
        order = sorted(groups, key=lambda group: (-counts_at(seeded, group, [start + length])[0], group.id))
        others = [sum(column) for column in zip(*(counts[group.id] for group in order[top:]), strict=True)]

        assert group_growth(seeded.id, start=start, end=start + length, top=top) == {
            "from": iso(start),
            "to": iso(start + length),
            "bucketSizeMs": size // MS,
            "buckets": [iso(bucket) for bucket in buckets],
            "series": [
                *(
                    {"key": f"group:{g.id}", "name": g.name, "groupId": g.id, "data": counts[g.id]}
                    for g in order[:top]
                ),
                {"key": "all-others", "name": "All others", "groupId": None, "data": others},
            ],
        }


def counts_at(seeded, group, moments):
    members = [member for member in seeded.rows[Member] if member.group is group]
    return [sum(within(moment, member.joined_at, member.left_at) for member in members) for moment in moments]


def check_activity(seeded):
    entries = seeded.rows[AuditEntry]
    for start, end in [*seeded.windows(), sorted([entries[0].created_at, entries[1].created_at])]:
        times = [e.created_at for e in entries if e.group_id and within(e.created_at, start, end)]
        counts = Counter((time.isoweekday() % 7, time.hour) for time in times)

        assert member_activity(seeded.id, start=start, end=end) == {
            "totalEvents": len(times),
            "cells": [[counts[day, hour] for hour in range(24)] for day in range(7)],
        }


def check_role_distribution(seeded):
    held = seeded.in_live_groups(RoleAssignment, lambda row: row.role.group)
    in_force = [row for row in held if row.expires_at is None or row.expires_at > now()]
    counts = Counter(row.role.name for row in in_force if row.member.status == "active")
    assert len(counts) > 10

    assert role_distribution(seeded.id) == {
        "totalAssignments": counts.total(),
        "uniqueRoleNames": len(counts),
        "topRoles": [{"name": name, "count": count} for name, count in ranked(counts)[:10]],
        "otherCount": sum(count for _, count in ranked(counts)[10:]),
    }


def check_permission_usage(seeded):
    grants = Counter(row.permission for row in seeded.in_live_groups(Grant, lambda row: row.role.group))
    overrides = Counter(
        row.permission for row in seeded.in_live_groups(Override, lambda row: row.member.group)
    )
    totals = grants + overrides
    assert len(totals) > 15

    assert permission_usage(seeded.id) == {
        "totalCount": totals.total(),
        "uniqueKeys": len(totals),
        "items": [
            {"permission": key, "roleGrants": grants[key], "memberOverrides": overrides[key], "total": total}
            for key, total in ranked(totals)[:15]
        ],
        "otherCount": sum(total for _, total in ranked(totals)[15:]),
    }


def test_each_report_equals_a_plain_count_whatever_the_tallies_hold(seeded, monkeypatch):
    monkeypatch.setattr("analytics.growth.COUNTED_FIRST", 1)
    check_churn(seeded)
    check_growth(seeded)
    check_activity(seeded)
    check_role_distribution(seeded)
    check_permission_usage(seeded)


def test_no_group_ever_had_more_members_than_its_ceiling(seeded):
    moments = sorted({member.joined_at for member in seeded.rows[Member]})[::7]
    groups = {group.id: group for group in seeded.rows[Group]}
    with current_tallies(seeded.id) as tallies:
        for moment in moments:
            for group_id, most in tallies.candidates_for_biggest(moment, 20).items():
                assert counts_at(seeded, groups[group_id], [moment])[0] <= most


def test_every_way_out_of_a_group_takes_a_role_out_of_the_distribution(api, group):
    role = api.role(group)
    for user_id in ("stays", "leaves", "kicked", "banned", "unbanned", "returns"):
        api.member(group, user_id, role)
    members = f"/v1/groups/{group}/members"
    api.post(f"/v1/groups/{group}/leave", {"userId": "leaves"}).ok()
    for step in ("kicked/kick", "banned/ban", "unbanned/ban", "returns/kick", "stranger/ban"):
        api.post(f"{members}/{step}").ok()
    api.delete(f"{members}/unbanned/ban").ok()
    api.post(f"{members}/stranger/roles/{role}").ok()
    api.member(group, "returns")

    assert role_distribution(api.game_id)["topRoles"] == [{"name": "Scout", "count": 2}]


@pytest.mark.parametrize("year", [1, 1969, 2027, 9999])
def test_the_database_counts_milliseconds_exactly(db, year):
    moments = [datetime(year, 12, 31, 23, 59, 59, tzinfo=UTC) + MS * number for number in range(1000)]
    baker.make(Game, created_at=iter(moments), _quantity=len(moments), _bulk_create=True)

    found = Game.objects.order_by("created_at").values_list(EpochMs("created_at"), flat=True)

    assert list(found) == [epoch_ms(moment) for moment in moments]
