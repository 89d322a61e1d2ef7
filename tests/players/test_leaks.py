"""Whatever a token calls, it is shown nothing that the rules keep from its player.

A random game has a marked string in every private place, each with the players who may see it. That is
worked out here from the manual's tables, without the code under test.
"""

import json
import random
from collections import defaultdict
from contextlib import nullcontext
from dataclasses import dataclass, field

import pytest

from games.actors import Actor
from games.models import Player
from groups.access import shapes
from groups.access.crowds import Crowd
from groups.models import Group
from groups.services.groups import update_group
from junjo.db.fields import new_id
from junjo.http.callers import Callers
from tests.support.games import new_game
from tests.support.player_streams import Reader
from tests.support.routes import all_routes, undone
from tests.support.tokens import configure, player_of

pytestmark = pytest.mark.one_database

RIGHTS = ["invite", "kick", "ban", "assign", "audit", "edit"]
STANDINGS = ["outsider", "member", "officer", "owner", "left", "banned", "invited", "applicant"]
PLAYERS = [f"p{number}" for number in range(len(STANDINGS))]
CHANNELS = {"general": {}, "officers": {"read": "junjo.kick"}}
PROPERTIES = {"motto": {"type": "text"}, "dropped": {"type": "text"}}
GROUPS = [
    {"kind": "clan", "visibility": "public", "acceptsRequests": True},
    {"kind": "clan", "visibility": "invite-only", "acceptsRequests": True},
    {"kind": "clan", "visibility": "invite-only"},
    {"kind": "clan", "visibility": "secret"},
    {"kind": "staff", "visibility": "public"},
]


@dataclass
class World:
    api: object
    # For each mark, what sort of place it is in, and who may see it.
    marks: dict = field(default_factory=dict)
    # For each group, the ids that fill a route, and the players for whom the group exists.
    ids: list = field(default_factory=list)
    knowers: dict = field(default_factory=dict)
    # For a mark, who is told of it by an event although they can no longer read it.
    witnesses: dict = field(default_factory=dict)
    editors: dict = field(default_factory=dict)

    def mark(self, place, readers=(), text=None):
        text = text or f"MARK-{place}-{len(self.marks)}-"
        self.marks[text] = place, set(readers)
        return text


def build(seed):
    rng, world = random.Random(seed), World(new_game())
    api = world.api
    api.put(
        "/v1/kinds/clan", {"clients": {"create": True}, "channels": CHANNELS, "properties": PROPERTIES}
    ).ok()
    api.put(
        "/v1/kinds/staff",
        {"rights": {"kick": world.mark("policy")}, "channels": CHANNELS, "properties": PROPERTIES},
    ).ok()
    world.mark("other game", text=new_game().group(name=world.mark("other game")))
    api.put("/v1/counters/xp", {"visibleTo": "everyone"}).ok()
    for settings in GROUPS:
        add_group(world, rng, settings)
    api.put("/v1/kinds/clan", {"properties": {"motto": PROPERTIES["motto"]}}).ok()
    for ids in world.ids:
        other = rng.choice([one for one in world.ids if one is not ids])["groupId"]
        ids["otherId"] = ids["parentGroupId"] = ids["toGroupId"] = other
        offer = {
            "toGroupId": other,
            "type": "war",
            "metadata": {"m": world.mark("proposal", world.editors[ids["groupId"]] | world.editors[other])},
        }
        ids["proposalId"] = api.post(f"/v1/groups/{ids['groupId']}/proposals", offer).ok()["id"]
        api.put(f"/v1/groups/{ids['groupId']}/relationships/{other}", {"type": "ally"}).ok()
        api.put(f"/v1/groups/{ids['groupId']}/parent", {"parentGroupId": other})  # Unless that is a cycle.
    add_friends(world)
    add_direct_messages(world)
    api.post("/v1/bans", {"userId": "outlaw", "reason": world.mark("game ban")}).ok()
    for internal_id in Player.objects.values_list("junjo_user_id", flat=True):
        world.mark("internal id", text=internal_id)
    world.mark("key id", text=api.audit(world.ids[0]["groupId"])[0]["actor"]["name"])
    return world


