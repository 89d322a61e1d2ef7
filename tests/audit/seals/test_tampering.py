"""The rows of the manual's table of intruders, and what must not be mistaken for one."""

import json
import threading
from datetime import timedelta
from hashlib import sha256

import pytest
from django.db import connection, transaction

from audit.models import AuditEntry, Chain, Leaf, Seal, SealKind, UnsealedEntry
from audit.seals import pruning
from audit.seals.chains import add_seal
from audit.seals.checkpoints import make_checkpoint
from audit.seals.keys import public_key
from audit.seals.logs import ENTRIES, read_entries
from games.deletion import delete_game, purge_deleted_games
from games.models import Game
from junjo.db.saving import save_fields
from junjo.errors import BadRequest, NotFound
from tests.audit.seals import auditor
from tests.audit.seals.support import keep_for, problems, prune, report_of, seal, sql, verifyaudit
from tests.support.database import every_row, tables_holding
from tests.support.races import race
from tests.support.servers import wait_for

ADA = "ada-lovelace"

on_postgresql = pytest.mark.skipif(connection.vendor != "postgresql", reason="needs TEST_DATABASE_URL")


@pytest.fixture
def kick(api, group):
    """The id of the third of four entries, each of which has a seal of its own."""
    seal()
    api.member(group, ADA)
    seal()
    api.post(f"/v1/groups/{group}/members/{ADA}/kick", {"reason": "spam", "actorUserId": "bo"}).ok()
    seal()
    api.member(group, "cy")
    seal()
    return api.audit(group)[2]["id"]


def blame_another(entry_id):
    AuditEntry.objects.filter(id=entry_id).update(actor_name="innocent")


def seal_anew(api):
    """Throw the chain away, and have the entries sealed as they now are."""
    Leaf.objects.all().delete()
    Seal.objects.all().delete()
    Chain.objects.filter(log=f"game:{api.game_id}").update(has_backlog=True)
    seal()


def test_the_command_counts_and_writes_nothing(api, outsider, group, kick, tmp_path):
    api.delete("/v1/users/bo").ok()
    (file := tmp_path / "checkpoint.json").write_text(json.dumps(make_checkpoint(), indent=3))
    before = list(every_row())

    status, output = verifyaudit("--game", "A game", "--checkpoint", file, "-v", 2)

    assert status == 0
    assert output.endswith("OK: 4 verified, 1 not yet sealed, 1 rewritten by erasure, 0 pruned.\n")
    assert "an erasure rewrote 1 entry" in output
    assert "The seals count from 2" in output
    assert outsider.game_id not in output
    assert list(every_row()) == before


def test_the_command_names_what_differs(api, outsider, kick):
    blame_another(kick)
    status, output = verifyaudit()
    assert (status, output.count("PROBLEM"), output.count(kick)) == (1, 1, 1)
    assert verifyaudit("--game", outsider.game_id).status == 0


def test_the_command_refuses_bad_arguments(api, kick, tmp_path):
    file, checkpoint = tmp_path / "checkpoint.json", make_checkpoint()
    with pytest.raises(BadRequest, match="cannot read"):
        verifyaudit("--checkpoint", file)
    with pytest.raises(NotFound):
        verifyaudit("--game", "No such game")
    for text in ("", "[]", "{}"):
        file.write_text(text)
        with pytest.raises(BadRequest, match="not a checkpoint"):
            verifyaudit("--checkpoint", file)
    file.write_text(json.dumps(checkpoint | {"chains": []}))
    with pytest.raises(BadRequest, match="has been changed"):
        verifyaudit("--checkpoint", file)


def test_an_edit_with_its_hash_made_again(kick):
    blame_another(kick)
    leaf, [entry] = Leaf.objects.get(entry_id=kick), read_entries(ENTRIES, [kick])
    Leaf.objects.filter(id=leaf.id).update(content=entry.content_hash(leaf.salt))
    [problem] = problems()
    assert problem.startswith("Entry 3 is not as sealed")


def test_an_entry_removed_with_its_leaf_and_its_seal(kick):
    for rows in (
        AuditEntry.objects.filter(id=kick),
        Leaf.objects.filter(seal=3),
        Seal.objects.filter(number=3),
    ):
        rows.delete()
    [problem] = problems()
    assert problem.startswith("Seal 3 is missing, after entry 2")


