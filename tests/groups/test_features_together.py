"""Where one feature meets another."""

from datetime import timedelta

import pytest
from django.db import OperationalError
from model_bakery import baker

from games.models import Player
from groups.models import Group, Member
from groups.services import purging
from junjo import clock
from junjo.http import bulk
from junjo.server.retrying import RetryLater, can_start_over, retrying_deadlocks
from junjo.tombstones import forget_tombstones
from tests.support.database import events_of

pytestmark = pytest.mark.postgresql


def test_a_hard_delete_is_told_to_its_child_and_its_ally(api, group):
    child, ally = api.group(), api.group()
    api.put(f"/v1/groups/{child}/parent", {"parentGroupId": group}).ok()
    api.put(f"/v1/groups/{ally}/relationships/{group}", {"type": "ally", "mutual": True}).ok()
    api.delete(f"/v1/groups/{group}?hard=true").ok()
    assert (api.actions(child)[-1], events_of(child)[-1]["group"]["parentGroupId"]) == (
        "group.parent.cleared",
        None,
    )
    assert (api.actions(ally)[-1], events_of(ally)[-1]["relationship"]) == (
        "group.relationship.cleared",
        None,
    )


def test_a_large_group_is_gone_at_once_and_removed_later(api, admin, group, monkeypatch):
    monkeypatch.setattr(purging, "BATCH_SIZE", 2)
    codes = [api.invitation(group, targetUserId="ada")["code"] for _ in range(3)]
    member = api.post(f"/v1/groups/{group}/members/ada/ban").ok()
    api.delete(f"/v1/groups/{group}?hard=true").ok()
    assert Member.objects.exists() and purging.has_gone_groups()
    for response in (
        api.post(f"/v1/groups/{group}/restore"),
        api.delete(f"/v1/groups/{group}?hard=true"),
        api.get(f"/v1/members/{member['id']}"),
        *(api.delete(f"/v1/invitations/{code}") for code in codes),
    ):
        assert response.status == 404
    export = api.get("/v1/users/ada/export").ok()
    assert (
        export["memberships"]
        == export["invitations"]
        == export["banHistory"]
        == api.every("/v1/bans/ada/history")
        == []
    )
    api.delete("/v1/users/ada").ok()
    purging.purge_gone_groups()
    assert not Group.with_gone.exists() and not Member.objects.exists()


def test_a_ban_in_force_ends_the_climb(api, group, travel):
    alliance = api.group()
    api.member(alliance, "ada", api.role(alliance, "Ally", "chat"))
    api.put(f"/v1/groups/{group}/parent", {"parentGroupId": alliance}).ok()
    api.post(
        f"/v1/groups/{group}/members/ada/ban", {"expiresAt": clock.iso(clock.now() + timedelta(hours=1))}
    ).ok()
    assert api.check("ada", group, "chat", inherit=True) == {"allowed": False, "source": "none"}
    travel(hours=2)
    assert api.check("ada", group, "chat", inherit=True)["allowed"]


def lists_whose_rows_can_vanish(api):
    home = api.group()
    for number in range(3):
        api.invitation(home, targetUserId="ada")
        api.post("/v1/bans", {"userId": f"cheat{number}"}).ok()
        api.member(api.group(kind="party"), "bo")
        api.post(
            f"/v1/groups/{api.group(kind='club', acceptsRequests=True)}/join-requests", {"userId": "cy"}
        ).ok()
        api.post(f"/v1/groups/{api.group(kind='raid')}/members/dee/ban").ok()
        api.group(kind="squad")
        api.invitation(api.group(), targetUserId="eve")
    return {
        f"/v1/groups/{home}/invitations?": lambda item: f"/v1/invitations/{item['code']}",
        "/v1/bans?": lambda item: f"/v1/bans/{item['userId']}",
        "/v1/groups?kind=squad&": lambda item: f"/v1/groups/{item['id']}?hard=true",
        "/v1/bans/dee/history?": lambda item: f"/v1/groups/{item['groupId']}?hard=true",
        "/v1/users/bo/groups?": lambda item: f"/v1/groups/{item['group']['id']}?hard=true",
        "/v1/users/cy/join-requests?": lambda item: f"/v1/groups/{item['group']['id']}?hard=true",
        "/v1/users/eve/invitations?": lambda item: f"/v1/invitations/{item['invitation']['code']}",
    }


