import threading

import pytest
from django.db import OperationalError

from deployment import status
from events.webhooks import heartbeat
from junjo import __version__, clock


@pytest.fixture
def just_started(transactional_db, monkeypatch):
    monkeypatch.setattr(heartbeat, "_ran_at", clock.now())
    monkeypatch.setattr(heartbeat, "_look_at", clock.now())


def test_the_root_names_the_server(anonymous):
    assert anonymous.get("/").ok() == {"name": "junjo-server", "version": __version__}


def test_the_root_sends_a_browser_to_the_console(anonymous):
    answer = anonymous.get("/", headers={"accept": "text/html,*/*;q=0.8"})
    assert (answer.status, answer.headers["location"]) == (302, "/console/")
    assert "Accept" in answer.headers["vary"]


def test_a_real_server_is_healthy_and_knows_a_new_key(server):
    assert server.api().get("/healthz").ok()["status"] == "ok"
    game = server.new_game()
    assert game.get("/v1/whoami").ok()["gameId"] == game.game_id


def test_a_silent_delivery_loop_degrades_health_after_a_minute(anonymous, just_started, travel):
    assert anonymous.get("/healthz").ok()["webhookWorker"] == {"ok": True}
    travel(to=heartbeat.last_here() + 60_001 * clock.MILLISECOND)
    answer = anonymous.get("/healthz")
    assert (answer.status, answer.body["status"], answer.body["db"]) == (503, "degraded", {"ok": True})
    assert answer.body["webhookWorker"]["ageMs"] == 60_001


def test_a_loop_in_another_process_counts(anonymous, just_started, travel, monkeypatch):
    started = heartbeat.last_here()
    travel(minutes=5)
    heartbeat.beat()
    monkeypatch.setattr(heartbeat, "_ran_at", started)
    assert anonymous.get("/healthz").status == 200


def test_the_heartbeat_is_seldom_written(just_started, travel, django_assert_num_queries):
    travel(to=clock.now())
    heartbeat.beat()
    travel(to=clock.now() + heartbeat.SHARE_EVERY / 2)
    with django_assert_num_queries(0):
        heartbeat.beat()
    travel(to=clock.now() + heartbeat.SHARE_EVERY / 2)
    heartbeat.beat()
    assert heartbeat.last_shared() == clock.now()


def test_a_database_that_fails_or_freezes_degrades_health(anonymous, just_started, monkeypatch):
    def fail():
        raise OperationalError("password for db.internal")

    thawed = threading.Event()
    monkeypatch.setattr(status, "DATABASE_SECONDS", 0.1)
    for query in fail, thawed.wait:
        monkeypatch.setattr(heartbeat, "last_shared", query)
        answer = anonymous.get("/healthz")
        assert (answer.status, answer.body["db"]["ok"]) == (503, False)
        assert "db.internal" not in answer.body["db"]["reason"]
    thawed.set()