def test_the_oldest_entries_removed_as_if_by_retention(api, kick, settings):
    AuditEntry.objects.filter(id__in=Leaf.objects.filter(seal__lt=3).values("entry_id")).delete()
    Leaf.objects.filter(seal__lt=3).update(entry_id=None, salt=None, pruned_by=4)
    assert len(problems()) == 2
    second = Seal.objects.get(number=2)
    Leaf.objects.filter(seal__lt=3).delete()
    Seal.objects.filter(number__lt=3).delete()
    assert problems()[0].startswith("Seals 1 to 2 are missing")

    own, settings.AUDIT_KEY = settings.AUDIT_KEY, "an intruder's key"
    through = {"through": 2, "throughHash": sha256(second.statement.encode()).hexdigest(), "throughSize": 2}
    add_seal(second.chain, SealKind.TRIM, cause="pruning", until="", **through)
    settings.AUDIT_KEY = own
    api.group()
    seal()
    [problem] = problems()
    assert "not this server's key" in problem


def test_an_entry_slipped_in_past_the_queue(api, admin, kick, travel):
    entry = AuditEntry.objects.get(id=kick)
    entry.id = "slipped-in"
    entry.save(force_insert=True)
    UnsealedEntry.objects.all().delete()
    keep_for(admin, api, 7).ok()
    travel(days=9)
    assert prune(api).skipped == 1
    assert problems() == ["The entry slipped-in is in no seal and waits for none, so it was added."]


def test_entries_that_swap_places(kick):
    for old, new in (3, 0), (4, 3), (0, 4):
        Leaf.objects.filter(position=old).update(position=new, seal=new)
    assert len(problems()) == 2


def test_only_a_checkpoint_shows_the_newest_seals_cut_off_with_their_entries(kick):
    checkpoint = make_checkpoint()
    Seal.objects.filter(number__gte=3).delete()
    assert "no seal covers 2" in problems()[0]
    cut = list(Leaf.objects.filter(seal__gte=3).values_list("entry_id", flat=True))
    Leaf.objects.filter(seal__gte=3).delete()
    assert len(problems()) == 2
    AuditEntry.objects.filter(id__in=cut).delete()
    assert problems() == []
    assert problems(checkpoint)[0].startswith("The chain ends at seal 2 and entry 2")


def test_a_whole_game_taken_away_shows_against_a_checkpoint(kick):
    checkpoint = make_checkpoint()
    for model in AuditEntry, Leaf, Seal, Chain:
        model.objects.all().delete()
    assert problems(checkpoint)[0].startswith("The chain ends at seal 0")


def test_the_key_does_not_help_against_a_checkpoint(api, kick):
    checkpoint = make_checkpoint()
    blame_another(kick)
    seal_anew(api)
    for _ in range(4):
        api.group()
        seal()
    assert problems() == []
    assert problems(checkpoint)[0].startswith("Seal 4 is not the one in the checkpoint")


@pytest.mark.parametrize("through", [4, 5])
def test_the_key_cannot_prune_what_a_checkpoint_covers_without_counting_it(api, kick, through):
    checkpoint = make_checkpoint()
    [head], chain = checkpoint["chains"], Chain.objects.get()
    for _ in range(through - 4):
        add_seal(chain, SealKind.ERASURE, rewritten=[])
    last = Seal.objects.get(number=through)
    cut = {"through": through, "throughHash": sha256(last.statement.encode()).hexdigest(), "throughSize": 0}
    add_seal(chain, SealKind.TRIM, size=0, cause="pruning", until=head["sealedAt"], **cut)
    for rows in Seal.objects.filter(number__lte=through), Leaf.objects.all(), AuditEntry.objects.all():
        rows.delete()
    assert (report_of(api).pruned, problems()) == (0, [])
    assert problems(checkpoint)[0].startswith("Seal 4 is not the one in the checkpoint")
    assert not auditor.agrees(sql, checkpoint)


