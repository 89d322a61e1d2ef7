"""Minting a token, and every way in which it stops working."""

from datetime import datetime, timedelta

import pytest

from audit.models import Operation
from games.deletion import delete_game
from games.keys import issue_key, revoke_key
from games.models import ApiKey, Game, Player
from junjo import clock
from junjo.redaction import redact_own_secrets
from players import token_format
from tests.support.client import Api
from tests.support.games import read_only
from tests.support.providers import AUDIENCE, ISSUER, SHARED_SECRET, id_token
from tests.support.tokens import GUEST_SECRET, GUESTS, configure, holding, open_kind, player_of, signed_in

WORKS, ENDED = (200, None), (401, "invalid_token")


def state(client):
    return client.get("/v1/whoami").error


def test_a_token_stands_for_its_player_who_is_made_with_it(api):
    minted = api.post("/v1/users/a%2Fb/tokens")
    assert minted.status == 201 and minted.body["userId"] == "a/b" and minted.body["token"].startswith("jp_")
    assert Player.objects.get().user_id == "a/b"
    whoami = {"gameId": api.game_id, "readOnly": False}
    assert holding(api, minted.body["token"]).get("/v1/whoami").ok() == whoami | {"userId": "a/b"}
    assert api.get("/v1/whoami").ok() == whoami | {"userId": None}


def test_verifying_a_token_is_one_query(api, django_assert_num_queries):
    ada = player_of(api, "ada")
    with django_assert_num_queries(1):
        assert state(ada) == WORKS


@pytest.mark.parametrize(("fields", "hours"), [({}, 1), ({"expiresIn": "24h"}, 24)])
def test_a_token_lasts_until_its_expiry_and_no_longer(api, travel, fields, hours):
    travel(to=(start := clock.now()))
    minted = api.post("/v1/users/ada/tokens", fields).ok()
    end = start + timedelta(hours=hours)
    assert datetime.fromisoformat(minted["expiresAt"]) == end
    travel(to=end - clock.MILLISECOND)
    assert state(holding(api, minted["token"])) == WORKS
    travel(to=end)
    assert state(holding(api, minted["token"])) == (401, "token_expired")


def test_a_bad_request_for_a_token_makes_no_player(api):
    for user_id, fields in [("ada", {"expiresIn": "1441m"}), ("ada", {"expiresIn": 60}), ("x" * 256, {})]:
        assert api.post(f"/v1/users/{user_id}/tokens", fields).error == (400, "bad_request")
    assert not Player.objects.exists()


def test_only_a_key_that_may_write_mints_and_a_player_ends_only_their_own(api):
    ada, bo = player_of(api, "ada"), player_of(api, "bo")
    assert read_only(api).post("/v1/users/ada/tokens").status == 403
    for client in (ada, api.acting_as("ada")):
        assert client.post("/v1/users/ada/tokens").body["reason"] == "server_only"
        assert client.delete("/v1/users/bo/tokens").body["reason"] == "not_self"
    assert ada.delete("/v1/users/ada/tokens").status == 204
    assert (state(ada), state(bo)) == (ENDED, WORKS)


def test_ending_takes_every_earlier_token_and_no_later_one_even_within_a_millisecond(api, outsider, travel):
    travel(to=clock.now())
    earlier, elsewhere = [player_of(api, "ada") for _ in range(2)], player_of(outsider, "ada")
    once = {"idempotency-key": "once"}
    api.delete("/v1/users/ada/tokens", headers=once).ok()
    later = player_of(api, "ada")
    api.delete("/v1/users/ada/tokens", headers=once).ok()
    assert [state(client) for client in (*earlier, later, elsewhere)] == [ENDED, ENDED, WORKS, WORKS]
    assert api.delete("/v1/users/nobody/tokens").status == 204
    assert not Player.objects.filter(user_id="nobody").exists()


def test_a_token_that_was_altered_or_made_elsewhere_is_invalid(api, settings):
    token = player_of(api, "ada").token
    altered = [token[:at] + "AB"[token[at] == "A"] + token[at + 1 :] for at in range(3, len(token), 7)]
    for text in [*altered, token[:-1], f"{token}=", f"{token}A", "jp_", "jp_é", "jp_a.b"]:
        assert state(holding(api, text)) == ENDED, text
    settings.SECRET_KEY = "that of another deployment"
    assert state(holding(api, token)) == ENDED