def test_every_list_goes_on_from_where_a_vanished_row_stood(api, outsider, travel):
    followed = []
    for path, path_to_delete in lists_whose_rows_can_vanish(api).items():
        seen, cursor = 0, ""
        while cursor is not None:
            page = api.get(f"{path}limit=1&cursor={cursor}").ok()
            api.delete(path_to_delete(page["items"][0])).ok()
            seen, cursor = seen + 1, page["nextCursor"]
            followed += [f"{path}cursor={cursor}"] * bool(cursor)
        assert seen == 3, path
    for path in ("/v1/bans?", "/v1/groups?"):
        assert {outsider.get(path + one.rpartition("?")[2]).status for one in followed} == {400}
    travel(hours=25)
    forget_tombstones()
    assert {api.get(path).status for path in followed} == {400}


def test_an_invitation_whose_role_was_deleted_blocks_no_new_one(api, group):
    role = api.role(group)

    def invited(query):
        return api.post(f"/v1/groups/{group}/bulk-invite?{query}", ["ada"]).ok()["invited"]

    assert (invited(f"roleId={role}"), invited("")) == (1, 0)
    api.delete(f"/v1/roles/{role}").ok()
    assert (invited("roleId=never-a-role"), invited("")) == (1, 0)


def test_entering_closes_a_request_though_requests_are_off(api):
    path = f"/v1/groups/{api.group(acceptsRequests=True)}"
    asked = api.post(f"{path}/join-requests", {"userId": "ada"}).ok()["id"]
    api.patch(path, {"acceptsRequests": False}).ok()
    api.post(f"{path}/join", {"userId": "ada"}).ok()
    assert api.get(f"{path}/join-requests/{asked}").ok()["status"] == "approved"


def test_a_page_of_large_rows_ends_early_and_loses_none(api, group, monkeypatch):
    monkeypatch.setattr(bulk, "PAGE_BYTES", 10_000)
    for number in range(7):
        api.member(group, f"p{number}")
        api.patch(
            f"/v1/groups/{group}/members/p{number}", {"metadata": {"text": "é" * 2000, "n": number}}
        ).ok()
    for path, cursor in (
        ("members?", "cursor"),
        ("members?sort=rank", "cursor"),
        ("audit?actions=member.metadata.updated", "before"),
    ):
        assert len(api.get(f"/v1/groups/{group}/{path}").ok()["items"]) == 2
        items = api.every(f"/v1/groups/{group}/{path}", cursor)
        assert [item.get("payload", {}).get("after", item)["metadata"]["n"] for item in items] == [
            6,
            5,
            4,
            3,
            2,
            1,
            0,
        ]


def test_a_write_that_would_run_too_far_ahead_starts_over_later(api, group, travel):
    travel(to=clock.now() + timedelta(seconds=1))
    token = can_start_over.set(True)
    try:
        for lead, waits in (1500, False), (2500, True), (3_600_000, False):
            Group.objects.update(last_audit_at=clock.now() + lead * clock.MILLISECOND)
            try:
                api.member(group, f"p{lead}")
            except RetryLater as retry:
                assert (waits, retry.seconds) == (True, 0.501)
            assert Player.objects.filter(user_id=f"p{lead}").exists() != waits
    finally:
        can_start_over.reset(token)


def test_a_burst_is_throttled_and_not_refused(server):
    api = server.new_game()
    group = api.group()
    for burst in range(4):
        assert (
            api.post(f"/v1/groups/{group}/bulk-invite", [f"{burst}-{n}" for n in range(1000)]).ok()["invited"]
            == 1000
        )
    assert api.audit(group)[-1]["createdAt"] <= clock.iso(clock.now() + timedelta(seconds=2))


def test_only_a_deadlock_is_tried_again():
    def failing(times, sqlstate):
        left = [OperationalError()] * times
        for error in left:
            error.__cause__ = type("Cause", (Exception,), {"sqlstate": sqlstate})()

        def write():
            if left:
                raise left.pop()
            return "done"

        return write

    assert retrying_deadlocks(failing(2, "40P01")) == "done"
    for write in failing(3, "40P01"), failing(1, "55P03"):
        with pytest.raises(OperationalError):
            retrying_deadlocks(write)


def test_the_admin_api_has_one_body_for_whatever_is_missing(api, admin, group):
    paths = [("x", group), (api.game_id, "x"), (api.game_id, group)]
    assert (
        len(
            {
                str(admin.post(f"/v1/admin/games/{game}/groups/{one}/members/x/kick").body)
                for game, one in paths
            }
        )
        == 1
    )


def test_before_takes_every_time_that_since_takes(api, group):
    assert [
        len(api.audit(group, f"before={time}")) for time in ("2130-01", "2130", "2020-01", "21300102")
    ] == [1, 1, 0, 1]


def test_an_entry_from_before_actors_were_recorded_names_none(api, group):
    baker.make("audit.AuditEntry", game_id=api.game_id, group_id=group, created_at=clock.EPOCH)
    assert api.audit(group)[0]["actor"] is None