def test_a_chain_made_anew_with_another_key_is_not_taken_for_a_change_of_key(api, kick, settings):
    own, settings.AUDIT_KEY = settings.AUDIT_KEY, "an intruder's key"
    seal_anew(api)
    settings.AUDIT_KEY = own
    api.group()
    seal()
    assert "Otherwise these seals are forged" in problems()[0]


def test_a_change_of_key(api, kick, settings):
    old, checkpoint = public_key(), make_checkpoint()
    settings.AUDIT_KEY = "a new key"
    api.delete(f"/v1/users/{ADA}").ok()
    seal()
    [problem] = problems()
    assert old in problem
    assert "JUNJO_AUDIT_OLD_PUBLIC_KEYS" in problem
    assert problems(checkpoint) == []
    settings.AUDIT_OLD_PUBLIC_KEYS = [old]
    assert problems() == []
    assert "From seal 5" in report_of(api).notes[0]


def test_erasure_leaves_no_hash_that_confirms_a_guess(api, kick):
    [old], salt = read_entries(ENTRIES, [kick]), Leaf.objects.get(entry_id=kick).salt
    assert tables_holding(old.content_hash(salt)) == ["audit_leaf"]

    api.delete(f"/v1/users/{ADA}").ok()

    assert tables_holding(ADA) == tables_holding("spam") == tables_holding(salt) == []
    for remaining in [None, *Leaf.objects.values_list("salt", flat=True)]:
        assert tables_holding(old.content_hash(remaining)) == []
    assert Leaf.objects.get(entry_id=kick).fixed == old.fixed_hash()
    assert (report_of(api).erased, problems()) == (2, [])


def test_erasure_does_not_hide_an_edit(api, kick):
    blame_another(kick)
    api.delete(f"/v1/users/{ADA}").ok()
    api.delete("/v1/users/bo").ok()
    assert tables_holding(ADA) == []
    [problem] = problems()
    assert kick in problem
    assert "had been changed before it was erased" in problem


def test_an_edit_made_while_an_erasure_writes_is_not_sealed_with_it(api, kick, monkeypatch):
    def save_and_edit(row, **values):  # As a trigger could.
        save_fields(row, **values)
        if row.pk == kick:
            blame_another(kick)

    monkeypatch.setattr("audit.seals.erasure.save_fields", save_and_edit)
    api.delete(f"/v1/users/{ADA}").ok()
    [problem] = problems()
    assert kick in problem


@on_postgresql
def test_an_edit_that_commits_while_an_erasure_waits_for_its_row(transactional_db, api, kick):
    is_edited = threading.Event()

    def edit():
        with transaction.atomic():
            AuditEntry.objects.filter(id=kick).update(payload={"memberId": "another"})
            is_edited.set()
            waiting = "SELECT 1 FROM pg_locks WHERE pg_backend_pid() = ANY(pg_blocking_pids(pid))"
            wait_for(lambda: sql(waiting), "the erasure")

    def erase():
        assert is_edited.wait(30)
        api.delete(f"/v1/users/{ADA}").ok()

    race(lambda work: work(), [edit, erase])
    [problem] = problems()
    assert "had been changed before it was erased" in problem


def test_an_erasure_cannot_be_undone_from_a_backup(api, kick):
    entry, leaf = AuditEntry.objects.get(id=kick), Leaf.objects.get(entry_id=kick)
    api.delete(f"/v1/users/{ADA}").ok()
    entry.save()
    leaf.save()
    [problem] = problems()
    assert "no longer shows its erasure" in problem


def test_pruning_leaves_an_edited_entry_until_it_is_put_right(api, admin, kick, travel):
    original = AuditEntry.objects.get(id=kick)
    blame_another(kick)
    keep_for(admin, api, 7).ok()
    travel(days=9)
    job = prune(api)
    assert (job.done, job.skipped, AuditEntry.objects.get().id) == (3, 1, kick)
    assert kick in problems()[0]
    original.save()
    assert (prune(api).done, problems()) == (1, [])


