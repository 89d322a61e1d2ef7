import re

import pytest

from games import keys
from games.models import ApiKey
from tests.support.client import Api
from tests.support.database import tables_holding
from tests.support.games import read_only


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
    assert reader.get("/v1/whoami").ok() == {"gameId": api.game_id, "readOnly": True}
    question = {"userId": "ada", "groupId": group, "permission": "k"}
    assert reader.post("/v1/permissions/check-batch", {"checks": [question]}).status == 200
    assert reader.post(f"/v1/groups/{group}/join", {"userId": "ada"}).error == (403, "permission_denied")
