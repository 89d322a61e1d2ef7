"""The console searches and sorts names without regard to case or accents, on both databases."""

from django.db.models import F

from console.views import url
from games.models import Game
from junjo.names.folding import fold
from tests.console.support import body
from tests.support.games import new_game


def test_sql_folds_as_python_does(db):
    names = [
        "Plain 100%",
        "Équipe",
        "E\u0301quipe",
        "KIZIL Işık İ",
        "Łódź Straße",
        "ЁЖИК",
        "ΟΔΥΣΣΕΎΣ",
        "Ｚoë’s",
        "龍",
    ]
    Game.objects.bulk_create(Game(name=name) for name in names)
    assert dict(Game.objects.values_list("name", F("name__folded"))) == {name: fold(name) for name in names}
    assert [game.name for game in Game.objects.filter(name__folded__contains="%")] == ["Plain 100%"]


def test_games_are_found_and_sorted_by_folded_name(viewer):
    for name in ("Zeta Équipe", "arena equipe", "ÉQUIPE"):
        new_game(name)
    wanted = ["arena equipe", "ÉQUIPE", "Zeta Équipe"]
    assert [name for name, _ in viewer.get(url("suggest-games"), {"q": "équipe"}).json()["options"]] == wanted
    listed = viewer.get(url("games"), {"q": "Equipe"}).context["cl"]
    by_name = viewer.get(
        url("games"), {"q": "Equipe", "o": listed.list_display.index(listed.model_admin.list_display[0])}
    )
    assert [game.name for game in by_name.context["cl"].result_list] == wanted


def test_groups_players_and_invitations_are_found_as_people_type(api, viewer):
    group = api.group(name="KIZIL KURTLAR")
    api.member(group, "Zoë")
    api.invitation(group, targetUserId="RENÉ")
    assert "KIZIL KURTLAR" in body(viewer.get(url("groups", api.game_id), {"q": "kızıl"}))
    assert "Zoë" in body(viewer.get(url("players"), {"q": "zoe"}))
    assert "RENÉ" in body(viewer.get(url("invitations", group), {"q": "rene"}))
