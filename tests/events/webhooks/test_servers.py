"""Deliveries by real processes."""

import psutil
import pytest

from tests.support.deliveries import log_of
from tests.support.receivers import Receiver, hang
from tests.support.servers import wait_for

pytestmark = pytest.mark.postgresql


def test_two_workers_send_each_event_once_beside_hanging_endpoints(server, receiver):
    api = server.new_game()
    group = api.group()
    receiver.subscribe(api)
    with Receiver(hang) as hanging:
        for _ in range(5):
            hanging.subscribe(api)
        api.post(f"/v1/groups/{group}/bulk-invite", raw="\n".join(map(str, range(100))).encode()).ok()
        receiver.wait_for_requests(100)
        hanging.wait_for_requests(80)
        assert max(worker.num_threads() for worker in psutil.Process(server.process.pid).children()) < 25
    assert sorted(int(event["invitation"]["targetUserId"]) for event in receiver.events) == list(range(100))
    assert "/hook" not in server.output


def test_a_worker_killed_while_sending_loses_nothing(deployment, receiver):
    worker = deployment.start("worker", WEBHOOK_ALLOW_PRIVATE_HOSTS=1)
    api = deployment.serve(JUNJO_BACKGROUND_WORK=0, WEBHOOK_ALLOW_PRIVATE_HOSTS=1).new_game()
    receiver.answer, endpoint = hang, receiver.subscribe(api)
    api.member(api.group(), "ann")
    receiver.wait_for_requests(1)
    worker.kill()
    receiver.answer = 200
    successor = deployment.start("worker", WEBHOOK_ALLOW_PRIVATE_HOSTS=1)
    wait_for(lambda: log_of(api, endpoint, "status=delivered"), "the lease to run out")
    first, second = receiver.events
    assert first == second
    assert successor.stop() == 0
