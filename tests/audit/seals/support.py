import json
from contextlib import suppress
from io import StringIO
from typing import NamedTuple

from django.core.management import call_command
from django.db import connection

from audit.seals.logs import Log
from audit.seals.reports import LogReport
from audit.seals.retention import prune_old_entries
from audit.seals.sealing import seal_batch
from audit.seals.verification import all_logs, verification_steps
from audit.seals.waiting import waiting_logs
from junjo.models import Job


def seal():
    for log in waiting_logs():
        while seal_batch(log):
            pass


def keep_for(admin, api, days):
    body = {"config": {"audit": {"retentionDays": days}}}
    return admin.patch(f"/v1/admin/games/{api.game_id}/config", body)


def prune(api):
    """Returns the job, with its counts."""
    job = Job(game_id=api.game_id)
    for _ in prune_old_entries.steps(job):
        pass
    return job


def report_of(log, checkpoint=None):
    report = LogReport(log if isinstance(log, Log) else Log.of_game(log.game_id))
    for _ in verification_steps(report, checkpoint):
        pass
    return report


def problems(checkpoint=None):
    return [problem for log in all_logs(checkpoint) for problem in report_of(log, checkpoint).problems]


class Verdict(NamedTuple):
    status: int
    output: str


def verifyaudit(*arguments):
    output = StringIO()
    with suppress(SystemExit):
        call_command("verifyaudit", *map(str, arguments), stdout=output)
        return Verdict(0, output.getvalue())
    return Verdict(1, output.getvalue())


def seal_deployment(deployment):
    """Seal a real deployment's logs. Returns the file of a checkpoint."""
    sealed = deployment.run("auditcheckpoint")
    assert sealed.returncode == 0, sealed.stderr
    (file := deployment.folder / "checkpoint.json").write_text(sealed.stdout)
    return file


def assert_verifies(deployment, checkpoint):
    """Every entry that the checkpoint covers, and there are some. Returns the report's last line."""
    result = deployment.run("verifyaudit", "--checkpoint", checkpoint)
    assert result.returncode == 0, result.stdout + result.stderr
    verdict = result.stdout.splitlines()[-1]
    covered = sum(head["size"] for head in json.loads(checkpoint.read_text())["chains"])
    assert int(verdict.split()[1]) >= covered > 0
    return verdict


def sql(statement, *params):
    """As someone who can write to the database."""
    with connection.cursor() as cursor:
        cursor.execute(statement, params)
        return cursor.fetchall() if cursor.description else None
