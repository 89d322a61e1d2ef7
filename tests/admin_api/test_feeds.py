from datetime import timedelta

import pytest

from audit.models import AuditEntry
from junjo import clock
from tests.support.database import count_queries


@pytest.fixture
def feed(api):
    return f"/v1/admin/games/{api.game_id}/audit"


@pytest.mark.parametrize("limit", [1, 4, 7])
@pytest.mark.parametrize("by_id", [False, True])
def test_paging_neither_skips_nor_repeats_within_a_millisecond(admin, api, feed, travel, limit, by_id):
    travel(to=clock.now())
    for _ in range(9):
        api.group(creatorUserId="ada")
    api.post("/v1/bans", {"userId": "bo"}).ok()

    seen, page = [], admin.get(f"{feed}?limit={limit}").ok()
    while seen.extend(entry["id"] for entry in page["items"]) or page["nextCursor"]:
        page = admin.get(f"{feed}?limit={limit}&before={seen[-1] if by_id else page['nextCursor']}").ok()

    assert seen == list(AuditEntry.objects.order_by("-created_at", "-id").values_list("id", flat=True))
    assert len(seen) == 19


def test_entries_carry_names_whatever_became_of_the_group(admin, api, feed):
    _, soft, hard = (api.group(name=name) for name in ("Live", "Soft", "Hard"))
    api.patch(f"/v1/groups/{hard}", {"name": "Last name"}).ok()
    api.delete(f"/v1/groups/{soft}").ok()
    api.delete(f"/v1/groups/{hard}?hard=true").ok()
    api.post("/v1/bans", {"userId": "bo"}).ok()

    items = admin.get(feed).ok()["items"]

    assert {(item["gameName"], item["groupName"], item["groupSoftDeleted"]) for item in items} == {
        ("A game", "Live", False),
        ("A game", "Soft", True),
        ("A game", "Last name", True),
        ("A game", None, False),
    }
    assert admin.get("/v1/admin/audit").ok()["items"] == items
    assert count_queries(lambda: admin.get(feed)) == 2


def test_filters_combine(admin, api, feed, group):
    for user_id in ("ada", "bo"):
        api.post(f"/v1/groups/{group}/join", {"userId": user_id}).ok()
    api.post(f"/v1/groups/{group}/leave", {"userId": "ada"}).ok()
    left, bo_joined, ada_joined, _ = admin.get(feed).ok()["items"]

    for path in (feed, f"/v1/admin/games/{api.game_id}/groups/{group}/audit"):
        for query, expected in {
            "targetId=ada": [left, ada_joined],
            f"actorUserId={left['actorUserId']}&actions=member.joined": [ada_joined],
            f"since={bo_joined['createdAt']}&before={left['createdAt']}": [bo_joined],
        }.items():
            assert [e["id"] for e in admin.get(f"{path}?{query}").ok()["items"]] == [
                e["id"] for e in expected
            ]


def test_the_last_day_starts_exactly_and_includes_entries_ahead_of_the_clock(admin, api, travel):
    now = clock.now()
    travel(to=now)
    api.group(creatorUserId="ada")  # Its second entry is a millisecond from now.

    counts = []
    for later in (timedelta(0), timedelta(days=1), timedelta(days=1, milliseconds=1)):
        travel(to=now + later)
        counts.append(admin.get("/v1/admin/stats").ok()["totalAuditEntriesLast24h"])

    assert counts == [2, 2, 1]
