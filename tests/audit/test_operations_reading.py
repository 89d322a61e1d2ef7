import random
from collections import Counter
from datetime import UTC, datetime, timedelta
from urllib.parse import urlencode

import pytest
from django.db import OperationalError

from audit.operations import views
from audit.operations.actions import OperationAction
from audit.operations.recording import recorded
from games.actors import ADMIN_API
from junjo.clock import iso
from tests.audit.operations_support import LOGS, blamed, entry, logs, names, refusal, report

START = datetime(2027, 3, 1, tzinfo=UTC)
CHOICES = {
    "action": ["server.start", "server.stop", "player.ban"],
    "actor": ["cli:local", "web:Zoë", "web:zoë"],
    "targetType": ["server", "player"],
    "targetName": ["a_b", "a%", "a b&c"],
    "status": ["success", "failure"],
}


@pytest.fixture
def history(api, outsider, travel):
    """Seeded entries of two games, several to a millisecond, newest first."""
    chance, stored = random.Random(4), []
    for step in range(12):
        travel(to=START + timedelta(milliseconds=step))
        batch = [{name: chance.choice(values) for name, values in CHOICES.items()} for _ in range(6)]
        stored += chance.choice([api, outsider]).post(LOGS, batch).ok()
    return stored[::-1]


def test_the_list_starts_with_the_newest_fifty(admin, history):
    assert admin.get(LOGS).ok() == {"logs": history[:50], "total": 72, "limit": 50, "offset": 0}


def test_pages_neither_skip_nor_repeat(admin, history):
    assert [found for at in range(0, 80, 5) for found in logs(admin, f"limit=5&offset={at}")] == history
    far = admin.get(f"{LOGS}?limit=1000&offset={2**53 - 1}").ok()
    assert (far["logs"], far["total"]) == ([], 72)


def test_filters_agree_with_plain_python(admin, history):
    chance = random.Random(5)
    choices = CHOICES | {
        name: sorted({found[name] for found in history}) for name in ("gameId", "reportedBy")
    }
    for size in [1] * 20 + [2, 3] * 10:
        wanted = {name: chance.choice(choices[name]) for name in chance.sample(list(choices), size)}
        expected = [found for found in history if wanted.items() <= found.items()]
        page = admin.get(f"{LOGS}?limit=7&{urlencode(wanted)}").ok()
        assert (page["logs"], page["total"]) == (expected[:7], len(expected))


def test_a_period_includes_both_ends(admin, history):
    first, last = iso(START + timedelta(milliseconds=3)), iso(START + timedelta(milliseconds=5))
    expected = [found for found in history if first <= found["timestamp"] <= last]
    assert len(expected) == 18
    assert logs(admin, f"from={first}&to={last}") == expected
    assert logs(admin, f"from=2027-03-01T02:00:00.003%2B02:00&to={last}") == expected
    assert logs(admin, f"from={last}&to={first}") == []
    assert logs(admin, "from=0001-01-01&to=9999-12-31T23:59:59.999Z&limit=100") == history


def test_stats_agree_with_plain_python(admin, history):
    since = iso(START + timedelta(milliseconds=4))
    counted = [found for found in history if found["timestamp"] >= since]
    statuses = Counter(found["status"] for found in counted)
    assert admin.get(f"{LOGS}/stats?from={since}").ok() == {
        "totalLogs": 48,
        "successCount": statuses["success"],
        "failureCount": statuses["failure"],
        "byAction": Counter(found["action"] for found in counted),
        "byActor": Counter(found["actor"] for found in counted),
        "byStatus": statuses,
    }


def test_stats_of_nothing_name_both_statuses(admin):
    assert admin.get(f"{LOGS}/stats").ok()["byStatus"] == {"success": 0, "failure": 0}


def test_a_key_sees_only_its_game(api, outsider, admin):
    own, foreign = report(api, targetName="own"), report(outsider, targetName="foreign")
    report(admin, targetName="of no game")
    with recorded(ADMIN_API, OperationAction.PLAYER_KICK, "player", "kicked", game_id=api.game_id):
        pass
    assert names(api) == ["kicked", "own"]
    assert names(api, f"gameId={outsider.game_id}") == []
    assert api.get(f"{LOGS}/stats").ok()["totalLogs"] == 2
    assert api.get(f"{LOGS}/{own['id']}").ok() == own
    assert refusal(api.get(f"{LOGS}/{foreign['id']}")) == (404, "NOT_FOUND")
    assert admin.get(f"{LOGS}/{foreign['id'].upper()}").ok() == foreign


@pytest.mark.parametrize(
    "query",
    [
        *("limit=0", "limit=1001", "limit=ten", "limit=", "offset=-1", "offset=1.5", f"offset={10**30}"),
        *("action=server", "action=%ff", "status=ok", "actor=%00", "targetName=%ff", "reported=1"),
        *("from=yesterday", "to=2027-02-30", "from=0001-01-01T00:00%2B10:00", "to=10000-01-01"),
    ],
)
def test_a_bad_parameter_is_named(admin, query):
    assert blamed(admin.get(f"{LOGS}?{query}")) == query.partition("=")[0]


def test_a_bad_action_is_told_the_valid_ones(admin):
    assert admin.get(f"{LOGS}?action=nap").body["error"] == {
        "code": "INVALID_PARAMETER",
        "message": "Invalid action filter: nap",
        "details": {"parameter": "action", "validValues": list(OperationAction)},
    }
    assert blamed(admin.get(f"{LOGS}/stats?to=soon")) == "to"


@pytest.mark.parametrize("path", ["/", "/nothing", "/a/b", "/%00", "/%E6%97%A5", "/%ff", "/purge", "/a%0A"])
def test_an_unknown_path_has_this_error_shape(admin, anonymous, path):
    assert refusal(admin.get(LOGS + path)) == (404, "NOT_FOUND")
    assert refusal(anonymous.post(LOGS + path)) == (401, "UNAUTHORIZED")


def test_an_entry_cannot_be_changed_or_deleted(admin):
    stored = report(admin)
    for method in ("PUT", "PATCH", "DELETE"):
        assert refusal(admin.request(method, f"{LOGS}/{stored['id']}", entry())) == (404, "NOT_FOUND")
    assert logs(admin) == [stored]


@pytest.mark.parametrize(
    ("fault", "expected"), [(ValueError, (500, "INTERNAL_ERROR")), (OperationalError, (503, "UNAVAILABLE"))]
)
def test_a_fault_has_this_error_shape_and_tells_nothing(admin, monkeypatch, fault, expected):
    def fail(entries):
        raise fault("private")

    monkeypatch.setattr(views, "stats_of", fail)
    answer = admin.get(f"{LOGS}/stats")
    assert refusal(answer) == expected
    assert "private" not in str(answer.body)
