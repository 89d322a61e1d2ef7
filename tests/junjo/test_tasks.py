from datetime import timedelta

import pytest

from junjo.tasks import Task, run_if_due
from tests.support.races import race


@pytest.mark.django_db(transaction=True)
def test_one_of_many_processes_runs_a_task_each_period(travel):
    runs = []
    task = Task("count", lambda: runs.append(1), timedelta(hours=1))
    for expected in (1, 2):
        race(lambda _: run_if_due(task), range(6))
        assert len(runs) == expected
        travel(minutes=61)


def test_a_failed_run_is_tried_again_when_its_lease_ends(db, travel):
    with pytest.raises(ZeroDivisionError):
        run_if_due(Task("flaky", lambda: 1 / 0))
    assert not run_if_due(Task("flaky", list))
    travel(minutes=6)
    assert run_if_due(Task("flaky", list))
