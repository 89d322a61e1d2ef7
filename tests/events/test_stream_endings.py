"""How streams end and what they cost, under `serve` and under `runserver`."""

import socket
import struct
from collections import deque
from contextlib import ExitStack
from itertools import count

import psutil
import pytest

from tests.support.client import HttpApi
from tests.support.environment import ADMIN_TOKEN
from tests.support.nginx import free_port, is_listening
from tests.support.servers import Deployment, wait_for
from tests.support.streams import listen

pytestmark = [pytest.mark.processes, pytest.mark.database]


@pytest.fixture(scope="module")
def shared(tmp_path_factory):
    with Deployment(tmp_path_factory.mktemp("endings"), migrated=True) as deployment:
        yield deployment


@pytest.fixture(scope="module")
def production(shared):
    """Its heartbeat never comes, so only the lag limit can end a slow stream."""
    return shared.serve(JUNJO_HEARTBEAT_SECONDS=3600, JUNJO_BACKGROUND_WORK=0)


@pytest.fixture(scope="module")
def development(shared, production):
    port = free_port()
    server = shared.start("runserver", str(port), "--noreload", JUNJO_HEARTBEAT_SECONDS=1, PYTHONUNBUFFERED=1)
    wait_for(lambda: is_listening(port), "runserver")  # It prints its address before it listens.
    return server.wait_until_ready()


@pytest.fixture(params=["production", "development"])
def either(request):
    return request.getfixturevalue(request.param)


def worker_of(server):
    process = psutil.Process(server.process.pid)
    return (process.children() or [process])[0]


def client_ports(server):
    connections = worker_of(server).net_connections("tcp")
    return {each.raddr.port for each in connections if each.raddr and each.laddr.port == server.port}


def is_connected(server, stream):
    return stream.socket.getsockname()[1] in client_ports(server)


def settled(measure):
    """Its value, once that has been the same ten times in a row."""
    latest = deque(maxlen=10)

    def is_steady():
        latest.append(measure())
        return latest.count(latest[-1]) == latest.maxlen

    wait_for(is_steady, "a steady value")
    return latest[-1]


def write_large(api, group, turn):
    """Through the admin API, which has no cap on metadata."""
    body = {"metadata": {"turn": turn, "padding": "x" * 200_000}}
    HttpApi(api.url, ADMIN_TOKEN).patch(f"/v1/admin/games/{api.game_id}/groups/{group}", body).ok()


def turn_of(frame):
    return frame.data["group"]["metadata"]["turn"]


def test_an_idle_stream_gets_heartbeats(development):
    api = development.new_game()
    with listen(api, api.group()) as stream:
        assert (
            stream.next_frame().raw
            == b":ready\nid: %b\n\n" % stream.headers["x-junjo-stream-position"].encode()
        )
        assert [stream.next_frame().raw for _ in range(2)] == [b":heartbeat\n\n"] * 2


def test_a_revoked_key_ends_its_streams_and_no_others(development):
    api = development.new_game()
    group, keys = api.group(), f"/v1/admin/games/{api.game_id}/api-keys"
    key = development.admin.post(keys).ok()
    with listen(development.api(key["key"]), group) as revoked, listen(api, group) as other:
        development.admin.post(f"{keys}/{key['id']}/revoke").ok()
        assert (list(revoked), revoked.was_cut) == ([], False)
        api.member(group, "ada")
        assert other.next().event == "member.joined"


@pytest.mark.one_database
def test_a_stalled_reader_is_cut_off_delays_nobody_and_can_resume(either):
    api = either.new_game()
    group, turns = api.group(), list(range(15))
    with listen(api, group, receive_buffer=4096) as stalled, listen(api, group) as prompt:
        for turn in turns:
            write_large(api, group, turn)
            assert turn_of(prompt.next()) == turn
        wait_for(lambda: not is_connected(either, stalled), "the hang-up")
        seen = list(stalled)
    assert stalled.was_cut
    assert len(seen) < 5
    with listen(api, group, seen[-1].id if seen else stalled.headers["x-junjo-stream-position"]) as resumed:
        seen += resumed.take(len(turns) - len(seen))
    assert [turn_of(frame) for frame in seen] == turns
    assert "Traceback" not in either.output


