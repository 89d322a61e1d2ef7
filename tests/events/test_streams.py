"""Streams from a real server with two workers."""

import json
from contextlib import ExitStack

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from tests.support.client import HttpApi
from tests.support.nginx import default_proxy
from tests.support.races import race
from tests.support.servers import Deployment
from tests.support.streams import listen

pytestmark = [pytest.mark.processes, pytest.mark.database]


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with Deployment(tmp_path_factory.mktemp("streams"), migrated=True) as deployment:
        deployment.serve(WEB_CONCURRENCY=2)
        yield deployment


@pytest.fixture(scope="module")
def api(cluster):
    return cluster.servers[0].new_game()


def invite(api, group, user_ids):
    roster = "\n".join(user_ids).encode()
    api.post(f"/v1/groups/{group}/bulk-invite", raw=roster, headers={"content-type": "text/csv"}).ok()


def invited(frames):
    return [frame.data["invitation"]["targetUserId"] for frame in frames]


def test_headers_and_frames(api, group):
    with listen(api, group, headers={"Accept": "application/json", "Accept-Encoding": "gzip"}) as stream:
        api.member(api.group(), "elsewhere")
        member = api.member(group, "ada")
        frame = stream.next()

    expected = {
        "content-type": "text/event-stream",
        "cache-control": "no-cache",
        "connection": "keep-alive",
        "transfer-encoding": "chunked",
        "content-encoding": None,
        "content-length": None,
    }
    assert {name: stream.headers[name] for name in expected} == expected
    assert stream.headers["x-request-id"]
    data = json.dumps(frame.data, separators=(",", ":"))
    assert frame.raw.decode() == f"event: member.joined\ndata: {data}\nid: {frame.data['id']}\n\n"
    assert (frame.data["groupId"], frame.data["member"]) == (group, member)


def test_head_gives_the_headers_and_ends(api, group):
    answer = api.request("HEAD", f"/v1/events/{group}")
    assert (answer.status, answer.headers["content-type"]) == (200, "text/event-stream")


def test_every_subscriber_sees_racing_writes_in_commit_order(api, group):
    with ExitStack() as stack:
        streams = [stack.enter_context(listen(api, group)) for _ in range(8)]
        race(lambda writer: [api.member(group, f"{writer}-{turn}") for turn in range(10)], range(6))
        committed = [entry["targetId"] for entry in api.audit(group, "actions=member.joined")]
        for stream in streams:
            assert [frame.data["userId"] for frame in stream.take(60)] == committed


def test_a_shell_commands_write_arrives_even_if_its_wake_up_is_lost(cluster, api, group):
    script = f"""
import events.log
from games.actors import Actor
from groups.models import Group
from groups.services.entry import add_member
events.log.announce_all = lambda *_: None
add_member(Group.objects.get(id="{group}"), "ada", actor=Actor.system("shell"))
"""
    with listen(api, group) as stream:
        assert cluster.run("shell", "-c", script).returncode == 0
        assert stream.next().data["userId"] == "ada"


def test_a_long_replay_joins_the_live_stream(api, group):
    users = [f"user-{index}" for index in range(1500)]
    with listen(api, group) as stream:
        invite(api, group, users[:1000])
        seen = stream.take(10)
    with listen(api, group, seen[-1].id, receive_buffer=4096) as stream:
        invite(api, group, users[1000:])
        seen += stream.take(1490)
        api.member(group, "last")
        assert stream.next().event == "member.joined"
    assert invited(seen) == users


def test_a_client_that_saw_nothing_resumes_from_the_position_header(api, group):
    api.member(group, "before")
    with listen(api, group) as stream:
        position = stream.headers["x-junjo-stream-position"]
    api.member(group, "missed")
    with listen(api, group, query=f"lastEventId={position}") as stream:
        assert stream.next().data["userId"] == "missed"


def test_an_unknown_id_gives_a_reset_that_can_be_resumed_from(api, group):
    api.member(group, "before")
    with listen(api, group, "unknown") as stream:
        reset = stream.next()
        api.member(group, "after")
        assert stream.next().data["userId"] == "after"
    assert (reset.event, reset.data["type"], reset.data["groupId"]) == ("stream.reset", "stream.reset", group)
    with listen(api, group, reset.id) as stream:
        assert stream.next().data["userId"] == "after"


def test_a_read_only_key_never_sees_a_code(cluster, api, group):
    key = cluster.servers[0].admin.post(f"/v1/admin/games/{api.game_id}/api-keys", {"readOnly": True}).ok()
    reader = HttpApi(api.url, key["key"])
    with listen(reader, group) as live, listen(api, group) as trusted:
        invitation = api.invitation(group)
        assert live.next().data["invitation"] == {**invitation, "code": None}
        assert trusted.next().data["invitation"] == invitation
    with listen(reader, group, live.headers["x-junjo-stream-position"]) as replayed:
        assert replayed.next().data["invitation"] == {**invitation, "code": None}