def test_a_bad_token_is_not_kept_in_memory():
    token_format._decode.cache_clear()
    assert token_format.decode_token("jp_" + "A" * 60_000) is None
    assert token_format._decode.cache_info().currsize == 0


def test_a_token_opens_neither_the_admin_api_nor_the_operations_log_and_is_kept_out_of_logs(api):
    ada = player_of(api, "ada")
    assert ada.get("/v1/admin/games").error == (401, "invalid_admin_token")
    assert ada.get("/api/audit-logs").status == 401
    assert redact_own_secrets(f"it said {ada.token}!") == "it said jp_[redacted]!"


def test_a_token_ends_with_the_key_that_minted_it(api, travel):
    game = Game.objects.get()
    revoked, expiring = issue_key(game), issue_key(game, expires_at=clock.now() + timedelta(minutes=5))
    clients = [player_of(Api(key), "ada") for key in (revoked.plain_text, expiring.plain_text, api.token)]
    revoke_key(revoked.api_key)
    assert list(map(state, clients)) == [ENDED, WORKS, WORKS]
    travel(minutes=6)
    assert list(map(state, clients)) == [ENDED, ENDED, WORKS]


def test_a_token_ends_when_its_provider_is_removed_and_not_when_it_is_edited(api):
    studio = {"issuer": ISSUER, "audience": AUDIENCE, "secret": SHARED_SECRET}
    configure(api, signIn={"studio": studio, **GUESTS}).ok()
    ada, guest = signed_in(api, idToken=id_token()), signed_in(api, guestSecret=GUEST_SECRET)
    configure(api, signIn={"studio": {"secret": "x" * 32}, "guests": None}).ok()
    configure(api, signIn=GUESTS).ok()
    assert (state(ada), state(guest)) == (WORKS, ENDED)


def test_the_admin_api_mints_and_ends_tokens_which_outlive_keys_but_not_the_game(api, admin):
    tokens = f"/v1/admin/games/{api.game_id}/users/ada/tokens"
    first = holding(api, admin.post(tokens, {"expiresIn": "5m"}).ok()["token"])
    admin.delete(tokens).ok()
    second = holding(api, admin.post(tokens).ok()["token"])
    revoke_key(ApiKey.objects.get())
    assert (state(first), state(second)) == (ENDED, WORKS)
    logged = Operation.objects.order_by("number").values_list("action", "target_name", "details")
    assert list(logged)[:2] == [
        ("player.token.create", "ada", {"expiresIn": "5m"}),
        ("player.token.end", "ada", {}),
    ]
    delete_game(Game.objects.get())
    assert state(second) == ENDED


def test_erasure_ends_a_token_for_good_and_export_tells_what_is_held(api):
    api.delete(f"/v1/users/{player_of(api, 'ada').get('/v1/whoami').ok()['userId']}/tokens").ok()
    ada, held = player_of(api, "ada"), api.get("/v1/users/ada/export").ok()
    assert held["firstTokenAt"] <= held["tokensEndedAt"]
    api.delete("/v1/users/ada").ok()
    alias = Player.objects.get().user_id
    assert api.get(f"/v1/users/{alias}/export").ok()["firstTokenAt"] is None
    assert [state(client) for client in (player_of(api, alias), player_of(api, "ada"), ada)] == [
        WORKS,
        WORKS,
        ENDED,
    ]


@pytest.mark.parametrize("expires_at", [None, "2999-01-01T00:00:00.250Z"])
def test_a_banned_player_can_only_leave(api, expires_at):
    open_kind(api)
    api.member(group := api.group(), "ada")
    ada = player_of(api, "ada")
    api.post("/v1/bans", {"userId": "ada", "expiresAt": expires_at}).ok()
    for refused in (
        ada.get("/v1/whoami"),
        ada.get(f"/v1/groups/{group}"),
        ada.delete("/v1/users/ada/tokens"),
    ):
        assert refused.error == (403, "banned") and refused.body["expiresAt"] == expires_at
    assert ada.post(f"/v1/groups/{group}/leave").ok()["status"] == "left"
    api.delete("/v1/bans/ada").ok()
    assert state(ada) == WORKS


def test_a_ban_that_has_run_out_no_longer_stops_a_token(api, travel):
    ada = player_of(api, "ada")
    api.post("/v1/bans", {"userId": "ada", "expiresAt": clock.iso(clock.now() + timedelta(minutes=5))}).ok()
    assert state(ada) == (403, "banned")
    travel(minutes=6)
    assert state(ada) == WORKS
