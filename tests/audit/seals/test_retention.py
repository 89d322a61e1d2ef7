import gzip
import json
from datetime import UTC, datetime, timedelta
from io import StringIO

import pytest
from django.core.management import call_command

from audit.models import AuditEntry, AuditSettings, Leaf, Operation, Seal
from audit.seals import pruning
from audit.seals.checkpoints import make_checkpoint
from audit.seals.logs import OPERATIONS_LOG
from audit.seals.retention import prune_old_entries, pruned_before
from groups.models import Invitation
from junjo.errors import Invalid, Unavailable
from junjo.models import Job
from tests.audit.seals.support import keep_for, problems, prune, report_of, seal

HOUR = datetime(2031, 3, 1, 12, tzinfo=UTC)


@pytest.fixture
def aged(api, outsider, admin, travel):
    """Five entries from just before the hour and one on it, 30 days and 59 minutes ago. Returns those."""
    travel(to=HOUR - timedelta(seconds=1))
    group = api.group()
    outsider.group()
    for number in range(4):
        api.member(group, f"player-{number}")
    travel(to=HOUR)
    api.member(group, "kept")
    travel(to=HOUR + timedelta(days=30, minutes=59))
    keep_for(admin, api, 30).ok()
    return api.audit(group)


def test_the_setting(api, admin):
    def read():
        return admin.get(f"/v1/admin/games/{api.game_id}/config").ok()["config"]["audit"]

    assert read() == {"retentionDays": None}
    for bad in (6, 0, -1, 7.5, "30", True, 10**9):
        assert "retentionDays" in keep_for(admin, api, bad).message
    assert keep_for(api, api, 7).status == 401
    assert keep_for(admin, api, 7).ok()["config"]["audit"] == read() == {"retentionDays": 7}
    assert prune_old_entries.running().get().game_id == api.game_id
    keep_for(admin, api, None).ok()
    assert read() == {"retentionDays": None}


def test_it_prunes_one_games_entries_up_to_a_whole_hour(api, outsider, aged):
    assert pruned_before(api.game_id) is None
    assert prune_old_entries() == 5
    assert api.audit(aged[0]["groupId"]) == aged[5:]
    assert (pruned_before(api.game_id), pruned_before(outsider.game_id)) == (HOUR, None)
    assert AuditEntry.objects.filter(game_id=outsider.game_id).count() == 1
    assert (report_of(api).verified, report_of(api).pruned, problems()) == (1, 5, [])


def test_fewer_days_written_straight_into_the_database_count_as_seven(api, group, travel):
    AuditSettings.objects.create(game_id=api.game_id, retention_days=0)
    travel(days=6)
    assert prune_old_entries() == 0


def test_taking_the_setting_back_stops_the_job(api, admin, aged, monkeypatch):
    monkeypatch.setattr(pruning, "BATCH_SIZE", 2)
    job = Job(game_id=api.game_id)
    for _ in prune_old_entries.steps(job):
        if job.done:
            keep_for(admin, api, 365).ok()
    assert (job.done, pruned_before(api.game_id), problems()) == (2, HOUR, [])


def test_seals_go_after_their_entries_so_that_nothing_grows(api, admin, group, travel):
    keep_for(admin, api, 7).ok()
    seal()
    first, sizes = make_checkpoint(), []
    for week in range(5):
        api.member(group, f"player-{week}")
        seal()
        last = make_checkpoint()
        travel(days=8)
        prune(api)
        sizes.append(Seal.objects.filter(chain__log__startswith="game").count())

    assert sizes == [2] * 5
    assert not Leaf.objects.filter(chain__log__startswith="game").exists()
    assert (report_of(api).pruned, report_of(api, last).notes, problems(last)) == (6, [], [])
    assert "proves nothing" in report_of(api, first).notes[0]


def test_entries_are_in_the_archive_before_they_go(api, admin, aged, settings, tmp_path):
    settings.AUDIT_ARCHIVE_DIR = blocked = tmp_path / "archive"
    blocked.touch()
    with pytest.raises(Unavailable, match="JUNJO_AUDIT_ARCHIVE_DIR"):
        prune(api)
    assert admin.delete("/api/audit-logs/purge?before=2040-01-01").status == 503
    assert report_of(api).verified == 6
    blocked.unlink()
    operations = sorted(Operation.objects.values_list("id", flat=True))

    prune(api)
    admin.delete("/api/audit-logs/purge?before=2040-01-01").ok()

    def lines(folder):
        [file] = (blocked / folder).glob("*/*")
        assert file.name.endswith(".jsonl.gz")
        return [json.loads(line) for line in gzip.decompress(file.read_bytes()).splitlines()]

    assert lines(f"game-{api.game_id}") == [entry | {"gameId": api.game_id} for entry in aged[:5]]
    assert sorted(line["id"] for line in lines("operations")) == operations
    assert (report_of(OPERATIONS_LOG).pruned, problems()) == (2, [])


def test_an_invitation_to_a_deleted_role_stays_unusable(api, admin, group, travel):
    role = api.role(group)
    api.invitation(group, roleId=role, targetUserId="ada")
    sound = api.invitation(group, targetUserId="bo")
    api.delete(f"/v1/roles/{role}").ok()
    keep_for(admin, api, 7).ok()
    travel(days=9)
    prune(api)
    assert not AuditEntry.objects.exists()
    assert Invitation.objects.usable().get().id == sound["id"]


def test_the_command(transactional_db, api, aged):
    def run(*arguments):
        call_command("auditretention", "--game", "A game", *arguments, stdout=(output := StringIO()))
        return output.getvalue().removeprefix("A game ")

    assert run("--days=7", "--dry-run").endswith("for 7 days, so 6 entries would be pruned.\n")
    assert run() == "keeps its audit entries for 30 days, so 5 entries will be pruned.\n"
    with pytest.raises(Invalid, match="retentionDays"):
        run("--days=6")
    assert run("--forever") == run() == "keeps its audit entries for ever.\n"
    assert Operation.objects.get(actor="cli:local").details == {"config": {"audit": {"retentionDays": None}}}
