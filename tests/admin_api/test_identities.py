import pytest

from games.models import Player
from tests.support.client import Api
from tests.support.environment import ADMIN_TOKEN
from tests.support.games import new_game
from tests.support.races import race


def person(api, user_id):
    return Player.objects.get(game=api.game_id, user_id=user_id).junjo_user_id


def identity(method, junjo_user_id, api, user_id):
    body = {"gameId": api.game_id, "externalUserId": user_id}
    return Api(ADMIN_TOKEN).request(method, f"/v1/admin/users/{junjo_user_id}/identities", body)


def games_of(admin, junjo_user_id):
    games = admin.get(f"/v1/users/{junjo_user_id}/games").ok()["games"]
    return [(game["gameId"], game["externalUserId"], game["joinedGroupCount"]) for game in games]


@pytest.fixture
def ada(api, group):
    api.member(group, "ada")
    return person(api, "ada")


def test_linking_and_unlinking_change_nothing_but_the_internal_id(admin, api, outsider, ada):
    theirs, deleted, left = (outsider.group(creatorUserId="a-7") for _ in range(3))
    outsider.delete(f"/v1/groups/{deleted}").ok()
    outsider.post(f"/v1/groups/{left}/leave", {"userId": "a-7"}).ok()
    outsider.post("/v1/bans", {"userId": "a-7"}).ok()
    paths = [f"/v1/groups/{theirs}/members", "/v1/bans"]
    before, first_id = [outsider.get(path).ok() for path in paths], person(outsider, "a-7")

    assert [identity("POST", ada, outsider, "a-7").status for _ in range(2)] == [201, 200]

    assert games_of(admin, ada) == sorted([(api.game_id, "ada", 1), (outsider.game_id, "a-7", 1)])
    assert games_of(admin, first_id) == []
    assert [outsider.get(path).ok() for path in paths] == before
    api.member(api.group(), "ada")  # The other game's ban does not follow her here.

    assert [identity("DELETE", ada, outsider, "a-7").status for _ in range(2)] == [204, 404]

    assert games_of(admin, first_id) == [(outsider.game_id, "a-7", 1)]
    assert games_of(admin, ada) == [(api.game_id, "ada", 2)]
    assert [outsider.get(path).ok() for path in paths] == before


def test_a_player_can_be_linked_before_they_play(outsider, ada):
    assert identity("POST", ada, outsider, "new").status == 201
    outsider.group(creatorUserId="new")
    assert person(outsider, "new") == ada

    identity("DELETE", ada, outsider, "new").ok()
    assert person(outsider, "new") not in (ada, "")


def test_unlinking_the_first_player_leaves_the_id_to_the_others(admin, api, outsider, ada):
    identity("POST", ada, outsider, "a-7").ok()
    identity("DELETE", ada, api, "ada").ok()

    assert games_of(admin, ada) == [(outsider.game_id, "a-7", 0)]
    assert games_of(admin, person(api, "ada")) == [(api.game_id, "ada", 1)]


def test_a_user_has_one_player_in_a_game(api, group, ada):
    api.member(group, "bo")
    for user_id in ("bo", "unseen"):
        assert identity("POST", ada, api, user_id).error == (409, "identity_conflict")
    assert Player.objects.filter(junjo_user_id=ada).count() == 1
    assert not Player.objects.filter(user_id="unseen").exists()


def test_an_unknown_user_cannot_be_linked_to(api, ada):
    assert identity("POST", "nobody", api, "ada").error == (404, "not_found")
    assert person(api, "ada") == ada


@pytest.mark.django_db(transaction=True)
def test_one_of_racing_links_wins():
    api, other = new_game(), new_game()
    api.group(creatorUserId="ada")
    ada = person(api, "ada")

    statuses = race(lambda user_id: identity("POST", ada, other, user_id).status, "abcd")

    assert sorted(statuses) == [201, 409, 409, 409]
