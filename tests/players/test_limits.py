"""What one player, or one address, can make the server do."""

import gzip
import json
from datetime import UTC, datetime
from types import SimpleNamespace

import pytest
from django.db import connection

from friends.models import FriendRequest
from games.models import Player
from junjo.errors import RateLimited
from junjo.server.ratelimit import Flooding
from junjo.server.shared_table import SharedTable
from players import limits
from players.queries.tokens import verify_token
from players.services import sign_in as service
from tests.support.races import race
from tests.support.tokens import GUEST_SECRET, GUESTS, configure, open_kind, player_of, sign_in

TOO_MANY = (429, "rate_limit_exceeded")


@pytest.fixture
def timer(monkeypatch):
    """The buckets' time stands still until a test adds to `now`."""
    timer = SimpleNamespace(now=1000.0)
    monkeypatch.setattr(limits, "time", SimpleNamespace(monotonic=lambda: timer.now))
    return timer


def allowed(token, attempts, address="192.0.2.1"):
    """How many of so many requests the server would let in."""
    for count in range(attempts):
        try:
            limits.limit_request(token, address)
        except RateLimited:
            return count
    return attempts


def test_requests_count_against_their_player_across_tokens_and_against_nobody_else(api, timer, settings):
    settings.RATE_LIMIT_BURST = 2  # And so 40 for an address.
    first, second, bo = (player_of(api, name).token for name in ("ada", "ada", "bo"))
    assert [allowed(token, 50) for token in (first, second, bo)] == [50, 10, 50]
    assert allowed(api.token, 2) == 2
    timer.now += 1
    assert allowed(first, 50) == 5
    settings.RATE_LIMIT_PER_MINUTE = 0
    assert allowed(first, 100) == 100


@pytest.mark.parametrize(("rate", "burst"), [(10, 10), (120, 60), (1000, 200)])
def test_a_games_own_rate_holds_once_the_node_has_read_it(api, timer, rate, burst):
    ada = player_of(api, "ada")
    allowed(ada.token, 100)
    configure(api, players={"requestsPerMinute": rate}).ok()
    ada.get("/v1/whoami").ok()
    assert allowed(ada.token, 300) == burst


def test_only_a_player_who_keeps_ignoring_the_limit_is_answered_late(api, timer):
    token = player_of(api, "ada").token
    allowed(token, 60)

    def refusal():
        with pytest.raises(RateLimited) as refused:
            limits.limit_request(token, "192.0.2.1")
        return refused.type

    assert [refusal() for _ in range(202)] == [RateLimited] * 200 + [Flooding] * 2


def test_an_ended_token_cannot_use_up_its_players_requests(api, timer):
    stolen = player_of(api, "ada")
    api.delete("/v1/users/ada/tokens").ok()
    assert stolen.get("/v1/whoami").status == 401
    allowed(stolen.token, 100, "192.0.2.2")
    assert allowed(player_of(api, "ada").token, 100) == 60


def test_ten_thousand_players_each_keep_a_bucket_of_their_own():
    table = SharedTable(1 << 18)
    for number in range(10_000):
        table[f"player-{number}"] = number + 1
    assert all(table[f"player-{number}"] == number + 1 for number in range(10_000))
    full = SharedTable(8)
    for number in (5, 1, 9, 2, 3, 4, 6, 7, 8):
        full[number] = number
    assert [number for number in range(1, 10) if not full[number]] == [1]


def test_sign_ins_from_one_address_are_limited_failures_included(api, outsider, timer):
    configure(api, signIn=GUESTS, players={"signInsPerMinute": 3}).ok()
    statuses = [sign_in(api, guestSecret=secret).status for secret in (GUEST_SECRET, "short") * 2]
    assert statuses == [201, 401, 201, 429]
    assert sign_in(outsider, guestSecret=GUEST_SECRET).status == 401
    service.begin_sign_in(api.game_id, address="192.0.2.9")
    timer.now += 20
    assert sign_in(api, guestSecret=GUEST_SECRET).status == 201


def test_new_guests_from_one_address_are_limited_and_returning_ones_are_not(api, travel, settings):
    configure(api, signIn=GUESTS, players={"newGuestsPerHour": 2}).ok()
    assert [sign_in(api, guestSecret=letter * 32).status for letter in "aabca"] == [201, 201, 201, 429, 201]
    assert Player.objects.count() == 2
    travel(minutes=61)
    assert [sign_in(api, guestSecret=letter * 32).status for letter in "cde"] == [201, 201, 429]
    settings.RATE_LIMIT_PER_MINUTE = 0
    assert sign_in(api, guestSecret="e" * 32).status == 201


