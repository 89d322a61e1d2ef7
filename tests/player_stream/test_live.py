"""A player's stream and long poll, on a real server with two workers."""

import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from itertools import count, islice, takewhile

import pytest

from tests.support.guilds import Guild
from tests.support.player_streams import Reader, follow, stored
from tests.support.servers import wait_for
from tests.support.streams import Stream
from tests.support.tokens import player_of

pytestmark = pytest.mark.both_databases


@pytest.fixture
def game(server):
    return server.new_game()


@pytest.fixture
def guild(game):
    return Guild(game, clients={})


def test_one_connection_follows_a_player_into_a_group_and_out(game, guild):
    with follow(player_of(game, "ada"), "ada") as stream:
        frames = stored(stream)
        game.patch(guild.path, {"name": "Before"}).ok()
        game.member(guild.id, "ada")
        assert [frame.event for frame in islice(frames, 2)] == ["member.joined", "role.changed"]
        game.patch(guild.of("veteran"), {"notesPublic": "kind", "notesPrivate": "slow"}).ok()
        member = next(frames).data["member"]
        assert (member["notesPublic"], member["notesPrivate"]) == ("kind", None)
        game.post(f"{guild.of('ada')}/kick").ok()
        game.patch(guild.path, {"name": "After"}).ok()
        game.post("/v1/users/ada/notices", {"code": "end"}).ok()
        assert [frame.event for frame in islice(frames, 2)] == ["member.left", "notice"]


def test_a_stream_resumes_where_it_was_cut(game, guild):
    veteran = player_of(game, "veteran")
    with follow(veteran, "veteran") as stream:
        last_id = stream.next_frame().id
    for number in range(6):
        game.post(f"{guild.path}/notices", {"code": f"{number}a"}).ok()
        with follow(veteran, "veteran", last_id) as stream:
            game.post(f"{guild.path}/notices", {"code": f"{number}b"}).ok()
            frames = list(islice(stored(stream), 2))
        assert [frame.data["code"] for frame in frames] == [f"{number}a", f"{number}b"]
        last_id = frames[-1].id


def test_a_long_poll_waits_for_the_players_own_event_and_keeps_them_online(game, guild):
    ada = Reader(game, "ada")
    headers = {"Authorization": f"Bearer {ada.api.token}"}
    with Stream(f"{game.url}{ada.path}&wait=30&after={ada.cursor}", headers) as poll:
        game.patch(guild.path, {"name": "Not hers"}).ok()
        game.post("/v1/users/ada/notices", {"code": "gift"}).ok()
        page = poll.json()
    assert [event["code"] for event in page["items"]] == ["gift"]
    assert ada.api.get(f"{ada.path}&wait=1&after={page['nextCursor']}").ok() == page | {"items": []}
    wait_for(lambda: game.get("/v1/users/ada/profile").ok()["online"])


def test_presence_and_profiles_reach_friends_and_fellows_but_not_across_a_block(game, guild):
    request = game.post("/v1/users/pal/friend-requests", {"targetJunjoUserId": "owner"}).ok()["request"]
    game.post(f"/v1/friend-requests/{request['id']}/accept").ok()
    game.post("/v1/users/owner/blocks", {"targetJunjoUserId": "recruit"}).ok()
    with ExitStack() as stack:
        # With a key, which makes nobody online.
        pal, fellow, blocked, stranger = (
            stack.enter_context(follow(game, user_id)) for user_id in ("pal", "veteran", "recruit", "bo")
        )
        stack.enter_context(follow(player_of(game, "owner"), "owner"))
        for stream in pal, fellow:
            frame = stream.next()
            assert (frame.event, frame.id) == ("presence.changed", None)
            assert (frame.data["userId"], frame.data["online"]) == ("owner", True)
        for user_id in "owner", "bo":
            game.patch(f"/v1/users/{user_id}/profile", {"displayName": user_id.title()}).ok()
        profiles = [stream.next().data["profile"] for stream in (pal, fellow, blocked, stranger)]
    shown = [(one["displayName"], one["online"], bool(one["lastSeenAt"])) for one in profiles]
    assert shown == [("Owner", True, True)] * 2 + [("Owner", False, False), ("Bo", False, False)]