def test_a_stream_outlives_its_group(api, group):
    with listen(api, group) as stream:
        api.delete(f"/v1/groups/{group}").ok()
        api.post(f"/v1/groups/{group}/restore").ok()
        api.delete(f"/v1/groups/{group}?hard=true").ok()
        events = [frame.event for frame in stream.take(3)]
    assert events == ["group.deleted", "group.updated", "group.deleted"]


@pytest.mark.nginx
@pytest.mark.one_database
def test_a_default_nginx_holds_nothing_back(cluster, api, group, tmp_path):
    with (
        default_proxy(tmp_path, cluster.servers[0]) as url,
        listen(HttpApi(url, api.token), group, headers={"Accept-Encoding": "gzip"}) as stream,
    ):
        for user_id in ("ada", "bo"):
            api.member(group, user_id)
            assert stream.next().data["userId"] == user_id
    assert "content-encoding" not in stream.headers


ACTIONS = [
    *("join", "add", "add_with_role", "invite", "request", "leave", "kick", "ban", "unban"),
    *("assign", "unassign", "create_role", "delete_role", "default_role", "grant", "revoke"),
]
CALLS = st.tuples(st.sampled_from(ACTIONS), st.sampled_from(["ada", "bo"]), st.integers(0, 1))


def call(api, group, action, user, choice):
    """Many of these are refused or change nothing, and must then emit nothing."""
    base, body = f"/v1/groups/{group}", {"userId": user}
    roles = [role["id"] for role in api.get(f"{base}/roles").ok()] or ["none"]
    role, member = roles[choice % len(roles)], f"{base}/members/{user}"

    def request():
        asked = api.post(f"{base}/join-requests", body)
        return api.post(f"{base}/join-requests/{asked.body['id']}/approve") if asked.status < 300 else asked

    answer = {
        "join": lambda: api.post(f"{base}/join", body),
        "add": lambda: api.post(f"{base}/members", body),
        "add_with_role": lambda: api.post(f"{base}/members", {**body, "roleId": role}),
        "invite": lambda: api.post(
            f"/v1/invitations/{api.invitation(group, roleId=role)['code']}/accept", body
        ),
        "request": request,
        "leave": lambda: api.post(f"{base}/leave", body),
        "kick": lambda: api.post(f"{member}/kick"),
        "ban": lambda: api.post(f"{member}/ban"),
        "unban": lambda: api.delete(f"{member}/ban"),
        "assign": lambda: api.post(f"{member}/roles/{role}"),
        "unassign": lambda: api.delete(f"{member}/roles/{role}"),
        "create_role": lambda: api.post(f"{base}/roles", {"name": f"{user}{choice}", "priority": choice}),
        "delete_role": lambda: api.delete(f"/v1/roles/{role}"),
        "default_role": lambda: api.patch(base, {"defaultRoleId": role}),
        "grant": lambda: api.post(f"/v1/roles/{role}/permissions", {"permission": user}),
        "revoke": lambda: api.delete(f"/v1/roles/{role}/permissions/{user}"),
    }[action]()
    assert answer.status < 500


def read_state(api, group):
    members = api.get(f"/v1/groups/{group}/members?status=active,left,kicked,banned").ok()["items"]
    return (
        {member["userId"]: member_state(member) for member in members},
        {role["id"]: role_state(role) for role in api.get(f"/v1/groups/{group}/roles").ok()},
    )


def member_state(member):
    return {"status": member["status"], "roles": set(member["roles"])}


def role_state(role):
    return {**role, "permissions": set(role["permissions"])}


def apply(members, roles, event):
    user = event.get("userId")
    match event["type"]:
        case "member.joined":
            members[user] = member_state(event["member"])
        case "member.left":
            members[user]["status"] = event["reason"]
        case "member.banned":
            members.setdefault(user, {"roles": set()})["status"] = "banned"
        case "member.unbanned":
            members[user]["status"] = "left"
        case "role.changed":
            members[user]["roles"] = members[user]["roles"] - set(event["removed"]) | set(event["added"])
        case "role.created":
            roles[event["role"]["id"]] = role_state(event["role"])
        case "role.deleted":
            del roles[event["roleId"]]
        case "permission.granted":
            roles[event["roleId"]]["permissions"].add(event["permission"])
        case "permission.revoked":
            roles[event["roleId"]]["permissions"].remove(event["permission"])


@given(calls=st.lists(CALLS, min_size=8, max_size=16))
@example(calls=[(action, "ada", 0) for action in ["default_role", "leave", "request", "kick", "join"]])
def test_the_starting_state_plus_the_events_is_the_fresh_state(api, calls):
    group = api.group(acceptsRequests=True)
    api.member(group, "ada", api.role(group, "Scout", "ada"))
    members, roles = read_state(api, group)
    with listen(api, group) as stream:
        for arguments in calls:
            call(api, group, *arguments)
        fresh = read_state(api, group)
        api.delete(f"/v1/groups/{group}").ok()
        while (frame := stream.next()).event != "group.deleted":
            apply(members, roles, frame.data)
    assert (members, roles) == fresh
