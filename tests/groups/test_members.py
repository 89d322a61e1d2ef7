import pytest

from tests.support.client import segment
from tests.support.database import count_queries, events_of


def test_a_kick_is_recorded_once(api, group):
    member = api.member(group, "ada")
    for _ in range(2):
        assert api.post(f"/v1/groups/{group}/members/ada/kick", {"reason": "idle"}).ok()["status"] == "kicked"
    assert [entry["payload"] for entry in api.audit(group, "actions=member.kicked")] == [
        {"memberId": member["id"], "reason": "idle"}
    ]
    assert [(event["type"], event.get("reason")) for event in events_of(group)[1:]] == [
        ("member.left", "kicked")
    ]
    assert api.get(f"/v1/groups/{group}").ok()["memberCount"] == 0


def test_metadata_always_counts_as_a_change_and_equal_notes_never(api, group):
    api.member(group, "ada")
    for _ in range(2):
        api.patch(
            f"/v1/groups/{group}/members/ada", {"metadata": {}, "notesPublic": "", "notesPrivate": None}
        ).ok()
    _, _, first, notes, second = api.audit(group)
    assert first["action"] == second["action"] == "member.metadata.updated"
    assert notes["payload"] == {"before": {"notesPublic": None}, "after": {"notesPublic": ""}}


@pytest.mark.parametrize(
    "text", ["a/b", "100%", "%2F", "a b+c", "玩家|7", "a?b#c", "line\nbreak", "\U0001f9a6"]
)
def test_any_text_works_as_a_user_id_or_a_key_in_a_path(api, group, text):
    api.member(group, text)
    member = f"/v1/groups/{group}/members/{segment(text)}"
    assert api.get(member).ok()["userId"] == text
    assert api.post(f"{member}/permissions/{segment(text)}", {"grant": True}).ok()["permission"] == text
    assert api.check(text, group, text)["allowed"]
    batch = {"checks": [{"userId": text, "groupId": group, "permission": text}] * 2}
    assert api.post("/v1/permissions/check-batch", batch).ok()["results"][1]["allowed"]


def test_the_list_filters_by_status_and_shows_roles(api, group):
    roles = [api.role(group, name) for name in ("a", "b")]
    for role in roles:
        api.member(group, "ada", role)
    api.member(group, "bo")
    api.post(f"/v1/groups/{group}/leave", {"userId": "bo"}).ok()

    def listed(query):
        return {
            row["userId"]: row["roles"]
            for row in api.get(f"/v1/groups/{group}/members?{query}").ok()["items"]
        }

    assert listed("") == listed("status=") == listed("status=left,active") == {"bo": [], "ada": roles}
    assert listed("status=left") == {"bo": []}


@pytest.mark.parametrize(
    "path",
    ["groups/{}/members?", "groups/{}/audit?", "groups/{}/invitations?", "groups/{}/join-requests?",
     "groups/{}/bans/history?", "groups?", "bans?", "bans/ada/history?"],
)  # fmt: skip
@pytest.mark.one_database
def test_a_page_of_100_costs_as_many_queries_as_a_page_of_2(api, path):
    group = api.group(acceptsRequests=True)
    role = api.role(group)
    fill = {
        "groups/{}/members?": lambda name: api.member(group, name, role),
        "groups/{}/audit?": lambda name: api.member(group, name),
        "groups/{}/invitations?": lambda name: api.invitation(group),
        "groups/{}/join-requests?": lambda name: api.post(
            f"/v1/groups/{group}/join-requests", {"userId": name}
        ),
        "groups/{}/bans/history?": lambda name: api.post(
            f"/v1/groups/{group}/members/{name}/ban", {"actorUserId": name}
        ),
        "groups?": lambda name: api.group(),
        "bans?": lambda name: api.post("/v1/bans", {"userId": name, "actorUserId": "mod"}),
        "bans/ada/history?": lambda name: api.post("/v1/bans", {"userId": "ada", "actorUserId": name}),
    }[path]
    for number in range(100):
        fill(f"player{number}")
    url = f"/v1/{path.format(group)}limit="
    assert len(api.get(f"{url}100").ok()["items"]) == 100
    assert count_queries(lambda: api.get(f"{url}100")) == count_queries(lambda: api.get(f"{url}2")) <= 3
