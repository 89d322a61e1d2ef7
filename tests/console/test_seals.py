from types import SimpleNamespace

from audit.models import AuditEntry, Operation
from audit.seals.checkpoints import read_checkpoint
from audit.seals.retention import retention_days
from audit.seals.status import verify_logs
from console.views import url
from junjo.jobs import finish_job
from tests.audit.seals.support import keep_for, seal
from tests.console.opened import OpenedForm
from tests.console.support import Visitor, words
from tests.console.test_confinement import confined


def test_a_failed_verification_shows_on_the_home_page_until_one_passes(api, outsider, admin, group, owner):
    keep_for(admin, api, 7).ok()
    assert "Entries sealed0" in owner.read("seals", api.game_id)
    seal()
    entry = AuditEntry.objects.get()
    AuditEntry.objects.update(action="group.deleted")
    Operation.objects.update(actor="nobody")
    verify_logs()

    assert "The audit log of A game failed its last verification" in owner.read("index")
    assert "The operations log failed" in owner.read("index")
    assert entry.id in owner.read("seals", api.game_id)
    assert Operation.objects.get().id in owner.read("operations-seals")
    stranger = confined("owner", SimpleNamespace(game=outsider.game_id))
    assert "failed" not in stranger.read("index") + stranger.read("operations-seals")

    entry.save()
    owner.send("seals-verify", api.game_id)
    assert "Running" in owner.read("seals", api.game_id)
    assert "data-poll" in owner.get(url("seals", api.game_id)).text
    finish_job(verify_logs.running().get().id)
    assert "Passed" in owner.read("seals", api.game_id)
    assert "The audit log of" not in owner.read("index")


def test_a_viewer_downloads_one_games_checkpoint(api, outsider, group):
    outsider.group()
    seal()
    response = Visitor.signed_in("viewer").get(url("checkpoint", api.game_id))
    assert [head["gameId"] for head in read_checkpoint(response.content)["chains"]] == [api.game_id]


def test_retention_first_says_how_many_entries_will_go(api, group, travel):
    api.member(group, "ada")
    travel(days=10)
    api.member(group, "bo")
    owner, address = Visitor.signed_in("owner"), url("retention-edit", api.game_id)
    assert "retention_days" in OpenedForm(owner, address).send(retention_days=6).context["view"].form.errors

    asking = OpenedForm(owner, address).send_and_reopen(retention_days=7)
    assert "2 entries from before" in words(asking.response)
    assert retention_days(api.game_id) is None
    asking.send()
    assert retention_days(api.game_id) == 7
    OpenedForm(owner, address).send(retention_days="")
    assert retention_days(api.game_id) is None
