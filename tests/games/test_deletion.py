import pytest
from django.apps import apps

from audit.models import Operation, UnsealedEntry
from games import deletion
from games.deletion import delete_game, purge_deleted_games
from games.models import Game, Player
from junjo.db import batches
from junjo.errors import NotFound
from tests.console.support import World


def rows():
    """Of every table but those that are the deployment's own."""
    return {
        model._meta.label: set(model._base_manager.values_list("pk", flat=True))
        for model in apps.get_models()
        if model._meta.app_label not in ("junjo", "operators") and "Operation" not in model.__name__
    } | {"audit.UnsealedEntry": set(UnsealedEntry.objects.exclude(log="operations").values_list("pk"))}


def test_a_deleted_game_is_hidden_at_once(api, admin, anonymous):
    world = World(api)
    person = Player.objects.get(id=world.player).junjo_user_id
    anonymous.get(f"/v1/invitations/{world.code}").ok()
    game = Game.objects.get(id=world.game)

    delete_game(game)

    assert api.get("/v1/whoami").status == 401
    assert anonymous.get(f"/v1/invitations/{world.code}").status == 404
    assert admin.get(f"/v1/admin/games/{world.game}").status == 404
    assert admin.post(f"/v1/admin/games/{world.game}/api-keys").status == 404
    assert admin.get("/v1/admin/games").ok()["items"] == admin.get("/v1/admin/audit").ok()["items"] == []
    assert set(admin.get("/v1/admin/stats").ok().values()) == {0}
    assert admin.get(f"/v1/users/{person}/games").ok()["games"] == []
    with pytest.raises(NotFound):
        delete_game(game)


def test_a_purge_that_is_cut_short_goes_on_and_takes_that_games_rows_alone(outsider, request, monkeypatch):
    outsider.member(outsider.group(), "ada")
    before = rows()
    world = World(request.getfixturevalue("api"))
    delete_game(Game.objects.get(id=world.game))
    monkeypatch.setattr(batches, "BATCH_SIZE", 3)

    def fail_at_players(found, job):
        if found.model is Player:
            raise ConnectionError
        return batches.delete_in_steps(found, job)

    with monkeypatch.context() as patch, pytest.raises(ConnectionError):
        patch.setattr(deletion, "delete_in_steps", fail_at_players)
        purge_deleted_games()
    assert rows() != before
    purge_deleted_games()

    assert rows() == before
    assert Operation.objects.filter(game_id=world.game).exists()