def add_group(world, rng, settings):
    api, who = world.api, dict(zip(STANDINGS, rng.sample(PLAYERS, len(PLAYERS)), strict=True))
    rights = set(rng.sample(RIGHTS, rng.randint(1, 3)))
    is_secret, has_clients = settings["visibility"] == "secret", settings["kind"] == "clan"
    inside = {who[name] for name in ("member", "officer", "owner") if has_clients}
    knowers = (
        set(PLAYERS) if has_clients and not is_secret else inside | {who["invited"]} if has_clients else set()
    )
    shown_members = knowers if settings["visibility"] == "public" or "acceptsRequests" in settings else inside

    def holding(*wanted):
        return inside & {who["owner"], *([who["officer"]] if set(wanted) <= rights else [])}

    # The group's log keeps a value that the policy has dropped.
    properties = {
        "motto": world.mark("property", knowers),
        "dropped": world.mark("dropped", holding("audit")),
    }
    group = api.group(**settings, name=world.mark("group", knowers), properties=properties)
    path = f"/v1/groups/{group}"
    world.mark("group id", knowers, group)
    world.knowers[group], world.editors[group] = knowers, holding("edit")
    role = api.role(
        group, world.mark("role", shown_members), *(f"junjo.{one}" for one in sorted(rights)), priority=5
    )
    high_role = api.role(group, "High", priority=9)
    for name in ("member", "officer", "owner", "left"):
        api.member(group, who[name], role if name == "officer" else None)
        api.patch(
            f"{path}/members/{who[name]}", {"notesPrivate": world.mark("private note", holding("assign"))}
        ).ok()
    api.put(f"{path}/owner", {"userId": who["owner"]}).ok()
    api.post(f"{path}/leave", {"userId": who["left"]}).ok()
    api.post(
        f"{path}/members/{who['banned']}/ban",
        {"reason": world.mark("ban", holding("ban") | holding("audit"))},
    ).ok()

    member = api.member(group, "bystander")
    notes = {
        "notesPublic": world.mark("public note", inside),
        "metadata": {"m": world.mark("member", shown_members)},
    }
    api.patch(f"{path}/members/bystander", notes).ok()
    denied = world.mark("override", holding("assign") | holding("audit"))
    api.post(f"{path}/members/bystander/permissions/{denied}", {"grant": False}).ok()
    gone = world.mark("former member", holding("ban") | holding("audit"))
    api.member(group, gone)
    kick_note = world.mark("kick note", holding("kick") | holding("audit"))
    api.post(f"{path}/members/{gone}/kick", {"reason": kick_note}).ok()
    world.witnesses |= {
        properties["dropped"]: inside,
        gone: inside,
        group: {who["left"]} if has_clients else set(),
    }
    api.post(f"{path}/notices", {"code": world.mark("notice", inside)}).ok()
    api.post(f"/v1/users/{who['outsider']}/notices", {"code": world.mark("notice", [who["outsider"]])}).ok()

    to_high_role = api.invitation(group, targetUserId=who["invited"], roleId=high_role)["code"]
    world.mark("code", inside & {who["owner"]} | knowers & {who["invited"]}, to_high_role)
    world.mark("code", holding("invite"), api.invitation(group)["code"])
    request = {"id": new_id()}
    if "acceptsRequests" in settings:
        message = world.mark("request", holding("invite") | holding("audit") | {who["applicant"]})
        request = api.post(f"{path}/join-requests", {"userId": who["applicant"], "message": message}).ok()
    for holder, outermost in ((path, knowers), (f"{path}/members/bystander", shown_members)):
        hidden = {"add": {world.mark("counter"): 1}, "memo": world.mark("memo")}
        api.post(f"{holder}/counters", hidden).ok()
        for visible_to, readers in {"server": (), "members": inside, "everyone": outermost}.items():
            counter = world.mark(f"counter-for-{visible_to}", readers)
            api.put(f"/v1/counters/{counter}", {"visibleTo": visible_to}).ok()
            api.post(f"{holder}/counters", {"add": {counter: 1, "xp": 1, **hidden["add"]}}).ok()
    update_group(Group.objects.get(id=group), max_members=99, actor=Actor.console(world.mark("operator")))
    for channel, readers in ("general", inside), ("officers", holding("kick")):
        said = {"text": world.mark(channel, readers), "data": {"d": world.mark(channel, readers)}}
        message = api.acting_as(who["owner"]).post(f"{path}/channels/{channel}/messages", said).ok()
    ids = {"groupId": group, "roleId": role, "memberId": member["id"], "requestId": request["id"]}
    world.ids.append(ids | {"messageId": message["id"]})


def add_friends(world):
    api, ada, bo = world.api, *PLAYERS[:2]

    def ask(user_id, other):
        return api.post(f"/v1/users/{user_id}/friend-requests", {"targetJunjoUserId": other}).ok()["request"]

    def befriend(user_id, other):
        api.post(f"/v1/friend-requests/{ask(user_id, other)['id']}/accept").ok()

    # Two friends in common would make a suggestion, but their lists are private.
    hidden_friend = world.mark("friend")
    for mutual in ("bystander", "outlaw"):
        befriend(ada, mutual)
        befriend(mutual, hidden_friend)
    ask(bo, world.mark("friend request", [bo]))
    api.post(f"/v1/users/{bo}/blocks", {"targetJunjoUserId": world.mark("block", [bo])}).ok()
    api.post(f"/v1/users/{bo}/friend-tags", {"name": world.mark("tag", [bo])}).ok()


def add_direct_messages(world):
    api, (ada, bo, cy) = world.api, PLAYERS[:3]
    configure(api, chat={"directMessages": "anyone"}).ok()
    for author, other in (ada, bo), (bo, "bystander"), (cy, "bystander"):
        said = {"text": world.mark("direct message", [author, other])}
        message = api.post(f"/v1/users/{author}/conversations/{other}/messages", said).ok()
    complaint = {"messageId": message["id"], "category": "abuse", "note": world.mark("report")}
    report = api.acting_as("bystander").post("/v1/reports", complaint).ok()
    world.mark("report", text=report["id"])
    api.post(
        f"/v1/reports/{report['id']}/resolve", {"outcome": "actioned", "note": world.mark("report")}
    ).ok()
    api.put("/v1/mutes/bystander", {"reason": world.mark("mute")}).ok()


