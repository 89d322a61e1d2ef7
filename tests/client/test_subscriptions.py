import asyncio
import json
from concurrent.futures import ThreadPoolExecutor
from itertools import islice

import pytest

from junjo_client import AsyncJunjo, Event, Junjo, NotFound, events
from tests.client.driving import failure
from tests.client.proxy import answer, go_silent_after_headers, stall
from tests.support.servers import wait_for


def joiners(stream, count):
    return [event.user_id for event in islice(stream, count)]


def test_each_event_of_a_group_has_its_class(junjo, game):
    group, other = game.group(acceptsRequests=True), game.group()
    name = "line\u2028para\u2029next\x85form\x0cfeed\r\n\ndata: {}"
    with junjo.groups.subscribe(group) as stream:
        junjo.groups.update(group, name=name)
        role = game.role(group, "Scout", "look")
        game.member(group, "ada", role)
        junjo.invitations.create(group)
        junjo.join_requests.create(group, "bo")
        junjo.members.ban(group, "cy")
        junjo.members.unban(group, "cy")
        junjo.members.kick(group, "ada")
        junjo.roles.revoke(role, "look")
        junjo.roles.delete(game.role(group, "Unheld"))
        junjo.relationships.set(group, other, "rival")
        junjo.groups.delete(group)
        seen = list(islice(stream, 15))
    assert [type(event).__name__ for event in seen] == [
        *("GroupUpdated", "RoleCreated", "PermissionGranted", "MemberJoined", "RoleChanged", "MemberInvited"),
        *("JoinRequestChanged", "MemberBanned", "MemberUnbanned", "MemberLeft", "PermissionRevoked"),
        *("RoleCreated", "RoleDeleted", "RelationshipChanged", "GroupDeleted"),
    ]
    assert seen[0].group.name == name
    assert seen[3].member.joined_at == seen[3].occurred_at
    assert list(stream) == []


def test_a_broken_stream_resumes_with_no_gap_even_before_its_first_event(connect, proxy, game, group):
    with connect(proxy.url, max_retries=0).groups.subscribe(group) as stream:
        proxy.cut()
        game.member(group, "ada")
        assert joiners(stream, 1) == ["ada"]
        proxy.script.extend([answer(502), answer(429, retry_after=0)])
        proxy.cut()
        game.member(group, "bo")
        game.member(group, "cy")
        assert joiners(stream, 2) == ["bo", "cy"]
    assert len(proxy.requests) == 5


def test_a_connection_that_goes_silent_is_replaced(connect, proxy, game, group):
    proxy.script.append(go_silent_after_headers)
    with connect(proxy.url, timeout=3600).groups.subscribe(group, heartbeat_timeout=0.5) as stream:
        game.member(group, "ada")
        assert joiners(stream, 1) == ["ada"]


def test_a_stream_outlives_its_server(deployment):
    server = deployment.serve()
    game = server.new_game()
    group = game.group()
    with Junjo(game.token, server.url) as junjo, ThreadPoolExecutor() as pool:
        with junjo.groups.subscribe(group) as stream:
            reading = pool.submit(joiners, stream, 2)
            game.member(group, "before")
            server.kill()
            deployment.serve(PORT=server.port)
            game.member(group, "after")
            assert reading.result(60) == ["before", "after"]
        assert junjo.groups.get(group).member_count == 2


def test_a_later_subscription_goes_on_where_one_ended_or_says_that_it_cannot(junjo, game, group):
    with junjo.groups.subscribe(group) as stream:
        game.member(group, "ada")
        game.member(group, "bo")
        assert joiners(stream, 1) == ["ada"]
    with junjo.groups.subscribe(group, last_event_id=stream.last_event_id) as stream:
        assert joiners(stream, 1) == ["bo"]
    with junjo.groups.subscribe(group, last_event_id="long-forgotten") as stream:
        assert type(next(stream)) is events.StreamReset
        game.member(group, "cy")
        assert joiners(stream, 1) == ["cy"]


