from io import StringIO

import pytest
from django.core.management import call_command

from audit.models import Operation
from games.games import create_game
from games.models import ApiKey, Game
from junjo.errors import JunjoError
from tests.support.client import Api
from tests.support.database import tables_holding

pytestmark = pytest.mark.django_db(transaction=True)


def run(*arguments):
    output = StringIO()
    call_command(*arguments, stdout=output, stderr=StringIO())
    return output.getvalue()


def test_a_new_name_makes_a_game_and_a_known_name_or_id_reuses_it():
    first = run("createapikey", "--game", "Wyrm")
    game = Game.objects.get(name="Wyrm")
    by_name, by_id = (
        run("createapikey", "--game", "Wyrm"),
        run("createapikey", "--game", game.id, "--read-only"),
    )
    answers = [Api(key.removesuffix("\n")).get("/v1/whoami").ok() for key in (first, by_name, by_id)]
    assert answers == [{"gameId": game.id, "readOnly": flag, "userId": None} for flag in (False, False, True)]


def test_an_ambiguous_name_lists_the_ids_and_the_failure_is_logged():
    twins = [create_game(name="Wyrm").id for _ in range(2)]
    with pytest.raises(JunjoError) as refusal:
        run("createapikey", "--game", "Wyrm")
    assert all(game_id in str(refusal.value) for game_id in twins)
    assert not ApiKey.objects.exists()
    assert list(Operation.objects.values_list("actor", "status")) == [("cli:local", "failure")]


@pytest.mark.parametrize("name", ["", "x" * 201, "\udcff", "01890000-0000-7000-8000-000000000000"])
def test_a_bad_name_or_a_mistyped_id_makes_no_game(name):
    with pytest.raises(JunjoError):
        run("createapikey", "--game", name)
    assert not Game.objects.exists()


def test_listing_and_revoking():
    key, other = run("createapikey", "--game", "Wyrm").strip(), run("createapikey", "--game", "Other").strip()
    prefix, _, secret = key.partition(".")
    assert run("revokeapikey", key) == f"Revoked {prefix}\n"
    _, row = run("listapikeys", "--game", "Wyrm").splitlines()
    assert row.split()[:3] == [prefix, "read-write", "revoked"]
    assert [Api(token).get("/v1/whoami").status for token in (key, other)] == [401, 200]
    assert tables_holding(secret) == []


def test_a_key_is_named_and_given_an_expiry():
    with pytest.raises(JunjoError, match="in the future"):
        run("createapikey", "--game", "Wyrm", "--expires-at", "2001-01-01T00:00:00Z")
    assert not Game.objects.exists()
    run("createapikey", "--game", "Wyrm", "--name", "Bot", "--expires-at", "2999-01-01T00:00:00Z")
    assert run("listapikeys").split()[-4:] == ["Wyrm", "2999-01-01T00:00:00.000Z", "never", "Bot"]
