from datetime import UTC, datetime, timedelta
from io import StringIO
from types import SimpleNamespace

import pytest
from django.core.management import call_command
from django.db import OperationalError, connection

from audit.models import Operation
from audit.operations.purge import apply_retention
from junjo.clock import MILLISECOND
from junjo.db import batches
from junjo.errors import Invalid
from tests.audit.operations_support import LOGS, blamed, entry, logs, names, refusal, report

CUT = datetime(2027, 3, 1, tzinfo=UTC)
PURGE = f"{LOGS}/purge?before=2027-03-01"


@pytest.fixture
def aged(api, travel):
    """Five entries from just before the cut, and one exactly on it."""
    travel(to=CUT - MILLISECOND)
    api.post(LOGS, [entry(targetName="old")] * 5).ok()
    travel(to=CUT)
    report(api, targetName="kept")


def test_a_dry_run_only_counts(admin, aged):
    answer = admin.delete(f"{PURGE}&dryRun=true").ok()
    assert answer == {"deletedCount": 5, "before": "2027-03-01T00:00:00.000Z", "dryRun": True}
    assert len(logs(admin)) == 6


def test_a_purge_deletes_what_is_older_and_records_itself(admin, aged):
    details = {"deletedCount": 5, "before": "2027-03-01T00:00:00.000Z"}
    assert admin.delete(PURGE).ok() == details | {"dryRun": False}
    record, kept = logs(admin)
    assert kept["targetName"] == "kept"
    expected = {"action": "audit.purge", "actor": "api:admin", "targetType": "audit", "details": details}
    assert expected.items() <= record.items()


def test_purging_everything_leaves_its_own_entry_and_the_groups_logs(admin, api, group):
    report(api)
    assert admin.delete(f"{LOGS}/purge?before=9999-01-01").ok()["deletedCount"] == 1
    assert [found["action"] for found in logs(admin)] == ["audit.purge"]
    assert api.actions(group) == ["group.created"]


def test_writers_get_in_between_batches_and_keep_their_entries(
    transactional_db, admin, api, aged, monkeypatch
):
    def write_in_the_pause(seconds):
        assert not connection.in_atomic_block
        report(api, targetName="meanwhile")

    monkeypatch.setattr(batches, "BATCH_SIZE", 2)
    monkeypatch.setattr("junjo.jobs.kinds.time", SimpleNamespace(sleep=write_in_the_pause))
    assert admin.delete(f"{LOGS}/purge?before=9999-01-01").ok()["deletedCount"] == 6
    assert names(api) == ["meanwhile"] * 3


def test_a_purge_that_breaks_off_is_recorded(admin, aged, monkeypatch):
    def fail(seconds):
        raise OperationalError("database is locked")

    monkeypatch.setattr("junjo.jobs.kinds.time", SimpleNamespace(sleep=fail))
    assert refusal(admin.delete(PURGE)) == (503, "UNAVAILABLE")
    assert len(logs(admin, "action=audit.purge&status=failure")) == 1


def test_a_refused_purge_is_recorded_and_deletes_nothing(admin, api, aged):
    assert refusal(api.delete(PURGE)) == (403, "FORBIDDEN")
    assert refusal(api.delete(f"{PURGE}&dryRun=true")) == (403, "FORBIDDEN")
    assert blamed(admin.delete(f"{LOGS}/purge")) == "before"
    assert blamed(admin.delete(f"{LOGS}/purge?before=last+week")) == "before"
    assert blamed(admin.delete(f"{PURGE}&dryRun=yes")) == "dryRun"
    failures = logs(admin, "action=audit.purge&status=failure")
    assert [found["actor"] for found in failures] == ["api:admin"] * 3 + [f"api:{api.token[:19]}"]
    assert len(logs(api)) == 6


def test_the_command_purges(transactional_db, admin, aged):
    def run(*arguments):
        call_command("purgeoperations", *arguments, stdout=(output := StringIO()))
        return output.getvalue()

    assert run("--before=2027-03-01", "--dry-run").startswith("Would delete 5 entries")
    with pytest.raises(Invalid, match="before: must be an ISO 8601"):
        run("--before=March")
    assert run("--before=2027-03-01") == "Deleted 5 entries from before 2027-03-01T00:00:00.000Z\n"
    assert [found["status"] for found in logs(admin, "action=audit.purge&actor=cli:local")] == [
        "success",
        "failure",
    ]


def test_retention_is_off_until_it_is_set(admin, aged, travel, settings):
    travel(to=CUT + timedelta(days=30))
    apply_retention()
    assert Operation.objects.count() == 6
    settings.OPERATIONS_RETENTION_DAYS = 30
    apply_retention()
    apply_retention()
    assert [found["actor"] for found in logs(admin)] == ["system:retention", "cli:local"]
