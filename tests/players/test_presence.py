"""Who is online, who may know it, and what it costs. A tracker stands for one worker."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from player_stream.profile_feed import PROFILE_CHANGES, last_profile_change
from players.models import Profile, ProfileChangeCounter
from players.queries.tokens import ended_tokens
from players.services.presence import has_lapsed_presence, renew_lease, sweep_presence
from players.token_format import decode_token
from players.tracker import PresenceTracker
from tests.support.guilds import Guild
from tests.support.tokens import player_of


def key_of(api, user_id):
    return api.game_id, decode_token(player_of(api, user_id).token).player_id


def is_online(api, user_id="ada"):
    return api.get(f"/v1/users/{user_id}/profile").ok()["online"]


def worker_holding(*players):
    worker = PresenceTracker()
    for player in players:
        worker.note_stream_opened(player)
    worker.store()
    return worker


def statements_of(work):
    with CaptureQueriesContext(connection) as queries:
        work()
    return len(queries)


def test_a_report_lasts_90_seconds_or_until_it_is_taken_back(api, travel):
    api.post("/v1/presence", {"online": ["ada", "bo"]}).ok()
    api.post("/v1/presence", {"offline": ["bo"]}).ok()
    travel(seconds=85)
    assert (is_online(api), is_online(api, "bo")) == (True, False)
    travel(seconds=6)
    assert not is_online(api)
    for body in {"online": ["a"], "offline": ["a"]}, {"online": list(map(str, range(1001)))}:
        assert api.post("/v1/presence", body).status == 400


def test_moving_to_another_worker_shows_no_change_and_a_close_shows_within_15_seconds(api, travel):
    ada = key_of(api, "ada")
    first = worker_holding(ada)
    announced = last_profile_change(api.game_id)
    first.note_stream_closed(ada)
    travel(seconds=5)
    first.store()
    second = worker_holding(ada)
    travel(seconds=10)
    first.store()
    assert is_online(api) and last_profile_change(api.game_id) == announced
    second.note_stream_closed(ada)
    travel(seconds=14)
    second.store()
    assert not is_online(api) and last_profile_change(api.game_id) == announced + 1


def test_a_dead_workers_players_go_offline_and_a_living_ones_stay(api, travel):
    worker_holding(key_of(api, "ada"))
    living = worker_holding(key_of(api, "bo"))
    for _ in range(8):
        travel(seconds=10)
        living.store()
    assert (is_online(api), is_online(api, "bo")) == (False, True)
    sweep_presence()
    assert [one.user_id for one in Profile.objects.filter(announced_online=True)] == ["bo"]


def test_the_sweep_has_work_only_once_a_report_or_a_lease_has_run_out(api, travel):
    api.post("/v1/presence", {"online": ["ada"]}).ok()
    renew_lease(None)
    for seconds in 61, 30:
        assert not has_lapsed_presence()
        travel(seconds=seconds)
        assert has_lapsed_presence()
        sweep_presence()


def test_a_restore_that_takes_changes_of_presence_back_is_noticed(api):
    api.post("/v1/presence", {"online": ["ada", "bo"]}).ok()
    first, second = map(PROFILE_CHANGES.id_of, PROFILE_CHANGES.read(api.game_id, 0, 10))
    api.post("/v1/presence", {"offline": ["ada", "bo"]}).ok()
    assert not PROFILE_CHANGES.lost([first, second])
    ProfileChangeCounter.objects.update(last_number=1)
    assert PROFILE_CHANGES.lost([first, second]) == [second]


def test_players_of_a_game_that_is_gone_hold_up_nobody_elses_presence(api, travel):
    token = decode_token(player_of(api, "ada").token)
    ada, gone, worker = (token.game_id, token.player_id), ("no-game", "nobody"), PresenceTracker()
    worker.note_seen(gone)
    for player in gone, ada:
        worker.note_poll(player)
    for is_online in True, False:
        worker.store()
        connection.check_constraints()  # As a commit would.
        assert api.get("/v1/users/ada/profile").ok()["online"] is is_online
        travel(seconds=61)


def test_idle_players_cost_statements_that_do_not_grow_with_them(api, travel):
    def idle(count):
        tokens = [decode_token(player_of(api, f"player-{number}").token) for number in range(count)]
        worker = worker_holding(*((token.game_id, token.player_id) for token in tokens))
        travel(seconds=10)
        return statements_of(lambda: (worker.store(), ended_tokens(tokens)))

    assert idle(1) == idle(20)


@pytest.fixture
def guild(api):
    """The veteran is a friend of "pal", and "peer" has blocked them."""
    guild = Guild(api, clients={})
    request = api.post("/v1/users/pal/friend-requests", {"targetJunjoUserId": "veteran"}).ok()["request"]
    api.post(f"/v1/friend-requests/{request['id']}/accept").ok()
    api.post("/v1/users/peer/blocks", {"targetJunjoUserId": "veteran"}).ok()
    api.post("/v1/presence", {"online": ["veteran", "owner", "peer", "pal", "stranger"]}).ok()
    return guild


def test_a_token_sees_the_presence_of_friends_and_fellows_only(api, guild):
    veteran = player_of(api, "veteran")
    shown = veteran.get(
        "/v1/profiles?userId=veteran&userId=owner&userId=pal&userId=peer&userId=stranger"
    ).ok()
    assert [(one["online"], bool(one["lastSeenAt"])) for one in shown["items"]] == [
        *[(True, True)] * 3,
        (False, False),
        (None, False),
    ]


def test_lists_show_no_more_by_their_filter_or_their_profiles(api, guild):
    def online(client):
        listed = {one["userId"] for one in client.every(f"{guild.path}/members?online=true")}
        members = client.every(f"{guild.path}/members?include=profile")
        assert listed == {one["userId"] for one in members if one["profile"]["online"]}
        assert len(client.every(f"{guild.path}/members?online=false")) == len(members) - len(listed)
        return listed

    veteran = player_of(api, "veteran")
    assert online(api) == {"veteran", "owner", "peer"}
    assert online(veteran) == {"veteran", "owner"}
    assert online(player_of(api, "stranger")) == set()
    [pal] = veteran.every("/v1/users/veteran/friends?online=true&include=profile")
    assert pal["profile"]["userId"] == "pal" and veteran.every("/v1/users/veteran/friends?online=false") == []


def test_a_ranking_of_members_includes_profiles(api, guild):
    api.put("/v1/counters/xp", {"visibleTo": "everyone"}).ok()
    api.post(f"{guild.of('peer')}/counters", {"add": {"xp": 1}}).ok()
    for client, sees_online in (api, True), (player_of(api, "veteran"), False):
        profile = client.get(f"{guild.path}/rankings/xp?include=profile").ok()["items"][0]["profile"]
        assert (profile["userId"], profile["online"]) == ("peer", sees_online)


def test_profiles_add_a_fixed_number_of_statements_to_a_page(api, guild):
    veteran = player_of(api, "veteran")

    def page():
        return statements_of(lambda: veteran.get(f"{guild.path}/members?include=profile").ok())

    page()
    few = page()
    for number in range(10):
        api.member(guild.id, f"player-{number}")
    assert page() == few