def test_an_entry_backdated_for_the_moment_in_which_a_pruning_chooses(api, admin, kick, monkeypatch):
    entry, choose = AuditEntry.objects.get(id=kick), pruning.sizes_of

    def choose_and_restore(*arguments):
        entry.save()
        return choose(*arguments)

    monkeypatch.setattr(pruning, "sizes_of", choose_and_restore)
    keep_for(admin, api, 7).ok()
    AuditEntry.objects.filter(id=kick).update(created_at=entry.created_at - timedelta(days=9))
    job = prune(api)
    assert (job.done, job.skipped, AuditEntry.objects.count()) == (0, 1, 4)


@on_postgresql
def test_an_entry_moved_to_the_same_date_before_the_year_one(kick):
    moved = "((created_at AT TIME ZONE 'UTC')::text || '+00 BC')::timestamptz"
    sql(f"UPDATE audit_auditentry SET created_at = {moved} WHERE id = %s", kick)
    assert kick in problems()[0]


def test_seals_swapped_for_the_moment_of_a_pruning(api, admin, kick, travel, settings):
    """The pruning is real, and so is its signature. It was shown an edited entry with a seal to match."""
    genuine = [*Seal.objects.all(), *Leaf.objects.all()]
    checkpoint = make_checkpoint()
    blame_another(kick)
    leaf, [entry] = Leaf.objects.get(entry_id=kick), read_entries(ENTRIES, [kick])
    Leaf.objects.filter(id=leaf.id).update(content=(content := entry.content_hash(leaf.salt)))
    third = Seal.objects.get(number=3)
    digest = sha256(f"{leaf.fixed} {content}\n".encode()).hexdigest()
    Seal.objects.filter(id=third.id).update(
        statement=json.dumps(json.loads(third.statement) | {"digest": digest})
    )
    keep_for(admin, api, 7).ok()
    travel(days=9)
    assert prune(api).done == 4
    for row in genuine:
        row.save(update_fields=["statement" if isinstance(row, Seal) else "content"])
    [problem] = problems(checkpoint)
    assert "had been changed before it was pruned" in problem


@pytest.mark.skipif(connection.vendor != "sqlite", reason="PostgreSQL's columns have types")
@pytest.mark.parametrize(
    "edit",
    [
        "audit_auditentry SET group_id = CAST(group_id AS BLOB)",
        "audit_auditentry SET created_at = replace(created_at, ' ', 'T')",
        "audit_auditentry SET payload = CAST(x'ff' AS TEXT)",
        "audit_leaf SET salt = x'00'",
        "audit_leaf SET erased_by = 'x'",
        "audit_seal SET size = 'x' WHERE number = 2",
        "audit_seal SET statement = x'00'",
        "audit_seal SET statement = '[1]'",
    ],
)
def test_a_value_of_the_wrong_type_fails_without_a_traceback(kick, edit):
    sql(f"UPDATE {edit}")
    assert verifyaudit().status == 1


def test_a_deleted_game_leaves_one_seal_that_says_so(api, kick):
    checkpoint, game = make_checkpoint(), Game.objects.get(id=api.game_id)
    api.group()
    delete_game(game)
    for _ in purge_deleted_games.steps(purge_deleted_games.start(game.id)):
        assert problems(checkpoint) == []
        seal()

    assert (Seal.objects.count(), Leaf.objects.count(), AuditEntry.objects.count()) == (1, 0, 0)
    assert auditor.agrees(sql, checkpoint)
    status, output = verifyaudit("--game", game.id)
    assert status == 0
    assert "the game was deleted, with all of its" in output


def test_a_game_that_is_deleted_before_its_first_seal_gets_none(api, group):
    game = Game.objects.get(id=api.game_id)
    api.member(group, ADA)
    delete_game(game)
    steps = purge_deleted_games.steps(purge_deleted_games.start(game.id))
    queued = list(UnsealedEntry.objects.all())
    next(steps)
    queued[-1].save()  # A long queue takes several steps.
    seal()
    list(steps)
    assert (Seal.objects.count(), AuditEntry.objects.count(), problems()) == (0, 0, [])


def test_a_deleted_game_that_is_imported_again_carries_its_chain_on(api, kick):
    game, entry = Game.objects.get(id=api.game_id), AuditEntry.objects.filter(actor=None).first()
    delete_game(game)
    purge_deleted_games()
    game.save()
    entry.save()
    seal()
    assert (report_of(api).verified, report_of(api).pruned, problems()) == (1, 4, [])