@pytest.mark.one_database
def test_a_reader_that_pauses_within_the_limits_misses_nothing(production):
    api = production.new_game()
    group = api.group()
    with listen(api, group, receive_buffer=4096) as paused, listen(api, group) as prompt:
        for turn in range(6):
            write_large(api, group, turn)
            prompt.next()
        assert [turn_of(frame) for frame in paused.take(6)] == list(range(6))


@pytest.mark.one_database
def test_a_reader_that_stalls_in_a_replay_is_cut_off_by_the_heartbeat(development):
    api = development.new_game()
    group = api.group()
    for turn in range(6):
        write_large(api, group, turn)
    with listen(api, group, "at-0", receive_buffer=4096) as stalled:
        wait_for(lambda: not is_connected(development, stalled), "the hang-up")
        assert len(list(stalled)) < 6


def test_500_streams_cost_no_more_threads_or_connections_than_one_and_leave_nothing(shared, production):
    # Another node takes the writes, since pools start threads and connections as requests overlap.
    node = shared.serve(JUNJO_HEARTBEAT_SECONDS=3600, JUNJO_BACKGROUND_WORK=0, JUNJO_DATABASE_CONNECTIONS=1)
    api, worker = production.new_game(), worker_of(node)
    groups, keys = [api.group() for _ in range(10)], f"/v1/admin/games/{api.game_id}/api-keys"
    key = production.admin.post(keys).ok()
    listener, watched, names = node.api(key["key"]), api.group(), map(str, count())

    def held():
        """Threads, and database connections of either kind. An event first ends any idle spell."""
        api.member(watched, next(names))
        first.next()
        files = [file for file in worker.open_files() if file.path.endswith("-wal")]
        sockets = [each for each in worker.net_connections("all") if each.laddr[1:] != (node.port,)]
        return worker.num_threads(), len(files) + len(sockets)

    def has_stored_the_keys_use():
        return next(each for each in production.admin.get(keys).ok()["items"] if each["id"] == key["id"])[
            "lastUsedAt"
        ]

    with ExitStack() as stack:
        first = stack.enter_context(listen(listener, watched, "at-0"))
        for group in groups[:2]:
            api.member(group, "ada")
        # That takes a connection for a moment, here and after each later use. So the counts are awaited.
        wait_for(has_stored_the_keys_use)
        with_one = settled(held)

        streams = [stack.enter_context(listen(listener, group, "at-0")) for group in groups[:2] * 125]
        streams += [stack.enter_context(listen(listener, group)) for group in groups[2:] * 32]
        assert {stream.next().event for stream in streams[:250]} == {"member.joined"}
        assert len(client_ports(node)) > 500
        wait_for(lambda: held() == with_one, f"the threads and connections to be {with_one}")

        api.member(groups[1], "one of a crowd")  # More listeners than are offered an event in one turn.
        assert {stream.next().data["userId"] for stream in streams[1:250:2]} == {"one of a crowd"}

        for stream in streams[::2]:  # These vanish with a reset, and the rest say goodbye.
            stream.socket.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
        for stream in streams:
            stream.close()
        wait_for(lambda: len(client_ports(node)) == 1, "the sockets to close")
        wait_for(lambda: held() == with_one, f"the threads and connections to be {with_one} again")


def test_open_streams_do_not_delay_shutdown(shared):
    server = shared.serve(JUNJO_HEARTBEAT_SECONDS=3600)
    api = server.new_game()
    quiet, busy = api.group(), api.group()
    for turn in range(4):
        write_large(api, busy, turn)
    with listen(api, busy, "at-0", receive_buffer=4096) as stalled, listen(api, quiet) as idle:
        stalled.next()
        assert server.stop() == 0
        assert (list(idle), idle.was_cut) == ([], False)
    # uvicorn logs an error if it runs out of patience with a connection.
    assert '"error"' not in server.output.lower()
