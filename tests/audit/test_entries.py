import random
from datetime import UTC, datetime

import pytest
from django.db import OperationalError, connection

from audit.entries.feeds import feed_page
from audit.models import AuditEntry
from groups.models import Member
from junjo import clock
from tests.support.client import segment


def test_paging_a_bulk_invite_by_millisecond_cursors_gives_every_entry_once(api, group):
    api.post(f"/v1/groups/{group}/bulk-invite", raw="\n".join(f"p{n}" for n in range(1000)).encode()).ok()
    seen, before = [], ""
    while before is not None:
        page = api.get(f"/v1/groups/{group}/audit?limit=7{before}").ok()
        seen += [entry["targetId"] for entry in page["items"]]
        before = page["nextCursor"] and f"&before={clock.iso(datetime.fromisoformat(page['nextCursor']))}"
    assert seen == [f"p{n}" for n in reversed(range(1000))] + [group]


@pytest.mark.parametrize("limit", [1, 3, 50])
def test_a_feed_of_many_groups_pages_through_one_millisecond(api, travel, limit):
    travel(to=datetime(2030, 1, 1, tzinfo=UTC))
    chance = random.Random(1)
    for _ in range(12):
        api.group(**chance.choice([{}, {"creatorUserId": "ada"}]))
    entries = AuditEntry.objects.all()
    seen, before = [], None
    while not seen or before:
        page = feed_page(entries, lambda entry: entry.id, scope=entries, limit=limit, before=before)
        seen, before = seen + page["items"], page["nextCursor"]
        assert before is None or datetime.fromisoformat(before).year == 2030
    assert seen == list(entries.order_by("-created_at", "-id").values_list("id", flat=True))


def test_entries_stay_in_order_when_the_clock_steps_back(api, group, travel):
    travel(hours=-1)
    api.member(group, "ada")
    assert api.actions(group) == ["group.created", "member.joined"]


def test_filters(api, group):
    api.post(f"/v1/groups/{group}/join", {"userId": "ada"}).ok()
    api.post(f"/v1/groups/{group}/members/bo/ban", {"actorUserId": "ada"}).ok()
    api.post(f"/v1/groups/{group}/members/ada/kick").ok()
    created, joined, banned, kicked = api.audit(group)
    assert api.audit(group, "targetId=ada") == [joined, kicked]
    assert api.audit(group, f"actorUserId={joined['actorUserId']}") == [joined, banned]
    assert api.audit(group, "actorUserId=ada&targetId=bo") == [banned]
    assert api.audit(group, f"since={joined['createdAt']}&before={kicked['createdAt']}") == [joined, banned]
    assert api.audit(group, "actions=group.created&actions=member.kicked") == [created, kicked]
    assert api.audit(group, f"before={segment(joined['id'])}") == [created]


@pytest.mark.parametrize("table", ["audit_auditentry", "events_event"])
def test_a_change_whose_record_cannot_be_written_does_not_happen(api, group, table):
    def refuse(execute, sql, *rest):
        if sql.startswith(f'INSERT INTO "{table}"'):
            raise OperationalError("disk full")
        return execute(sql, *rest)

    with connection.execute_wrapper(refuse):
        answer = api.post(f"/v1/groups/{group}/join", {"userId": "ada"})

    assert (answer.error, answer.headers["retry-after"]) == ((503, "unavailable"), "1")
    assert not Member.objects.exists()
    assert api.actions(group) == ["group.created"]
