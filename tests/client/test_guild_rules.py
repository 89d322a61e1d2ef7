import pickle
from datetime import UTC, datetime, timedelta

import httpx
import pytest

from junjo_client import (
    ActAsIgnored,
    Cooldown,
    Junjo,
    PermissionDenied,
    RoleTemplate,
    VersionConflict,
    events,
)
from tests.client.driving import Driven, failure

ROLES = [
    RoleTemplate(name="Leader", priority=10, founder=True),
    RoleTemplate(name="Recruit", priority=1, default=True, permissions=["chat"]),
]


@pytest.fixture
def as_player(junjo, portal):
    def derive(user_id, how="acting_as"):
        client = getattr(junjo, how)(user_id)
        return client if isinstance(client, Junjo) else Driven(client, portal)

    return derive


def test_players_act_for_themselves_and_are_told_why_not(junjo, as_player):
    policy = junjo.kinds.set("guild", owned=True, roles=ROLES, rejoin_cooldown=timedelta(hours=8))
    assert [policy] == [junjo.kinds.get("guild")] == junjo.kinds.list()
    assert policy.roles == ROLES
    ada, bo = as_player("ada, 1st of 100%"), as_player("鲍")
    guild = ada.groups.create(kind="guild", name="Otters")
    assert guild.owner_user_id == "ada, 1st of 100%"
    bo.invitations.accept(ada.invitations.create(guild.id).code)

    denied = failure(bo.members.kick, guild.id, guild.owner_user_id)
    assert type(denied) is PermissionDenied
    assert (denied.reason, denied.permission) == ("missing_permission", "junjo.kick")
    assert pickle.loads(pickle.dumps(denied)).reason == "missing_permission"

    assert ada.groups.set_owner(guild.id, "鲍").owner_user_id == "鲍"
    ada.members.leave(guild.id)
    waiting = failure(ada.groups.create, kind="guild", name="Voles")
    assert type(waiting) is Cooldown
    assert waiting.retry_at > datetime.now(UTC) + timedelta(hours=7)

    ada.close()  # The connections are its parent's.
    junjo.kinds.delete("guild")
    assert junjo.kinds.list() == []


def test_no_write_is_sent_through_a_proxy_that_drops_the_header(server, game, group):
    sent = []

    def drop_it(request):
        sent.append(request.method)
        headers = {name: value for name, value in request.headers.items() if name != "x-junjo-act-as"}
        return httpx.request(request.method, request.url, headers=headers, content=request.content)

    with httpx.Client(transport=httpx.MockTransport(drop_it)) as http:
        ada = Junjo(game.token, server.url, http_client=http).acting_as("ada")
        assert type(failure(ada.members.join, group)) is ActAsIgnored
    assert sent == ["GET"]


def test_what_a_guild_screen_reads_and_writes(junjo, as_player, game, group):
    soon = datetime.now(UTC).replace(microsecond=0) + timedelta(hours=1)
    role = game.role(group, "Scout", "map")
    junjo.members.join(group, "ada")
    assert junjo.members.assign_role(group, "ada", role, expires_at=soon).role_expiries == {role: soon}
    assert (
        junjo.permissions.set_override(group, "ada", "chat", grant=False, expires_at=soon).expires_at == soon
    )
    assert [one.user_id for one in junjo.members.iterate(group, permission="map", sort="rank")] == ["ada"]

    assert (
        as_player("ada", "attributed_to").counters.add(group, {"xp": 5})
        == junjo.counters.get(group)
        == {"xp": 5}
    )
    assert junjo.audit.list(group).items[0].actor.name == "ada"
    assert [(one.rank, one.value, one.group.id) for one in junjo.counters.iterate_ranking("xp")] == [
        (1, 5, group)
    ]

    assert junjo.groups.update(group, name="Voles", if_version=1).version == 2
    assert type(failure(junjo.groups.update, group, name="Moles", if_version=1)) is VersionConflict

    other = game.group(acceptsRequests=True)
    junjo.invitations.create(other, target_user_id="ada")
    junjo.join_requests.create(other, "ada")
    assert [one.group.id for one in junjo.users.iterate_groups("ada")] == [group]
    assert [one.group.id for one in junjo.users.iterate_invitations("ada")] == [other]
    assert [one.request.status for one in junjo.users.iterate_join_requests("ada")] == ["pending"]


def test_the_feed_resumes_from_a_stored_cursor(junjo, game, group):
    with junjo.events.follow(after="start") as feed:
        assert type(next(feed)) is events.GroupCreated
        stored = feed.cursor
    game.member(group, "ada")
    game.post("/v1/bans", {"userId": "bo"}).ok()
    with junjo.events.follow(after=stored) as feed:
        assert [type(next(feed)) for _ in range(2)] == [events.MemberJoined, events.UserBanned]
    page = junjo.events.poll(after=stored, types="game.user.banned", wait=5)
    assert ([event.type for event in page.items], page.next_cursor) == (["game.user.banned"], feed.cursor)
