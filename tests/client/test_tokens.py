"""Minting tokens, and running as a player."""

from datetime import UTC, datetime, timedelta

import pytest

from junjo_client import InvalidToken, JunjoError, PermissionDenied, SignIn, SignInFailed, TokenExpired
from tests.support.providers import AUDIENCE, ISSUER, SHARED_SECRET, id_token
from tests.support.servers import wait_for
from tests.support.tokens import GUEST_SECRET, GUESTS, configure, holding, open_kind


def test_a_minted_token_runs_a_client_as_its_player_until_it_is_ended(junjo, connect, server):
    issued = junjo.tokens.create("ada", expires_in=timedelta(minutes=5))
    assert issued.expires_at - datetime.now(UTC) < timedelta(minutes=5) and issued.token not in repr(issued)
    ada = connect(server.url, issued.token)
    assert (ada.whoami().user_id, junjo.whoami().user_id) == ("ada", None)
    with pytest.raises(PermissionDenied) as denied:
        ada.bans.list()
    assert denied.value.reason == "server_only"
    junjo.tokens.end("ada")
    with pytest.raises(InvalidToken):
        ada.whoami()


def test_a_guest_signs_in_at_the_first_call_and_founds_a_guild(game, junjo, connect, server):
    guest = connect(server.url, SignIn(game.game_id, guest_secret=GUEST_SECRET))
    with pytest.raises(SignInFailed) as failed:
        guest.whoami()
    assert failed.value.reason == "guests_off"
    configure(game, signIn=GUESTS).ok()
    open_kind(game, owned=True)
    guild = guest.groups.create(kind="guild", name="Otters")
    assert guild.owner_user_id == junjo.tokens.sign_in(game.game_id, guest_secret=GUEST_SECRET).user_id
    junjo.bans.create(guild.owner_user_id, expires_at=(until := datetime(2999, 1, 1, tzinfo=UTC)))
    with pytest.raises(JunjoError) as banned:
        guest.whoami()
    assert (banned.value.code, banned.value.expires_at) == ("banned", until)


def test_an_expired_token_is_replaced_unasked_and_an_ended_one_only_at_the_next_call(
    game, junjo, connect, server
):
    configure(game, signIn={"studio": {"issuer": ISSUER, "audience": AUDIENCE, "secret": SHARED_SECRET}}).ok()
    asked = []
    sign_in = SignIn(game.game_id, id_token=lambda: asked.append(1) or id_token())
    ada = connect(server.url, sign_in)
    assert [ada.whoami().user_id for _ in range(2)] == ["ada"] * 2 and len(asked) == 1

    sign_in._keep(brief := junjo.tokens.create("ada", expires_in="1s"))
    wait_for(lambda: holding(game, brief.token).get("/v1/whoami").status == 401)
    with pytest.raises(TokenExpired):
        connect(server.url, brief.token).whoami()
    assert ada.friend_tags.create("ada", "Raid").name == "Raid" and len(asked) == 2

    junjo.tokens.end("ada")
    with pytest.raises(InvalidToken):
        ada.whoami()
    assert ada.whoami().user_id == "ada" and len(asked) == 3
