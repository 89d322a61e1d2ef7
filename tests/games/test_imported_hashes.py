import pytest
from model_bakery import baker

from games.hashing import Scrypt
from games.models import ApiKey
from tests.support.client import Api
from tests.support.original import original_hash


def test_an_imported_key_is_hashed_afresh_at_its_first_use(api):
    old = original_hash("secret")
    key = baker.make(ApiKey, game_id=api.game_id, prefix="jk_old", secret_hash=old)
    for secret, status, is_old in (("wrong", 401, True), ("secret", 200, False), ("secret", 200, False)):
        assert Api(f"jk_old.{secret}").get("/v1/whoami").status == status
        key.refresh_from_db()
        assert (key.secret_hash == old) == is_old


@pytest.mark.parametrize("damaged", ["", "scrypt$$", "scrypt$a$b", "not a hash"])
def test_a_damaged_hash_matches_nothing(damaged):
    assert not Scrypt(2**8).verify("", damaged)
