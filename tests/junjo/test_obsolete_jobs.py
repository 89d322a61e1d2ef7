import pytest

from audit.models import Operation
from games.actors import Actor
from games.deletion import delete_game, purge_deleted_games
from games.models import Game
from games.privacy import running_erasure
from groups.privacy.erasure import begin_erasure
from junjo.jobs import JobRun, finish_job
from junjo.jobs.kinds import JOB_KINDS, JobKind
from junjo.models import Job


def purge(game_id):
    delete_game(Game.objects.get(id=game_id))
    purge_deleted_games()


@pytest.mark.parametrize(("is_followed", "left"), [(False, []), (True, ["failed"])])
def test_a_job_is_retried_only_until_its_game_is_purged(api, travel, monkeypatch, is_followed, left):
    def failing(job):
        yield 1 / 0

    monkeypatch.setitem(JOB_KINDS, "test", kind := JobKind("test", failing, list, is_followed, None))
    job = kind.start(api.game_id)
    with pytest.raises(ZeroDivisionError):
        finish_job(job.id)
    purge(api.game_id)
    travel(seconds=2)

    assert JobRun(job.id).take_turn() is None
    assert list(Job.objects.values_list("status", flat=True)) == left


def test_an_erasure_reaches_the_operations_log_after_its_game_is_purged(admin, api, group):
    api.member(group, "ada")
    admin.post(f"/v1/admin/games/{api.game_id}/groups/{group}/members/ada/kick").ok()
    assert "ada" in Operation.objects.values_list("target_name", flat=True)
    begin_erasure(api.game_id, "ada", actor=Actor.console("root"))
    purge(api.game_id)

    finish_job(running_erasure(api.game_id, "ada").id)

    assert "ada" not in Operation.objects.values_list("target_name", flat=True)
