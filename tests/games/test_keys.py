import re
from datetime import timedelta

import pytest

from events.streams.games import GAME_EVENTS
from games import key_usage, keys
from games.key_usage import store_uses
from games.models import ApiKey
from junjo import clock
from tests.support.client import Api
from tests.support.database import tables_holding
from tests.support.games import read_only
from tests.support.servers import wait_for


def test_a_key_has_the_protocols_shape_and_only_its_hash_is_kept(api):
    assert re.fullmatch(r"jk_[\w-]{16}\.[\w-]{43}", api.token)
    assert ApiKey.objects.get().secret_hash.startswith("scrypt$")
    assert tables_holding(api.token.partition(".")[2]) == []


@pytest.mark.parametrize("verified_before", [False, True])
def test_anything_but_the_whole_key_is_refused(api, verified_before):
    if verified_before:
        api.get("/v1/whoami").ok()
    prefix, _, secret = api.token.partition(".")
    for token in (prefix, f"{prefix}.", f"{prefix}.{secret[:-1]}", f"{api.token}x", secret, "é.é", "a\0.b"):
        assert Api(token).get("/v1/whoami").error == (401, "invalid_api_key")
    assert api.get("/v1/whoami", headers={"authorization": f"Basic {api.token}"}).status == 401


def test_revocation_takes_effect_on_the_next_request(api):
    api.get("/v1/whoami").ok()
    keys.revoke_key(ApiKey.objects.get())
    assert api.get("/v1/whoami").error == (401, "invalid_api_key")


def test_a_read_only_key_reads_and_checks_but_does_not_write(api, group):
    reader = read_only(api)
    assert reader.get("/v1/whoami").ok() == {"gameId": api.game_id, "readOnly": True, "userId": None}
    question = {"userId": "ada", "groupId": group, "permission": "k"}
    assert reader.post("/v1/permissions/check-batch", {"checks": [question]}).status == 200
    assert reader.post(f"/v1/groups/{group}/join", {"userId": "ada"}).error == (403, "permission_denied")


def test_a_key_works_until_it_expires_and_is_never_brought_back(api, admin, travel):
    path = f"/v1/admin/games/{api.game_id}/api-keys"
    issued = admin.post(path, {"name": "EU servers", "expiresAt": "2999-01-01T01:00:00+01:00"}).ok()
    assert (issued["name"], issued["expiresAt"]) == ("EU servers", "2999-01-01T00:00:00.000Z")
    one = f"{path}/{issued['id']}"
    admin.patch(one, {"expiresAt": clock.iso(clock.now() + timedelta(hours=1))}).ok()
    Api(issued["key"]).get("/v1/whoami").ok()

    travel(hours=1)
    assert Api(issued["key"]).get("/v1/whoami").error == (401, "invalid_api_key")
    assert admin.get(f"/v1/admin/games/{api.game_id}").ok()["apiKeyCount"] == 1
    assert admin.patch(one, {"expiresAt": None}).error == (400, "bad_request")
    assert admin.patch(one, {"name": "Old"}).ok()["name"] == "Old"


@pytest.mark.parametrize(
    "body", [{"name": "x" * 101}, {"name": 1}, {"expiresAt": "2001-01-01T00:00:00Z"}, {"expiresAt": "soon"}]
)
def test_a_bad_name_or_expiry_makes_no_key(api, admin, body):
    assert admin.post(f"/v1/admin/games/{api.game_id}/api-keys", body).error == (400, "bad_request")
    assert ApiKey.objects.count() == 1


def test_a_use_costs_the_request_no_write_and_a_wrong_secret_is_no_use(api, django_assert_num_queries):
    Api(f"{api.token}x").get("/v1/whoami")
    key_usage.store_uses()
    before = clock.now()
    with django_assert_num_queries(1):
        api.get("/v1/whoami").ok()
    assert ApiKey.objects.get().last_used_at is None
    key_usage.store_uses()
    assert ApiKey.objects.get().last_used_at >= before


def test_a_server_without_background_work_stores_uses_too(deployment):
    server = deployment.serve(JUNJO_BACKGROUND_WORK=0)
    game = server.new_game()
    game.get("/v1/whoami").ok()
    path = f"/v1/admin/games/{game.game_id}/api-keys"
    assert wait_for(lambda: server.admin.get(path).ok()["items"][0]["lastUsedAt"])


def test_a_key_that_holds_a_stream_counts_as_in_use(api):
    key = ApiKey.objects.get(game_id=api.game_id)
    store_uses()
    ApiKey.objects.update(last_used_at=None)
    assert GAME_EVENTS.refusals({key.id, "unknown"}).keys() == {"unknown"}
    store_uses()
    key.refresh_from_db()
    assert key.last_used_at is not None