def test_an_ipv6_subscriber_is_one_address(api):
    configure(api, signIn=GUESTS, players={"newGuestsPerHour": 1}).ok()
    for letter, address in ("a", "2001:db8:0:1::1"), ("b", "2001:db8:0:2::1"), ("c", "unknown"):
        service.sign_in_as_guest(api.game_id, letter * 32, address=address)
    with pytest.raises(RateLimited):
        service.sign_in_as_guest(api.game_id, "d" * 32, address="2001:db8:0:1:ffff::2")


@pytest.fixture
def ada(api):
    """She may make three writes a day, and there are other players for her to name."""
    configure(api, players={"writesPerDay": 3}).ok()
    for number in range(8):
        player_of(api, f"p{number}")
    return player_of(api, "ada")


def ask(client, number, key=None):
    own = client.get("/v1/whoami").ok()["userId"] or "ada"
    headers = {"idempotency-key": key} if key else None
    return client.post(
        f"/v1/users/{own}/friend-requests", {"targetJunjoUserId": f"p{number}"}, headers=headers
    )


def test_daily_writes_end_at_the_limit_and_begin_again_at_midnight(api, ada, travel, settings):
    travel(to=datetime(2020, 1, 1, 23, 59, tzinfo=UTC))
    assert [ask(ada, number).status for number in (0, 0, 1, 2)] == [201, 400, 201, 201]
    refused = ask(player_of(api, "ada"), 3)
    assert (refused.error, refused.headers["retry-after"]) == (TOO_MANY, "60")
    assert ada.post("/v1/users/ada/friend-tags", {"name": "Quiet"}).status == 201
    assert ask(api.acting_as("ada"), 4).status == ask(player_of(api, "p0"), 1).status == 201
    travel(to=datetime(2020, 1, 2, tzinfo=UTC))
    assert [ask(ada, number).status for number in (3, 5, 6, 7)] == [201, 201, 201, 429]
    settings.RATE_LIMIT_PER_MINUTE = 0
    assert ask(ada, 7).status == 201


def test_whatever_is_remembered_counts_but_a_replay_and_signing_out_do_not(ada):
    assert [ask(ada, 0, key).status for key in "aabcda"] == [201, 201, 400, 400, 429, 201]
    assert ada.delete("/v1/users/ada/tokens", headers={"idempotency-key": "e"}).status == 204


@pytest.mark.skipif(connection.vendor != "postgresql", reason="SQLite has one writer")
@pytest.mark.django_db(transaction=True)
def test_racing_writes_cannot_pass_the_daily_limit(ada):
    responses = race(lambda number: ask(ada, number), range(8))
    assert sorted(response.status for response in responses) == [201] * 3 + [429] * 5
    assert FriendRequest.objects.count() == 3


def test_a_write_that_was_under_way_does_not_bring_an_erased_player_back(api, ada, monkeypatch):
    verified = verify_token(ada.token)
    api.delete("/v1/users/ada").ok()
    monkeypatch.setattr("players.authentication.verify_token", lambda *_, **__: verified)
    assert ask(ada, 0).status in (401, 404)
    assert not Player.objects.filter(user_id="ada").exists()


def test_wrong_passcodes_use_up_attempts_with_a_token_too(api):
    open_kind(api)
    group, bo = api.group(passcode="open sesame"), player_of(api, "bo")
    statuses = [bo.post(f"/v1/groups/{group}/join", {"passcode": "guess"}).status for _ in range(6)]
    assert statuses == [403] * 5 + [429]
    assert player_of(api, "cy").post(f"/v1/groups/{group}/join", {"passcode": "open sesame"}).status == 201


def test_an_idempotency_key_belongs_to_its_player(api, ada):
    first = ask(ada, 0, "once")
    for other in (player_of(api, "p1"), api.acting_as("ada")):
        response = ask(other, 2, "once")
        assert response.status == 201 and "idempotent-replayed" not in response.headers
    again = ask(player_of(api, "ada"), 0, "once")
    assert (again.body, again.headers["idempotent-replayed"]) == (first.body, "true")
    assert ask(ada, 1, "once").error == (409, "idempotency_conflict")
    api.delete("/v1/users/ada").ok()
    assert "idempotent-replayed" not in ask(player_of(api, "ada"), 0, "once").headers


def test_a_players_body_is_at_most_32_kib_even_once_inflated(api, ada):
    def padded(size):
        return json.dumps({"name": f"Tag {size}"}).encode().ljust(size)

    tags, too_large = "/v1/users/ada/friend-tags", (413, "payload_too_large")
    assert ada.post(tags, raw=padded(32 * 1024)).status == 201
    assert ada.post(tags, raw=padded(32 * 1024 + 1)).error == too_large
    assert ada.post(tags, raw=gzip.compress(padded(32 * 1024 + 1))).error == too_large
    assert api.post(tags, raw=padded(32 * 1024 + 1)).status == 201
    assert sign_in(api, guestSecret="x" * 32 * 1024).error == too_large
