import threading
from datetime import timedelta

import pytest
from django.db import transaction

from deployment.background import LOOPS, TASKS
from groups.models import Override
from groups.services import expiry
from junjo import clock, tasks
from junjo.jobs import JobRun, finish_job, job_kind, runs, save_progress
from junjo.jobs.kinds import JOB_KINDS
from junjo.jobs.scheduler import JobScheduler, forget_finished_jobs
from junjo.models import Job, TaskLease
from junjo.tasks import run_if_due
from tests.support.races import race


@pytest.fixture(autouse=True)
def one_step_a_turn(monkeypatch):
    monkeypatch.setattr(runs, "TURN_SECONDS", 0)
    # Most jobs here are of made-up games.
    monkeypatch.setattr(runs, "OBSOLETE_JOB_CHECKS", [])
    yield
    for name in [name for name in JOB_KINDS if name.startswith("test-")]:
        del JOB_KINDS[name]


def counting(name, log, **options):
    """Each step stores a row, which can be stored only once, together with its progress."""

    @job_kind(f"test-{name}", **options)
    def count(job):
        while job.done < job.total:
            with transaction.atomic():
                TaskLease.objects.create(name=f"{job.id} {job.done}", due_at=clock.now())
                job.done += 1
                save_progress(job)
            log.append(f"{job.game_id} {name}")
            yield

    return count


def run_all():
    scheduler = JobScheduler()
    while Job.objects.filter(finished_at=None).exists():
        scheduler.work(10, threading.Event())


def test_games_take_turns_however_many_jobs_each_has(db):
    log = []
    for name in "abc":
        counting(name, log).start("busy", total=4)
    counting("d", log).start("quiet", total=3)
    run_all()
    assert [entry.split()[0] for entry in log[:6]] in (["busy", "quiet"] * 3, ["quiet", "busy"] * 3)
    assert sorted([entry for entry in log if "busy" in entry][:3]) == ["busy a", "busy b", "busy c"]
    assert (len(log), Job.objects.count()) == (15, 0)


def test_a_dead_runners_job_goes_on_and_the_runner_cannot_come_back(db, travel):
    log = []
    job = counting("a", log, is_followed=True).start("game", total=5)
    stalled, heir = JobRun(job.id), JobRun(job.id)
    stalled.take_turn(), stalled.take_turn(), heir.take_turn()
    assert Job.objects.get().done == len(log) == 2

    travel(seconds=11)
    heir.take_turn()
    TaskLease.objects.all().delete()
    stalled.take_turn()
    assert (Job.objects.get().done, TaskLease.objects.count()) == (3, 0)

    heir.release()
    finish_job(job.id)
    assert (*Job.objects.values_list("status", "done").get(), len(log)) == ("done", 5, 5)
    assert forget_finished_jobs() == 0
    travel(days=8)
    assert forget_finished_jobs() == 1


def test_a_job_that_waits_for_its_turn_keeps_its_lease(db, travel):
    job = counting("a", []).start("game", total=5)
    run = JobRun(job.id)
    run.take_turn()
    travel(seconds=8)
    runs.renew_leases([run.job])
    travel(seconds=8)
    JobRun(job.id).take_turn()
    assert Job.objects.get().done == 1


@pytest.mark.parametrize(("max_failures", "status"), [(2, "failed"), (None, "running")])
def test_a_failing_job_is_tried_again_later(db, travel, max_failures, status):
    @job_kind("test-failing", is_followed=True, max_failures=max_failures)
    def failing(job):
        yield 1 / 0

    job = failing.start("game")
    for _ in range(2):
        travel(seconds=2)
        with pytest.raises(ZeroDivisionError):
            JobRun(job.id).take_turn()
        JobRun(job.id).take_turn()  # Too soon, so it does not raise.
    assert Job.objects.get().status == status


def test_a_job_that_fails_as_it_is_taken_up_is_not_taken_for_done(db):
    run = JobRun(job_kind("test-early")(lambda job: 1 / 0).start("game").id)
    with pytest.raises(ZeroDivisionError):
        run.take_turn()
    assert (run.take_turn(), Job.objects.count()) == (runs.POLL_SECONDS, 1)


@pytest.mark.django_db(transaction=True)
def test_racers_start_one_job_and_do_each_step_once():
    log = []
    kind = counting("a", log)
    (job_id,) = set(race(lambda _: kind.start("game", "subject", total=5).id, range(4)))
    race(lambda _: finish_job(job_id), range(4))
    assert (len(log), Job.objects.count()) == (5, 0)


def test_one_games_expiries_do_not_wait_for_anothers(api, outsider, travel, monkeypatch):
    grant = {"grant": True, "expiresAt": clock.iso(clock.now() + timedelta(hours=1))}
    for game, count in (api, 6), (outsider, 1):
        group = game.group(creatorUserId="ada")
        for number in range(count):
            game.post(f"/v1/groups/{group}/members/ada/permissions/key-{number}", grant).ok()
    monkeypatch.setattr(expiry, "BATCH_SIZE", 1)
    travel(hours=2)
    expiry.sweep_expired_grants.schedule()
    scheduler = JobScheduler()
    scheduler.work(0, threading.Event())
    scheduler.give_turn(), scheduler.give_turn()
    assert list(Override.with_expired.values_list("member__group__game_id", flat=True)) == [api.game_id] * 5


def test_every_periodic_task_runs_to_its_end(api, group, caplog):
    assert sum(map(run_if_due, TASKS))
    assert Job.objects.exists()
    JobScheduler().work(30, threading.Event())
    assert (Job.objects.count(), caplog.records) == (0, [])


@pytest.mark.parametrize("is_demo", [False, True])
def test_only_the_demo_has_the_task_that_awards_trophies(settings, monkeypatch, is_demo):
    settings.SERVES_DEMO, names = is_demo, []
    monkeypatch.setattr(tasks, "run_forever", lambda chosen, stop: names.extend(task.name for task in chosen))
    LOOPS["tasks"](threading.Event())
    assert ("demo-trophies" in names) == is_demo


def test_a_task_is_looked_at_as_often_as_it_is_due():
    assert [task.name for task in TASKS if task.look_every_seconds > task.every.total_seconds()] == []
