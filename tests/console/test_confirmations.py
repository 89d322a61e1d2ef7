"""What a form says will be lost, what it asks about, and what it then says that it did."""

import pytest
from django.contrib import messages

from console.views import url
from games.models import GameBan, Player
from groups.models import Invitation, Relationship
from operators.models import GameRole, Operator
from tests.console.opened import OpenedForm
from tests.console.support import HOOK_SECRET, HTMX, Visitor, stored, told, words

pytestmark = pytest.mark.one_database

LATER = "2999-01-01T10:00"


def opened(visitor, route, row_id):
    return OpenedForm(visitor, url(route, row_id))


def said(form, **typed):
    """The one message that sending it leaves."""
    (message,) = told(form.visitor, form.send(**typed)).values()
    return message


def asked(form, **typed):
    """The form again, once it has come back having changed nothing."""
    before = stored()
    again = form.send_and_reopen(**typed)
    assert again.values["answered"]
    assert stored() == before
    return again


def test_a_timed_ban_or_grant_replaces_a_permanent_one_only_when_asked_twice(world, owner, case):
    for route, row, typed, stands in [
        ("ban-create", world.game, {"user_id": "dee"}, "dee is already banned for good"),
        ("player-ban", world.banned_player, {}, "dee is already banned for good"),
        ("group-ban", world.group, {"user_id": "bob"}, "bob is already banned for good"),
        ("member-ban", world.banned_member, {}, "bob is already banned for good"),
        ("override-set", world.member, {"permission": "chat.post"}, "ada is denied chat.post for good"),
        ("role-assign", world.member, {"role_id": world.role}, "ada holds Scout for good"),
    ]:
        with case(route):
            again = asked(opened(owner, route, row), **typed, expires_at=LATER)
            assert stands in words(again.response)
            # Other terms are another question.
            asked(again, expires_at="2998-01-01T10:00")
            assert "until 1 Jan 2999, 10:00" in said(again)


def test_an_unknown_id_kind_or_key_is_asked_about_with_its_near_matches(world, owner, case):
    world.api.member(world.group, "Marguerite")
    new_group = {"name": "Minks", "visibility": "public"}
    for route, row, typed, offer in [
        ("ban-create", world.game, {"user_id": "Margeurite"}, "Marguerite"),
        ("group-ban", world.group, {"user_id": "marguerite"}, "Marguerite"),
        ("member-add", world.parent, {"user_id": "ADA"}, "ada"),
        ("invite", world.parent, {"target_user_id": "Ada"}, "ada"),
        ("group-create", world.game, new_group | {"kind": "Raid "}, "raid"),
        ("group-create", world.game, new_group | {"kind": "guilds"}, "guild"),
        ("kind-open", world.game, {"kind": "Guild"}, "guild"),
        ("policy-create", world.game, {"kind": "Guild"}, "guild"),
        ("permission-add", world.group, {"permission": "kick"}, "junjo.kick"),
        ("permission-add", world.group, {"permission": "guild.ban"}, "junjo.ban"),
        ("override-set", world.member, {"permission": "Map.Read"}, "map.read"),
        ("permission-add", world.group, {"permission": "map.raed"}, "map.read"),
    ]:
        with case(typed):
            again, before = asked(opened(owner, route, row), **typed), stored()
            assert [question.offers for question in again.response.context["questions"]] == [[offer]]
            again.send()
            assert stored() != before
    assert owner.get(world.url("suggest-kinds")).json()["options"] == [
        ["raid", "Has a policy"],
        ["guild", ""],
    ]


def test_a_shorter_mute_or_retention_is_asked_about(world, owner):
    world.api.put("/v1/mutes/ada", {}).ok()
    for form, typed, stands in [
        (opened(owner, "mute-create", world.game), {"user_id": "ada"}, "ada is already muted for good"),
        (opened(owner, "player-mute", world.player), {}, "ada is already muted for good"),
        (opened(owner, "chat-settings-edit", world.game), {"retention_days": 1}, "older than 1 day"),
    ]:
        assert stands in words(asked(form, **typed).response)