def test_new_kinds_of_event_pass_and_half_a_frame_does_not(connect, proxy, game, group):
    def frame(**fields):
        head = {"id": "e", "gameId": "g", "occurredAt": "2027-02-03T08:15:00.250Z"}
        return f"data: {json.dumps(head | fields)}\n"

    whole = [frame(type="guild.war", foe="Wolves"), ":heartbeat\n", "data: }\n", frame(type="member.left")]
    body = "\n".join([*whole, frame(type="cut.short") + "id: unseen\n"])
    proxy.script.append(answer(200, body, content_type="text/event-stream", x_junjo_stream_position="at-0"))
    game.member(group, "ada")
    with connect(proxy.url).groups.subscribe(group) as stream:
        unknown, reshaped, resumed = islice(stream, 3)
    assert (type(unknown), unknown.type, unknown.raw["foe"]) == (Event, "guild.war", "Wolves")
    assert (type(reshaped), reshaped.type) == (Event, "member.left")
    assert resumed.user_id == "ada"


def test_a_refusal_ends_the_subscription(connect, proxy, server, game, group):
    junjo = connect(proxy.url)
    assert isinstance(failure(junjo.groups.subscribe, "nowhere"), NotFound)
    proxy.script.append(answer(200, "<h1>Welcome</h1>"))
    assert failure(junjo.groups.subscribe, group).code == "invalid_response"

    doomed = game.group()
    with junjo.groups.subscribe(doomed) as stream:
        junjo.groups.delete(doomed)
        assert type(next(stream)) is events.GroupDeleted
        proxy.cut()
        assert isinstance(failure(next, stream), NotFound)

    keys = f"/v1/admin/games/{game.game_id}/api-keys"
    key = server.admin.post(keys).ok()
    with connect(server.url, key["key"]).groups.subscribe(group) as stream:
        server.admin.post(f"{keys}/{key['id']}/revoke").ok()
        assert failure(next, stream).code == "invalid_api_key"


@pytest.mark.parametrize("closed", ["subscription", "client"])
def test_closing_wakes_a_reader(connect, proxy, group, closed):
    proxy.script.append(go_silent_after_headers)
    junjo = connect(proxy.url)
    stream = junjo.groups.subscribe(group)
    with ThreadPoolExecutor() as pool:
        reading = pool.submit(list, stream)
        wait_for(reading.running)
        (stream if closed == "subscription" else junjo).close()
        assert reading.result(30) == []
    assert len(proxy.requests) == 1


@pytest.mark.parametrize("reconnect", [answer(503, retry_after=3600), stall], ids=["back-off", "stall"])
def test_closing_wakes_a_reader_that_is_reconnecting(connect, proxy, group, reconnect):
    stream = connect(proxy.url, timeout=3600, max_retry_after=3600).groups.subscribe(group)
    proxy.script.append(reconnect)
    proxy.cut()
    with ThreadPoolExecutor() as pool:
        reading = pool.submit(list, stream)
        wait_for(lambda: len(proxy.requests) == 2)
        stream.close()
        assert reading.result(30) == []


def test_a_proxys_own_page_does_not_end_the_subscription(monkeypatch, connect, proxy, game, group):
    monkeypatch.setattr("junjo_client._attempts.FIRST_BACKOFF", 0.001)
    with connect(proxy.url).groups.subscribe(group) as stream:
        proxy.script.extend(answer(status, "<h1>Sorry</h1>") for status in (404, 521, 403, 302, 200))
        proxy.script.append(answer(404, {"code": 404, "status": "NOT_FOUND", "message": "no route"}))
        proxy.cut()
        game.member(group, "ada")
        assert joiners(stream, 1) == ["ada"]
    assert not proxy.script


def test_streams_do_not_use_up_the_connections_of_calls(junjo, group):
    streams = [junjo.groups.subscribe(group) for _ in range(101)]
    junjo.members.add(group, "ada")
    assert {next(stream).user_id for stream in streams} == {"ada"}


def test_an_async_read_can_be_cancelled_and_taken_up_again(portal, server, game, group):
    async def play():
        async with AsyncJunjo(game.token, server.url) as junjo:
            async with junjo.groups.subscribe(group) as stream:
                with pytest.raises(TimeoutError):
                    await asyncio.wait_for(anext(stream), 0.05)
                await junjo.members.add(group, "ada")
                first = await anext(stream)
            await junjo.members.add(group, "bo")
            async for second in junjo.groups.subscribe(group, last_event_id=first.id):
                return first.user_id, second.user_id
        return None

    assert portal.call(play) == ("ada", "bo")
