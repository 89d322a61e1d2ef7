"""Refusals, and edits that leave alone what the operator did not touch."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection

from console import invite_links
from console.screens import home
from events.models import Delivery
from games.models import Game, Player
from groups.models import Invitation
from groups.privacy import erasure
from tests.console.support import body, last_operation, words
from tests.support.database import tables_holding

pytestmark = pytest.mark.one_database


def test_a_refusal_by_the_apis_rules_is_beside_its_field_and_keeps_what_was_typed(world, owner):
    typed = {
        "name": "x" * 121,
        "kind": "crew",
        "visibility": "secret",
        "metadata": '{"a": 1}',
        "max_members": 0,
    }
    response = owner.send("group-create", world.game, **typed)
    assert response.context["view"].form.errors == {
        "name": ["Must be at most 120 characters."],
        "max_members": ["Must be an integer from 1 to 2147483647."],
    }
    for kept in ('value="crew"', '"secret" selected', "{&quot;a&quot;: 1}", "x" * 121):
        assert kept in body(response)
    assert (last_operation().action, last_operation().status) == ("group.create", "failure")


def test_a_refusal_is_shown_and_logged(world, owner, case):
    for route, thing, form, reason in [
        ("role-create", "group", {"name": "Scout", "priority": 1}, "already has a role of that name"),
        ("role-create", "group", {"name": "A", "priority": 1, "color": "red"}, "Must be like #ff5050"),
        ("role-delete", "role", {}, "still hold this role"),
        ("member-add", "group", {"user_id": "dee"}, "banned from this game"),
        ("member-add", "deleted", {"user_id": "eve"}, "Group not found"),
        ("member-kick", "banned_member", {}, "no longer an active member"),
        ("member-ban", "member", {"expires_at": "2001-01-01T10:00"}, "Must be in the future"),
        ("member-edit", "member", {"metadata": "{oops"}, "Must be valid JSON"),
        ("member-edit", "member", {"metadata": "[1]"}, "Must be a JSON object"),
        ("parent-set", "parent", {"other": "pups"}, "already below this one"),
        ("parent-set", "group", {"other": "Voles"}, "That group is deleted"),
        ("relationship-set", "group", {"other": "Otters", "type": "a"}, "relationship with itself"),
        ("webhook-create", "game", {"url": "ftp://example.com/", "format": "junjo"}, "valid http://"),
        ("player-erase", "player", {"confirmation": "yes"}, "That is not the word"),
    ]:
        with case(reason):
            response = owner.send(route, getattr(world, thing), **form)
            assert reason in words(response)
            assert reason.lower() in last_operation().error_message.lower()


def test_a_name_that_two_groups_share_picks_neither(world, owner):
    twin = world.api.group(name="LEAGUE")
    assert "Several groups have that name" in words(owner.send("parent-set", world.child, other="League"))
    offered = owner.get(world.url("suggest-groups"), {"q": "e"}).json()["options"]
    assert [value for value, _ in offered] == [world.parent, twin, "Otters"]


def test_another_games_group_cannot_be_picked(world, owner, outsider):
    assert "no group with that name" in words(owner.send("parent-set", world.group, other=outsider.group()))


def test_an_edit_keeps_what_the_game_changed_while_the_form_was_open(world, owner):
    shown = {"name": "Otters", "visibility": "public", "metadata": '{\r\n  "motto": ""\r\n}'}
    opened = {f"initial-{name}": value for name, value in shown.items()}
    world.api.patch(
        world.path, {"metadata": {"level": 2}, "visibility": "secret", "passcode": "hunter2"}
    ).ok()
    owner.send("group-edit", world.group, **opened, **shown | {"name": "Minks"})
    group = world.api.get(world.path).ok()
    assert (group["name"], group["visibility"], group["metadata"]) == ("Minks", "secret", {"level": 2})
    assert group["hasPasscode"]
    assert world.api.audit(world.group)[-1]["payload"] == {
        "before": {"name": "Otters"},
        "after": {"name": "Minks"},
    }


def test_a_passcode_is_set_and_removed_and_never_logged(world, owner):
    form = {"name": "Otters", "visibility": "public"}
    owner.send("group-edit", world.group, **form, passcode="open sesame")
    assert world.api.post(f"{world.path}/join", {"userId": "eve", "passcode": "open sesame"}).status == 201
    assert "Must be empty" in words(
        owner.send("group-edit", world.group, **form, passcode="open sesame", remove_passcode="on")
    )
    owner.send("group-edit", world.group, **form, remove_passcode="on")
    assert world.api.get(world.path).ok()["hasPasscode"] is False
    assert not tables_holding("open sesame")


def test_the_cap_leaves_a_request_pending(world, moderator):
    world.api.patch(world.path, {"maxMembers": 1}).ok()
    assert "The group is full" in words(moderator.send("request-approve", world.request))
    assert world.api.get(f"{world.path}/join-requests/{world.request}").ok()["status"] == "pending"


def test_an_erasure_leaves_the_id_nowhere_not_even_after_a_refused_one(world, api, owner):
    api.member(world.group, "someone-to-forget")
    member = api.get(f"{world.path}/members/someone-to-forget").ok()["id"]
    player = Player.objects.get(user_id="someone-to-forget").id
    owner.send("invite", world.group, target_user_id="someone-to-forget")
    owner.send("member-kick", member, reason="Idle")
    owner.send("player-ban", player)
    owner.send("player-erase", player, confirmation="someone-to-forget")
    assert tables_holding("someone-to-forget")
    owner.send("player-erase", player, confirmation="Erase")
    assert not tables_holding("someone-to-forget")


def test_an_erasure_rewrites_history_outside_the_forms_transaction(world, owner, monkeypatch):
    depths, search = [], erasure.rewriting_steps
    monkeypatch.setattr(
        erasure,
        "rewriting_steps",
        lambda *args: depths.append(len(connection.atomic_blocks)) or search(*args),
    )
    owner.send("player-erase", world.player, confirmation="erase")
    assert (depths, last_operation().status) == ([len(connection.atomic_blocks)], "success")


def test_an_upload_in_a_code_page_is_read_once_its_encoding_is_chosen(world, moderator):
    def upload(content, **form):
        return words(
            moderator.send("invite-list", world.group, file=SimpleUploadedFile("a.csv", content), **form)
        )

    sheet = "userId;note\r\nzoë;new\r\nada;in\r\ndee;banned\r\n".encode("cp1252")
    assert "line 2 is not valid UTF-8; save the file as CSV UTF-8, or choose its encoding below" in upload(
        sheet
    )
    result = upload(sheet, encoding="cp1252")
    assert "1 invited, 1 skipped, 1 refused" in result
    assert "4user is banned from this game" in result
    assert Invitation.objects.filter(target_user_id="zoë").exists()
    assert "must be at most 512 KiB" in upload(b"a" * 600_000)


def test_an_invite_case_must_lead_to_a_game(world, owner, case):
    for template in [
        "javascript:alert(1)//{code}",
        " JaVaScRiPt:alert('{code}')",
        "java\tscript:{code}",
        "data:text/html,{code}",
        "example.com/{code}",
        "https:///{code}",
        "https://example.com/join",
        "https://example.com/{code}/{code.__class__}",
    ]:
        with case(template):
            assert (
                "template"
                in owner.send("game-invite-link", world.game, template=template).context["view"].form.errors
            )
            assert (
                invite_links.template_of(Game.objects.get(id=world.game)) == "https://example.com/join/{code}"
            )


def test_without_a_template_there_is_no_link_to_make(world, owner):
    owner.send("game-invite-link", world.game, template="")
    assert "no invite link yet" in words(owner.send("invite-link", world.group, max_uses=1))
    assert Invitation.objects.count() == 1


def test_a_secret_is_shown_once_and_stored_nowhere(world, owner):
    response = owner.send("key-issue", world.game)
    secret = response.context["secret"].partition(".")[2]
    assert "no-store" in response["Cache-Control"]
    assert secret not in body(owner.get(world.url("keys"))) + str(owner.cookies)
    assert not tables_holding(secret)


def test_a_fault_is_a_page_that_gives_nothing_away(owner, monkeypatch):
    monkeypatch.setattr(home, "deployment_stats", lambda games: {}["private detail"])
    response = owner.get("/console/")
    assert response.status_code == 500
    assert "Something went wrong" in words(response)
    assert "private detail" not in body(response)


def test_a_refused_webhook_edit_still_sees_the_ticked_events_as_a_change(world, owner):
    refused = owner.send(
        "webhook-edit", world.endpoint, url="nonsense", format="junjo", events="member.joined"
    )
    assert 'name="events" value="member.joined"' in refused.content.decode()
    assert 'name="initial-events"' not in refused.content.decode()


def test_an_endpoint_can_ask_for_every_type_which_ticking_none_does_not(world, owner):
    def shown():
        return owner.read("webhooks", world.game), owner.read("webhook", world.endpoint)

    def is_told_of_a_new_group():
        queued = Delivery.objects.count()
        world.api.group()
        return Delivery.objects.count() > queued

    assert all("The standard types" in page for page in shown())
    assert "group.created †" in owner.read("webhook-edit", world.endpoint)
    assert not is_told_of_a_new_group()
    owner.send("webhook-edit", world.endpoint, url="https://example.com/b", format="junjo", events="*")
    assert all("Every type" in page for page in shown())
    assert is_told_of_a_new_group()


def test_a_group_whose_metadata_is_over_the_games_cap_can_be_renamed(world, owner, admin):
    metadata = {"lore": "x" * 20_000}
    admin.patch(f"/v1/admin/games/{world.api.game_id}/groups/{world.group}", {"metadata": metadata}).ok()
    shown = {"name": "Otters", "visibility": "public", "metadata": f'{{"lore": "{metadata["lore"]}"}}'}
    opened = {f"initial-{name}": value for name, value in shown.items()}
    owner.send("group-edit", world.group, **opened, **shown | {"name": "Minks"})
    assert world.api.get(world.path).ok().items() >= {"name": "Minks", "metadata": metadata}.items()