def test_lifting_a_ban_that_has_ended_claims_nothing(world, owner, travel):
    ending = {"expiresAt": "2100-01-01T00:00:00Z"}
    world.api.post("/v1/bans", {"userId": "dee", **ending}).ok()
    world.api.post(f"{world.path}/members/bob/ban", ending).ok()
    travel(days=100 * 365)
    owner, before = Visitor.signed_in("owner", "later"), stored()
    for route in ("player-unban", "member-unban"):
        assert "any ban has ended" in told(owner, owner.post(world.url(route)))[messages.WARNING]
    assert stored() == before


def test_a_bulk_ban_takes_each_player_once(world, owner):
    ids = [world.member, world.api.member(world.parent, "ada")["id"]]
    form = {"action": "player_ban", "_selected_action": ids}
    assert "Ban from the game: 1 player" in words(owner.post(world.url("game-members"), form, headers=HTMX))
    response = owner.post(world.url("game-members"), form | {"confirmed": "yes"}, headers=HTMX)
    assert told(owner, response) == {messages.SUCCESS: "1 player banned from the game."}
    assert Player.objects.get(id=world.player).ban_records.count() == 1


def test_putting_an_owner_out_names_the_successor_before_and_after(world, owner, case):
    api = world.api
    api.member(world.group, "heir")
    api.put(f"{world.path}/owner", {"userId": "ada"}).ok()
    for route in ("member-kick", "member-ban", "player-ban", "player-erase"):
        with case(route):
            form = OpenedForm(owner, world.url(route))
            assert "ada owns Otters, which will pass to heir." in words(form.response)
            assert route == "player-erase" or "heir now owns Otters." in said(form)
    again = asked(opened(owner, "ban-create", world.game), user_id="ada")
    assert "will pass to heir" in words(again.response)
    assert "still in 1 group" in said(again, remove_from_groups=None)
    assert GameBan.objects.filter(player=world.player).exists()


def test_a_restore_names_who_will_not_come_back(api, owner):
    api.put("/v1/kinds/guild", {"maxGroupsPerPlayer": 1}).ok()
    old, new = api.group(name="Old", kind="guild"), api.group(kind="guild")
    for user in ("ada", "bo"):
        api.member(old, user)
    api.delete(f"/v1/groups/{old}").ok()
    api.member(new, "bo")
    form = opened(owner, "group-restore", old)
    assert "bo will not come back" in words(form.response)
    assert said(form) == "Old was restored. 1 member had joined other groups, and did not come back."


def test_confirmations_name_the_thing_and_what_depends_on_it(world, owner, admin):
    api = world.api
    api.patch(world.path, {"defaultRoleId": world.spare_role}).ok()
    api.invitation(world.group, roleId=world.spare_role)
    admin.patch(f"/v1/admin/games/{world.game}/api-keys/{world.key}", {"name": "EU"}).ok()
    for route, lines in {
        "role-delete": ["Newcomers are given it", "promised by 1 open invitation"],
        "player-erase": ["They leave Otters", "Mentions of them remain"],
        "key-revoke": ["Revoke EU (jk_", "the only working key"],
        "webhook-delete": [HOOK_SECRET, "that it has not received will be lost"],
        "group-delete": ["1 member will lose it", "inherit from it: Pups"],
    }.items():
        page = words(owner.get(world.url(route)))
        assert [line for line in lines if line not in page] == []


def test_a_bulk_confirmation_tells_an_endpoints_path_only_to_its_owners(world, owner, outsider, viewer):
    GameRole.objects.create(operator=viewer.operator, game_id=outsider.game_id, role="owner")
    form = {"action": "webhook_delete", "_selected_action": [world.endpoint]}
    pages = [words(one.post("/console/events/webhookendpoint/", form)) for one in (owner, viewer)]
    assert [("Delete: 1 endpoint" in page, HOOK_SECRET in page) for page in pages] == [
        (True, True),
        (True, False),
    ]


def test_nobody_is_invited_who_could_not_accept(world, owner):
    before = stored()
    for user, why in ("ada", "already a member"), ("bob", "from this group"), ("dee", "from the game"):
        assert why in words(owner.send("invite", world.group, target_user_id=user))
    assert "not a list of several" in words(owner.send("invite", world.group, target_user_id="m1, m2, m3"))
    assert stored() == before


