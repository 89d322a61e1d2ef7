"""Filters take what the screen shows, and lists show what an operator would otherwise have to guess."""

from datetime import timedelta

from console.views import url
from events.models import Delivery, WebhookEndpoint
from games.actors import COMMAND_LINE
from games.models import ApiKey
from junjo import clock
from players.services.profiles import update_profile
from tests.console.opened import OpenedForm
from tests.console.support import Visitor, told, words
from tests.console.test_activity import exported
from tests.console.test_confirmations import said

END = "2999-01-01T10:00:00Z"


def offered(visitor, route, *ids, **query):
    return [value for value, _ in visitor.get(url(route, *ids), query).json()["options"]]


def test_the_audit_log_is_filtered_by_what_it_shows(world, viewer):
    ApiKey.objects.update(name="EU servers")
    Visitor.signed_in("moderator", "Mia").send("member-kick", world.member)

    def found(**query):
        return [(row["action"], row["doneBy"]) for row in exported(viewer, world.game, **query)]

    for typed in ("Mia", "mia ", "web:mia", "the operator Mia"):
        assert found(actor=typed) == [("member.kicked", "the operator Mia")], typed
    for typed in ("eu servers", "the key EU servers", ApiKey.objects.get().prefix):
        assert {by for _, by in found(actor=typed)} == {"the key EU servers"}, typed
    update_profile(world.game, "ada", display_name="Little Heron", actor=COMMAND_LINE)
    assert found(actor=" ADA ") == found(actor="little heron") == found(actor="ada") != []
    assert found(target="Bob ") == [("member.banned", "the key EU servers")]
    assert [action for action, _ in found(target="cook")] == ["role.created"]
    assert [action for action, _ in found(target="voles")] == ["group.deleted", "group.created"]
    assert found(actor="nobody") == []
    assert offered(viewer, "suggest-actors", world.game, q="mi") == ["Mia", "the admin API"]
    assert offered(viewer, "suggest-targets", world.game, q="ott") == ["Otters"]


def test_the_operations_log_is_filtered_by_what_it_shows_and_names_a_deleted_game(world, owner):
    Visitor.signed_in("moderator", "Mia").send("group-rename", world.group, name="Minks")

    def found(**query):
        return [entry.action for entry in owner.get(url("operations"), query).context["page"]]

    for query in (
        {"actor": "mia"},
        {"actor": "WEB:MIA "},
        {"target_name": "otters"},
        {"target_type": "Group"},
    ):
        assert found(**query) == ["group.update"], query
    assert offered(owner, "suggest-operations", column="actor", q="mia") == ["web:Mia"]
    owner.send("game-delete", world.game, confirmation="Riverlands")
    assert "Riverlands Deleted" in owner.read("operations", actor="mia")


def test_audit_lines_tell_of_an_owner_an_end_and_a_revocation(world, owner):
    api = world.api
    api.put(f"{world.path}/owner", {"userId": "ada"}).ok()
    api.post(f"{world.path}/members/ada/permissions/junjo.chat", {"grant": False, "expiresAt": END}).ok()
    by_game, by_operator = (api.invitation(world.group, targetUserId=user) for user in ("eve", "fay"))
    api.delete(f"/v1/invitations/{by_game['code']}").ok()
    owner.send("invitation-revoke", by_operator["id"])
    page = owner.read("audit", world.game)
    for line in (
        'owner null "ada"',
        "was denied junjo.chat in Otters until 1 Jan 2999, 10:00",
        "eve was invited to Otters Since revoked",
        "The invitation of fay to Otters was revoked by the operator owner",
    ):
        assert line in page
    assert page.count("Since revoked") == 2


def test_lists_say_who_banned_and_why_who_is_muted_and_who_owns(world, owner):
    api = world.api
    api.put(f"{world.path}/owner", {"userId": "ada"}).ok()
    api.post(f"{world.path}/members/ada/permissions/junjo.chat", {"grant": False, "expiresAt": END}).ok()
    assert "Muted until 1 Jan 2999, 10:00" in owner.read("members", world.group)
    assert "Active Owner" in owner.read("player", world.player)
    owner.send("member-ban", world.member, reason="Spam")
    Visitor.signed_in("moderator", "mia").send("player-ban", world.player, reason="Fraud")
    assert "For good, by the operator owner: Spam" in owner.read("members", world.group, status="banned")
    assert "Banned byThe operator owner ReasonSpam" in owner.read("member", world.member)
    assert "by the operator mia" in owner.read("bans", world.game, q="ada")
    assert "by the key jk_" in owner.read("bans", world.game, q="dee")
    page = owner.read("player", world.player)
    assert ("FraudBy the operator mia" in page, "SpamBy the operator owner" in page) == (True, True)


def test_a_deleted_group_is_found_by_its_id_and_nothing_in_it_reads_as_in_force(world, viewer):
    world.api.delete(world.path).ok()
    assert "Otters Deleted" in viewer.read("groups", world.game, q=f"{world.group} ", show="live")
    for route, everything in ("game-members", {"status": "all"}), ("game-invitations", {"show": "all"}):
        assert "Otters" not in viewer.read(route, world.game)
        assert "Otters Deleted" in viewer.read(route, world.game, **everything)
    for route in ("members", "member", "player"):
        assert "Group deleted" in words(viewer.get(world.url(route)))
    world.api.delete(f"{world.path}?hard=true").ok()
    assert "the id of Otters, which was deleted for good" in viewer.read("groups", world.game, q=world.group)


def test_the_tester_trims_and_offers_near_matches(world, viewer):
    def tested(user, key):
        return viewer.read("tester", world.game, user=user, group="Otters", permission=key)

    assert "ada has map.read" in tested("ada ", " map.read")
    assert "never seen that id. Did you mean ada map.read" in tested("Ada", "Map.read")
    assert "Otters" in viewer.read("groups", world.game, kind="GUILD")


def test_a_test_during_a_pause_says_when_it_will_go(world, owner):
    WebhookEndpoint.objects.update(rate_limited_until=clock.now() + timedelta(hours=1))
    assert "after the pause that the receiver has asked for" in said(
        OpenedForm(owner, world.url("webhook-test"))
    )
    assert "Nothing is sent until" in owner.read("webhook", world.endpoint)


def test_sending_again_counts_what_was_waiting_too(world, owner):
    WebhookEndpoint.objects.update(disabled_at=clock.now(), disabled_by_failures=True)
    waiting = Delivery.objects.count()
    assert f"{waiting} waiting deliveries will be sent now" in said(
        OpenedForm(owner, world.url("webhook-recover"))
    )


def test_failed_deliveries_stay_in_sight_until_they_are_sent_or_dismissed(world, owner, travel, case):
    def end(deliveries, status):
        travel(seconds=1)
        return deliveries.update(status=status, next_attempt_at=None, last_attempt_at=clock.now())

    failed = end(Delivery.objects.all(), "failed")
    told(owner, owner.post(world.url("webhook-test")))
    end(Delivery.objects.filter(status="pending"), "delivered")
    assert f"has not received {failed} events" in owner.read("index")
    assert f"{failed} undelivered" in owner.read("webhooks", world.game)
    with case("sent"):
        assert said(OpenedForm(owner, world.url("webhook-recover"))).startswith(f"{failed} failed deliveries")
        assert "has not received" not in owner.read("index")
    dismissal = OpenedForm(owner, world.url("webhook-dismiss"))
    end(Delivery.objects.filter(id=world.delivery), "failed")
    assert said(dismissal) == f"{failed - 1} failed deliveries were dismissed."
    assert "1 event failed" in owner.read("webhook", world.endpoint)