def test_streams_end_with_their_credential(server, game):
    other_key = server.admin.post(f"/v1/admin/games/{game.game_id}/api-keys").ok()
    by_other_key = server.api(other_key["key"], game.game_id)
    clients = {user_id: player_of(game, user_id) for user_id in ("ended", "banned", "erased", "stays")}
    clients |= {"orphan": player_of(by_other_key, "orphan"), "key": by_other_key}
    with ExitStack() as stack:
        streams = {name: stack.enter_context(follow(client, name)) for name, client in clients.items()}
        assert {stream.status for stream in streams.values()} == {200}
        game.delete("/v1/users/ended/tokens").ok()
        game.post("/v1/bans", {"userId": "banned"}).ok()
        game.delete("/v1/users/erased").ok()
        server.admin.post(f"/v1/admin/games/{game.game_id}/api-keys/{other_key['id']}/revoke").ok()
        stays = streams.pop("stays")
        assert [list(stream) for stream in streams.values()] == [[]] * 5
        game.post("/v1/users/stays/notices", {"code": "still here"}).ok()
        assert stays.next().data["code"] == "still here"


def test_a_players_oldest_stream_makes_way(game):
    ada = player_of(game, "ada")
    with ExitStack() as stack:
        streams = [stack.enter_context(follow(ada, "ada")) for _ in range(11)]
        game.post("/v1/users/ada/notices", {"code": "gift"}).ok()
        is_open = [next(stored(stream), None) is not None for stream in streams]
    # Five on each worker, however they were spread.
    assert 5 <= sum(is_open) <= 10 and is_open[-5:] == [True] * 5


def test_a_client_that_falls_behind_misses_nothing(game, guild):
    with follow(player_of(game, "owner"), "owner", receive_buffer=4096) as stream:
        names = [f"player-{number}" for number in range(1000)]
        game.post(f"{guild.path}/bulk-invite", raw="\n".join(names).encode()).ok()
        frames = list(islice(stored(stream), len(names)))
    assert [frame.data["invitation"]["targetUserId"] for frame in frames] == names


def test_nothing_that_commits_after_a_kick_reaches_its_target(game, guild):
    """On PostgreSQL the writers and the kicks really race, on both workers."""
    start, names, stop = Reader(game, "owner").cursor, [f"p{one}" for one in range(12)], threading.Event()

    def write(writer):
        for number in takewhile(lambda _: not stop.is_set(), count()):
            game.post(f"{guild.path}/notices", {"code": f"{writer}-{number}"}).ok()

    with ExitStack() as stack, ThreadPoolExecutor() as pool:
        streams = {name: stack.enter_context(follow(player_of(game, name), name)) for name in names}
        for name in names:
            game.member(guild.id, name)
        writers = [pool.submit(write, writer) for writer in range(3)]
        told = {}
        try:
            for name, stream in streams.items():
                told[name] = [next(frame for frame in stream if frame.event == "notice").data]
                game.post(f"{guild.of(name)}/kick").ok()
        finally:
            stop.set()
        for writer in writers:
            writer.result()
        for name, stream in streams.items():
            game.post(f"/v1/users/{name}/notices", {"code": "end"}).ok()
            events = (frame.data for frame in stored(stream))
            told[name] += takewhile(lambda event: event.get("code") != "end", events)

    committed = [event["id"] for event in Reader(game, "owner", start).read()]
    for name, events in told.items():
        assert (events[-1]["type"], events[-1]["userId"]) == ("member.left", name)
        places = [committed.index(event["id"]) for event in events]
        assert places == sorted(set(places))
