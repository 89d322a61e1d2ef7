import os
import signal
import subprocess
import sys
from contextlib import ExitStack
from datetime import timedelta
from subprocess import PIPE

import psutil
import pytest
from django.db import OperationalError, connection
from model_bakery import baker
from prometheus_client.parser import text_string_to_metric_families

from events.models import Delivery, DeliveryStatus, WebhookEndpoint
from events.webhooks.services import dismiss_failures
from games.models import Player
from junjo import clock
from junjo.models import Job
from players.services.presence import connect, renew_lease
from tests.support.servers import ROOT, wait_for
from tests.support.streams import listen


def samples(admin):
    families = text_string_to_metric_families(admin.get("/metrics").ok().decode())
    return [sample for family in families for sample in family.samples]


def total(admin, name, **labels):
    return sum(s.value for s in samples(admin) if s.name == name and labels.items() <= s.labels.items())


def test_metrics_take_the_admin_token_and_nothing_else(admin, api, anonymous, settings):
    assert admin.get("/metrics").headers["content-type"].startswith("text/plain; version=0.0.4")
    assert anonymous.get("/metrics").error == (401, "invalid_admin_token")
    assert api.get("/metrics").error == (401, "invalid_admin_token")
    settings.ADMIN_TOKEN = ""
    assert admin.get("/metrics").error == (401, "invalid_admin_token")


def test_the_backlog_is_the_pending_deliveries(admin, api, travel):
    now = clock.now()
    travel(to=now)
    assert total(admin, "junjo_webhook_backlog") == total(admin, "junjo_webhook_overdue_seconds") == 0
    endpoint = baker.make(WebhookEndpoint, game_id=api.game_id)
    for due_in in (-90, 30):
        baker.make(Delivery, endpoint=endpoint, next_attempt_at=now + timedelta(seconds=due_in))
    for status in (DeliveryStatus.DELIVERED, DeliveryStatus.FAILED):
        baker.make(Delivery, endpoint=endpoint, status=status)
    assert total(admin, "junjo_webhook_backlog") == 2
    assert total(admin, "junjo_webhook_overdue_seconds") == 90
    assert total(admin, "junjo_database_up") == 1


def test_a_scrape_outlives_the_database(admin):
    def fail(*_):
        raise OperationalError("the server has gone")

    with connection.execute_wrapper(fail):
        values = {sample.name: sample.value for sample in samples(admin)}
    assert values["junjo_database_up"] == 0
    assert len(values) > 1
    assert "junjo_webhook_backlog" not in values


def test_labels_never_come_from_the_caller(server):
    game = server.new_game()
    for number in range(3):
        game.get(f"/v1/groups/marker{number}")
        game.get(f"/v1/marker{number}")
        game.get(f"/marker{number}")
        game.get(f"/static/marker{number}.css")
        game.get(f"/console/marker{number}")
    for method in ("PROPFIND", "MKCOL", "PURGE"):
        game.request(method, "/v1/whoami")
    wait_for(lambda: total(server.admin, "junjo_http_requests_total", method="OTHER") == 3)
    labels = {value for sample in samples(server.admin) for value in sample.labels.values()}
    assert {"/v1/groups/{groupId}", "/static/{file}", "unmatched"} <= labels
    assert [label for label in labels if "marker" in label or "(" in label or label == "PURGE"] == []


def test_every_worker_is_counted_and_a_dead_one_keeps_its_requests_but_not_its_streams(server):
    game = server.new_game()
    group = game.group()
    workers = wait_for(lambda: len(found := psutil.Process(server.process.pid).children()) == 2 and found)
    roles = {"method": "GET", "route": "/v1/groups/{groupId}/roles"}

    with ExitStack() as streams:
        for paused in workers:  # So that the other one takes the connections.
            paused.suspend()
            streams.callback(lambda worker=paused: worker.is_running() and worker.resume())
            for _ in range(5):
                game.get(f"/v1/groups/{group}/roles").ok()
            streams.enter_context(listen(game, group))
            paused.resume()
        wait_for(lambda: total(server.admin, "junjo_open_streams") == 2)
        assert total(server.admin, "junjo_http_requests_total", **roles, status="200") == 10
        assert total(server.admin, "junjo_http_request_duration_seconds_count", **roles) == 10

        os.kill(workers[0].pid, signal.SIGKILL)
        wait_for(lambda: not workers[0].is_running())
        wait_for(lambda: total(server.admin, "junjo_open_streams") == 1)
        assert total(server.admin, "junjo_http_requests_total", **roles) == 10
    wait_for(lambda: total(server.admin, "junjo_open_streams") == 0)


@pytest.mark.processes
def test_a_server_removes_its_own_folder_and_those_of_the_killed(tmp_path):
    script = """
import sys
from junjo.metrics_folder import metrics_folder
with metrics_folder():
    import junjo.metrics
    print(flush=True)
    sys.stdin.read()
"""

    def start():
        options = {"cwd": ROOT, "env": {**os.environ, "TMPDIR": str(tmp_path)}}
        process = subprocess.Popen([sys.executable, "-c", script], stdin=PIPE, stdout=PIPE, **options)
        process.stdout.readline()
        return process

    with start() as killed:
        (abandoned,) = tmp_path.iterdir()
        with start():
            (living,) = set(tmp_path.iterdir()) - {abandoned}
            killed.kill()
            killed.wait()
            with start():
                assert (abandoned.exists(), living.exists()) == (False, True)
    assert list(tmp_path.iterdir()) == []


def test_the_gauges_show_what_waits_for_someone(admin, api):
    names = ["webhook_failed_deliveries", "webhook_disabled_endpoints", "connected_players", "open_reports"]
    names = [f"junjo_{name}" for name in (*names, "waiting_jobs", "failing_jobs")]
    assert [total(admin, name) for name in names] == [0] * 6

    endpoint = baker.make(WebhookEndpoint, game_id=api.game_id)
    baker.make(Delivery, 3, endpoint=endpoint, status=DeliveryStatus.FAILED)
    baker.make(WebhookEndpoint, game_id=api.game_id, disabled_at=clock.now(), disabled_by_failures=True)
    baker.make(WebhookEndpoint, game_id=api.game_id, disabled_at=clock.now())
    api.post("/v1/presence", {"online": ["ada", "bo"]}).ok()
    for _ in range(2):
        connect(api.game_id, renew_lease(None), [Player.objects.get(user_id="ada").id])
    api.acting_as("ada").post("/v1/reports", {"userId": "bo", "category": "spam"}).ok()
    baker.make(Job, 2, failures=iter([0, 3]), due_at=clock.now() - timedelta(minutes=5))

    assert [total(admin, name) for name in names] == [3, 1, 1, 1, 2, 1]
    assert total(admin, "junjo_job_overdue_seconds") >= 300
    assert total(admin, "junjo_database_size_bytes") > 100_000

    dismiss_failures(endpoint, until=clock.now())
    assert total(admin, "junjo_webhook_failed_deliveries") == 0
    failed_again = Delivery.objects.filter(id=endpoint.deliveries.first().id)
    failed_again.update(last_attempt_at=clock.now() + timedelta(seconds=1))
    assert total(admin, "junjo_webhook_failed_deliveries") == 1