def calls_of(world, user_id):
    """Each route that is open to a token, about each group and about the player, a stranger and a member."""
    for route in all_routes():
        if route.callers is not Callers.PLAYERS or "events" in route.path:
            continue
        extras = [{}]
        if route.path.endswith(("/members", "/join-requests")) and "status" in route.query_fields:
            every = "left,kicked,banned" if route.path.endswith("/members") else "pending,approved"
            extras += [{"status": every}, *([{"userId": user_id}] if "userId" in route.query_fields else [])]
        if route.method == "GET" and route.path.endswith("/messages"):
            named = [("channel", one) for one in CHANNELS] + [
                ("otherUserId", one) for one in (PLAYERS[0], "bystander")
            ]
            extras = [{name: value} for name, value in named if name in route.required]
        if route.path == "/v1/groups" and not route.is_write:
            extras += [{"sort": "name"}, {"joinableBy": user_id}]
        about_a_group = route.required & world.ids[0].keys()
        users = [user_id, PLAYERS[1], "bystander"] if "userId" in route.required else [user_id]
        for ids in world.ids if about_a_group else world.ids[:1]:
            for named in users[::2] if about_a_group else users:
                for extra in extras:
                    yield route, defaultdict(new_id, ids, userId=named, kind="staff"), extra


def leaks_in(world, players):
    """Returns what was leaked, and the sorts of place that someone was rightly shown."""
    leaks, shown = [], set()
    for user_id in players:
        client = player_of(world.api, user_id)
        for route, ids, extra in calls_of(world, user_id):
            with undone() if route.is_write else nullcontext():
                answer = route.send_with(client, ids, **extra)
            assert answer.status < 500 and answer.status not in (401, 429), (route, answer.body)
            told = json.dumps([answer.body, dict(answer.headers)], default=str)
            for text, (place, readers) in world.marks.items():
                if text in told and user_id not in readers:
                    leaks.append((user_id, str(route), place))
                elif text in told:
                    shown.add(place)
    return leaks, shown


def leaks_in_streams(world):
    leaks, shown = [], set()
    for user_id in PLAYERS:
        told = json.dumps(Reader(world.api, user_id, "start").read())
        for text, (place, readers) in world.marks.items():
            if text in told and user_id not in readers | world.witnesses.get(text, set()):
                leaks.append((user_id, place))
            elif text in told:
                shown.add(place)
    return leaks, shown


def test_no_event_shows_what_the_rules_hide_and_a_planted_leak_is_found(db, monkeypatch):
    world = build(4)
    leaks, shown = leaks_in_streams(world)
    assert leaks == []
    assert shown >= {
        "public note",
        "private note",
        "code",
        "ban",
        "kick note",
        "override",
        "request",
        "notice",
    }
    monkeypatch.setattr(Crowd, "holding", lambda crowd, right: crowd.active)
    assert {place for _, place in leaks_in_streams(world)[0]} >= {"private note", "code", "ban", "kick note"}


@pytest.mark.thorough
@pytest.mark.parametrize("seed", [1])
def test_no_call_shows_what_the_rules_hide(db, seed):
    world = build(seed)
    leaks, shown = leaks_in(world, PLAYERS[:4])
    assert leaks == []
    # Otherwise hiding everything would pass.
    assert shown >= {"group", "role", "member", "public note", "private note", "code", "ban", "tag", "block"}
    assert shown >= {"general", "officers", "direct message"}
    assert shown >= {"property", "counter-for-members", "counter-for-everyone"}


@pytest.mark.thorough
def test_a_planted_leak_is_found(db, monkeypatch):
    monkeypatch.setattr(shapes.Sight, "_notes", lambda self, shown, group_id: shown)
    leaks, _ = leaks_in(build(2), PLAYERS[:1])
    assert {place for _, _, place in leaks} == {"private note", "public note"}


def test_a_group_that_does_not_exist_for_a_player_answers_as_one_that_never_did(db):
    world, tried = build(3), 0
    for ids in world.ids[3:]:
        user_id = min(set(PLAYERS) - world.knowers[ids["groupId"]])
        client = player_of(world.api, user_id)
        own = client.group(kind="clan")
        for route in (one for one in all_routes() if one.callers is Callers.PLAYERS):
            hidden = sorted(
                route.required
                & {"groupId", "otherId", "parentGroupId", "toGroupId", "memberId", "proposalId"}
            )
            hidden += ["roleId"] if route.path.startswith("/v1/roles") else []
            for name in hidden:
                real = ids["groupId" if name in ("otherId", "parentGroupId", "toGroupId") else name]
                base = defaultdict(new_id, groupId=own, userId=user_id)
                answers = [route.send_with(client, base | {name: value}) for value in (real, new_id())]
                assert answers[0].body == answers[1].body, (route, name)
                assert answers[0].status == 404 or answers[0].body["reason"] == "server_only", (route, name)
                tried += 1
    assert tried > 70
