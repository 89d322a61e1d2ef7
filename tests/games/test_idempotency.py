import pytest
from django.db import OperationalError, connection

from games.idempotency import forget_old_answers
from games.models import RememberedAnswer
from groups.models import Group

BODY = {"kind": "guild", "name": "Otters"}
KEY = {"idempotency-key": "a key"}


def test_a_repeat_replays_the_first_answer(api):
    first = api.post("/v1/groups", BODY, headers=KEY)
    api.patch(f"/v1/groups/{first.body['id']}", {"name": "Renamed"}).ok()
    again = api.post("/v1/groups", BODY, headers=KEY)
    assert (again.status, again.body, again.headers["idempotent-replayed"]) == (201, first.body, "true")
    assert Group.objects.count() == 1


def test_an_empty_answer_and_a_refusal_are_replayed_too(api, group):
    for _ in range(2):
        answer = api.delete(f"/v1/groups/{group}?hard=true", headers=KEY)
        assert (answer.status, answer.body) == (204, None)
    api.post("/v1/bans", {"userId": "ada"}).ok()
    founding, other_key = {**BODY, "creatorUserId": "ada"}, {"idempotency-key": "another"}
    assert api.post("/v1/groups", founding, headers=other_key).error == (403, "banned")
    api.delete("/v1/bans/ada").ok()
    assert api.post("/v1/groups", founding, headers=other_key).error == (403, "banned")
    assert not Group.objects.exists()


@pytest.mark.parametrize(
    ("path", "body"),
    [("/v1/groups", {**BODY, "name": "Herons"}), ("/v1/groups?x=1", BODY), ("/v1/bans", BODY)],
)
def test_the_same_key_with_another_request_is_a_conflict(api, path, body):
    api.post("/v1/groups", BODY, headers=KEY).ok()
    assert api.post(path, body, headers=KEY).error == (409, "idempotency_conflict")


def test_games_do_not_share_keys(api, outsider):
    assert [game.post("/v1/groups", BODY, headers=KEY).ok()["gameId"] for game in (api, outsider)] == [
        api.game_id,
        outsider.game_id,
    ]


def test_a_key_is_forgotten_after_a_day(api, travel):
    first = api.post("/v1/groups", BODY, headers=KEY).ok()
    travel(hours=23)
    forget_old_answers()
    assert api.post("/v1/groups", BODY, headers=KEY).ok() == first
    travel(hours=2)
    assert api.post("/v1/groups", BODY, headers=KEY).ok()["id"] != first["id"]
    travel(hours=25)
    forget_old_answers()
    assert not RememberedAnswer.objects.exists()


def test_the_write_and_its_answer_commit_together(api):
    def fail(execute, sql, *rest):
        if sql.startswith('UPDATE "games_rememberedanswer"'):
            raise OperationalError("the server went away")
        return execute(sql, *rest)

    with connection.execute_wrapper(fail):
        assert api.post("/v1/groups", BODY, headers=KEY).status == 503
    assert not Group.objects.exists()
    assert api.post("/v1/groups", BODY, headers=KEY).status == 201


@pytest.mark.parametrize("key", ["", "k" * 256])
def test_a_key_has_a_length_limit(api, key):
    assert api.post("/v1/groups", BODY, headers={"idempotency-key": key}).message.startswith(
        "Idempotency-Key:"
    )