def test_a_pasted_list_is_invited_with_an_expiry(world, owner, case):
    for pasted in ("m1, m2; m3", "m1\r\nm2\r\n\r\nm3\r\n", "User id\tNote\r\nm1\ta\r\nm2\tb\r\nm3\tc"):
        with case(pasted):
            page = words(opened(owner, "invite-list", world.parent).send(pasted=pasted, expires_in="1d"))
            assert "3 invited, 0 skipped, 0 refused. The invitations expire after 1 day." in page
            made = Invitation.objects.filter(group=world.parent)
            assert {(one.target_user_id, (one.expires_at - one.created_at).days) for one in made} == {
                (user, 1) for user in ("m1", "m2", "m3")
            }
    assert "Paste the ids or choose a file" in words(opened(owner, "invite-list", world.parent).send())


def test_approving_again_does_not_call_a_former_member_a_member(world, owner):
    left_open = OpenedForm(owner, world.url("request-approve"))
    assert said(OpenedForm(owner, world.url("request-approve"))) == "cy is now a member."
    world.api.post(f"{world.path}/members/cy/kick").ok()
    assert "they are no longer a member" in said(left_open)


def test_a_mutual_relationship_is_edited_and_cleared_both_ways_by_default(world, owner, case):
    world.api.put(f"{world.path}/relationships/{world.parent}", {"type": "ally", "mutual": True}).ok()
    edit, clear = (OpenedForm(owner, world.url(f"relationship-{name}")) for name in ("edit", "clear"))
    with case("edit"):
        assert said(edit, type="rival") == "Otters and League mark each other as rival."
    with case("edit one way"):
        assert "as rival. League marks Otters as ally." in said(edit, type="rival", mutual=None)
    with case("edit after the other has changed its stance"):
        world.api.put(f"/v1/groups/{world.parent}/relationships/{world.group}", {"type": "war"}).ok()
        assert "League marks Otters as war" in words(asked(edit, type="rival").response)
    with case("clear one way"):
        assert "League marks Otters as ally." in said(clear, mutual=None)
    clear.send()
    assert not Relationship.objects.exists()


def test_one_form_holds_all_of_an_operators_roles_and_states_their_access(world, owner):
    mia = Operator.objects.create_user("mia", role="")
    GameRole.objects.create(operator=mia, game_id=world.game, role="moderator")
    form = opened(owner, "operator-role", mia.id)
    assert "mia is moderator in Riverlands." in words(form.response)
    assert said(form) == "Nothing was changed."
    assert Operator.objects.get(id=mia.id).confined_to == {world.game}
    assert said(form, everywhere="viewer") == "mia is now viewer in every game and moderator in Riverlands."
    form = opened(owner, "operator-role", mia.id)
    assert said(form, **{f"in_{world.game}": ""}) == "mia is now viewer in every game."
    assert "In effect: viewer in every game." in owner.read("operator", mia.id)


def test_a_change_that_loses_something_unseen_is_asked_about(world, owner, case):
    world.api.put("/v1/mutes/dee", {"reason": "Spam"}).ok()
    world.api.put("/v1/kinds/raid", {"channels": {"officers": {"read": "lead"}}}).ok()
    for route, row, typed, lost in [
        ("mute-create", world.game, {"user_id": "dee", "ends": "always"}, "with the reason “Spam”"),
        ("provider-edit", world.provider, {"user_id_prefix": "new:"}, "would get a new id"),
        ("provider-edit", world.provider, {"jwks_url": "https://id.example/k"}, "secret would be deleted"),
        ("counter-describe", world.game, {"name": "gold", "resets": "day"}, "from nothing every day"),
        ("counter-edit", world.description, {"resets": "week"}, "from nothing every Monday"),
        ("policy-edit", world.policy, {"channels": '[{"name": "officers"}]'}, "could then read officers"),
    ]:
        with case(lost):
            again, before = asked(opened(owner, route, row), **typed), stored()
            assert lost in words(again.response)
            again.send()
            assert stored() != before


def test_a_form_about_a_player_gives_their_name_and_a_key_names_its_tokens(world, owner):
    for route in "player-ban", "player-mute", "player-erase", "member-kick", "role-assign", "member-owner":
        assert "ada (Ada)" in OpenedForm(owner, world.url(route)).view.title
    assert "cy (Cy)" in OpenedForm(owner, world.url("report-ban")).view.title
    assert "token that was made with it" in owner.read("key-revoke", world.key)
