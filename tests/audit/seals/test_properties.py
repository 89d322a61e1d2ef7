"""Whatever the product does, the logs verify. Whatever one edit does, they do not."""

import random
import re
from contextlib import suppress
from datetime import datetime, timedelta
from pathlib import Path

import pytest
from django.db import IntegrityError, connection
from django.db.models import DateTimeField

from audit.models import AuditEntry, Leaf, Operation, Seal
from audit.operations.purge import purge
from audit.seals import pruning, sealing
from audit.seals.checkpoints import make_checkpoint
from audit.seals.logs import OPERATIONS_LOG
from audit.seals.sealing import seal_logs
from games.actors import COMMAND_LINE
from games.privacy import running_erasure
from groups.privacy.erasure import begin_erasure
from junjo import clock
from junjo.jobs import kinds
from junjo.jobs.kinds import JOB_KINDS
from tests.audit.seals import auditor
from tests.audit.seals.support import keep_for, problems, prune, report_of, seal, sql
from tests.support.client import segment
from tests.support.routes import undone

pytestmark = pytest.mark.one_database

PLAYERS = [f"player-{name}" for name in ("ada", "bo", "çé", "李雷", "eve")]
STEPS = 45


class Crash(BaseException):
    pass


class Studio:
    def __init__(self, seed, api, admin, travel):
        self.chance, self.api, self.admin, self.travel = random.Random(seed), api, admin, travel
        self.groups = [api.group()]
        keep_for(admin, api, 7).ok()

    def step(self):
        steps = [*[self.write] * 5, self.report, self.wait, self.hard_delete]
        work = [seal_logs, seal_logs, self.erase, self.erase, self.purge, lambda: prune(self.api)]
        if (chosen := self.chance.choice(steps + work)) in work and self.chance.random() < 0.5:
            self.crash_in(chosen)
        else:
            chosen()

    def crash_in(self, work):
        """At one of its writes."""
        left = self.chance.randrange(8)

        def count_down(execute, statement, *arguments):
            nonlocal left
            if statement.startswith(("INSERT", "UPDATE", "DELETE")) and (left := left - 1) == -1:
                raise Crash
            return execute(statement, *arguments)

        with connection.execute_wrapper(count_down), suppress(Crash):
            work()

    def write(self):
        group, (player, other) = self.chance.choice(self.groups), self.chance.sample(PLAYERS, 2)
        if not any(running_erasure(self.api.game_id, user_id) for user_id in (player, other)):
            self.api.member(group, player)
            body = {"reason": f'"{other}" said so\n\x7f\u2028 ☂', "actorUserId": other}
            self.api.post(f"/v1/groups/{group}/members/{segment(player)}/kick", body).ok()

    def report(self):
        entry = {"action": "player.ban", "actor": "api:ops", "targetType": "player", "status": "success"}
        self.api.post("/api/audit-logs", entry | {"targetName": self.chance.choice(PLAYERS)}).ok()

    def wait(self):
        self.travel(days=self.chance.choice([2, 8]))

    def hard_delete(self):
        self.api.delete(f"/v1/groups/{self.groups.pop()}?hard=true").ok()
        self.groups.append(self.api.group())

    def erase(self):
        player = self.chance.choice(PLAYERS)
        begin_erasure(self.api.game_id, player, actor=COMMAND_LINE)
        if job := running_erasure(self.api.game_id, player):
            for _ in JOB_KINDS[job.kind].steps(job):
                pass
            job.delete()

    def purge(self):
        purge(clock.now() - timedelta(days=self.chance.choice([1, 9])), actor=COMMAND_LINE)


def changed(chance, field, value):
    if isinstance(value, datetime):
        return clock.for_sql(value + timedelta(microseconds=chance.choice([-1, 1000])))
    if value is not None and field.null and chance.random() < 0.3:
        return None
    if field.get_internal_type().endswith("IntegerField"):
        return (value or 0) + chance.choice([-1, 1, 5000])
    at = chance.randrange(len(value or "x"))
    return value[:at] + ("0" if value[at] != "0" else "1") + value[at + 1 :] if value else "x"


def edits(chance):
    """For each table that holds proof or what is proved, one of each column, and one deletion."""
    for model in AuditEntry, Operation, Seal, Leaf:
        table, keys = model._meta.db_table, sorted(model.objects.values_list("pk", flat=True))
        yield model, f"DELETE FROM {table} WHERE id = %s", [chance.choice(keys)]
        for field in model._meta.concrete_fields:
            if field is not model._meta.auto_field:
                key = chance.choice(keys)
                [(value,)] = sql(f'SELECT "{field.column}" FROM {table} WHERE id = %s', key)
                if isinstance(field, DateTimeField):
                    value = getattr(model.objects.get(pk=key), field.name)
                value = 999_999 if field.name == "chain" else changed(chance, field, value)
                yield model, f'UPDATE {table} SET "{field.column}" = %s WHERE id = %s', [value, key]


@pytest.mark.parametrize("seed", range(3))
def test_the_logs_verify_until_anything_is_edited(seed, api, admin, travel, monkeypatch):
    monkeypatch.setattr(sealing, "BATCH_SIZE", 4)
    monkeypatch.setattr(pruning, "BATCH_SIZE", 3)
    monkeypatch.setattr(kinds.time, "sleep", lambda seconds: None)
    studio, checkpoint = Studio(seed, api, admin, travel), make_checkpoint()
    for number in range(STEPS):
        studio.step()
        assert problems(checkpoint) == []
        assert auditor.agrees(sql, checkpoint)
        if number % 15 == 0:
            checkpoint = make_checkpoint()

    # So that there is some of everything to edit.
    for step in (studio.report, seal, lambda: travel(days=8), studio.write, studio.report, seal):
        step()
    for step in (lambda: prune(api), studio.purge, *[studio.write, seal, studio.erase] * 4, seal):
        step()
    game, checkpoint = report_of(api), make_checkpoint()
    assert min(game.verified, game.erased, game.pruned, report_of(OPERATIONS_LOG).verified) > 0
    assert problems(checkpoint) == []

    for model, statement, params in edits(studio.chance):
        with suppress(IntegrityError), undone():
            sql(statement, *params)
            found = " ".join(problems(checkpoint))
            where = params[-1] if model in (AuditEntry, Operation) else r"[Ss]eals? \d|number \d|[Ee]ntry \w"
            assert re.search(where, found), (statement, params, found)
            assert not auditor.agrees(sql, checkpoint), (statement, params)


def test_the_second_verifier_is_short_and_stands_alone():
    source = Path(auditor.__file__).read_text()
    assert len(source.splitlines()) < 100
    assert set(re.findall(r"^(?:from|import) (\w+)", source, re.M)) == {
        "json",
        "datetime",
        "hashlib",
        "cryptography",
    }
