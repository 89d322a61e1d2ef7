from events.models import Event
from groups.models import Member


def test_a_group_ban_ends_the_membership_and_lifting_it_does_not_restore_it(api, group):
    api.member(group, "ada")
    path = f"/v1/groups/{group}/members/ada/ban"
    banned = api.post(path, {"expiresAt": "2999-01-01T02:00:00.123456+02:00", "actorUserId": "mod"}).ok()
    assert banned["bannedUntil"] == "2999-01-01T00:00:00.123Z"
    assert api.get(f"/v1/groups/{group}").ok()["memberCount"] == 0
    assert api.delete(path).ok()["status"] == "left"
    assert api.delete(path).status == 404
    history = api.get(f"/v1/groups/{group}/bans/history").ok()["items"]
    assert [(row["kind"], row["actorUserId"]) for row in history] == [("lifted", None), ("set", "mod")]


def test_a_repeated_game_ban_keeps_its_id_and_its_time_unless_it_had_run_out(api, travel):
    first = api.post("/v1/bans", {"userId": "ada", "reason": "cheating", "actorUserId": "mod"}).ok()
    travel(hours=1)
    second = api.post("/v1/bans", {"userId": "ada", "expiresAt": "2001-01-01"}).ok()
    assert second == {**first, "reason": None, "bannedBy": None, "expiresAt": "2001-01-01T00:00:00.000Z"}
    assert api.get("/v1/bans/ada").status == 404
    third = api.post("/v1/bans", {"userId": "ada"}).ok()
    assert third["id"] == first["id"]
    assert third["bannedAt"] > first["bannedAt"]


def test_a_game_ban_leaves_memberships_and_its_events_have_no_group(api, group):
    api.member(group, "ada", api.role(group, "Scout", "map"))
    api.post("/v1/bans", {"userId": "ada"}).ok()
    assert api.check("ada", group, "map")["allowed"]
    assert api.delete("/v1/bans/ada").status == 204
    events = [event.body for event in Event.objects.filter(group_id=None).order_by("id")]
    assert [(event["type"], "groupId" in event) for event in events] == [
        ("game.user.banned", False),
        ("game.user.unbanned", False),
    ]


def test_lifting_a_timed_group_ban_clears_its_time(api, group):
    path = f"/v1/groups/{group}/members/ada"
    api.post(f"{path}/ban", {"expiresAt": "2999-01-01"}).ok()
    api.delete(f"{path}/ban").ok()
    assert api.get(path).ok()["bannedUntil"] is None


def test_lifting_a_game_ban_lets_the_player_in_and_is_in_their_history(api, group):
    api.post("/v1/bans", {"userId": "ada"}).ok()
    assert [api.delete("/v1/bans/ada").status for _ in range(2)] == [204, 404]
    api.member(group, "ada")
    assert [row["kind"] for row in api.get("/v1/bans/ada/history").ok()["items"]] == ["lifted", "set"]


def test_a_member_who_is_banned_from_the_game_cannot_be_added_again(api, group):
    api.member(group, "ada")
    api.post("/v1/bans", {"userId": "ada"}).ok()
    assert api.post(f"/v1/groups/{group}/members", {"userId": "ada"}).error == (403, "banned")


def test_removing_from_groups_ends_only_what_is_still_open(api):
    group = api.group(acceptsRequests=True)
    requests = f"/v1/groups/{group}/join-requests"
    api.post(f"{requests}/{api.post(requests, {'userId': 'ada'}).ok()['id']}/approve").ok()
    api.post(f"/v1/groups/{group}/leave", {"userId": "ada"}).ok()
    api.post(requests, {"userId": "ada"}).ok()
    earlier = len(api.actions(group))
    api.post("/v1/bans", {"userId": "ada", "removeFromGroups": True}).ok()
    assert api.actions(group)[earlier:] == ["join_request.rejected"]


def test_a_game_ban_is_one_players(api):
    bans = [api.post("/v1/bans", {"userId": user_id}).ok() for user_id in ("ada", "bo")]
    assert [api.get(f"/v1/bans/{user_id}").ok() for user_id in ("ada", "bo")] == bans


def test_a_ban_keeps_the_time_at_which_the_member_had_left(api, group, travel):
    api.member(group, "ada")
    api.post(f"/v1/groups/{group}/leave", {"userId": "ada"}).ok()
    left_at = Member.objects.get().left_at
    travel(hours=1)
    api.post(f"/v1/groups/{group}/members/ada/ban").ok()
    assert left_at and Member.objects.get().left_at == left_at
