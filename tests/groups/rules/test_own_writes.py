"""What members may do for themselves, and an owner's hand-over."""

from tests.support.database import every_row
from tests.support.guilds import denial, set_policy


def test_a_member_gives_up_any_role_but_the_founders(api, guild):
    def give_up(user_id, role):
        return denial(api.acting_as(user_id).delete(f"{guild.of(user_id)}/roles/{guild.roles[role]}"))

    assert (give_up("veteran", "Veteran"), guild.roles_of("veteran")) == (None, set())
    assert (give_up("owner", "Leader"), guild.roles_of("owner")) == ("rank_too_low", {"Leader"})
    api.post(f"{guild.of('officer')}/kick").ok()
    assert give_up("officer", "Officer") == "not_a_member"


def test_a_member_edits_their_public_note_and_nothing_else(api, guild):
    recruit, path = api.acting_as("recruit"), guild.of("recruit")
    assert recruit.patch(path, {"notesPublic": "away", "ifVersion": 1}).ok()["notesPublic"] == "away"
    for more in ({"notesPrivate": "trusted"}, {"metadata": {}}):
        assert denial(recruit.patch(path, {"notesPublic": "back", **more})) == "missing_permission"
    recruit.post(f"{guild.path}/leave").ok()
    assert denial(recruit.patch(path, {"notesPublic": "so long"})) == "not_a_member"


def test_founding_a_group_can_leave_the_others(api):
    set_policy(api, owned=True, maxGroupsPerPlayer=1, disbandWhenEmpty=True, uniqueNames=True)
    ada = api.acting_as("ada")
    first = ada.group()
    assert denial(ada.post("/v1/groups", {"kind": "guild", "name": "Voles"})) == "group_limit_reached"
    second = ada.group(leaveOthers=True)
    assert [group["id"] for group in api.every("/v1/groups")] == [second]
    assert api.get(f"/v1/groups/{first}").status == 404


def test_founding_that_cannot_leave_the_others_changes_nothing(api, guild):
    founding = {"kind": "guild", "name": "Voles", "leaveOthers": True}
    assert "creatorUserId" in api.post("/v1/groups", founding).message
    for rules, error in (
        ({"ownerLeaves": "refuse"}, "owner_must_hand_over"),
        ({"rejoinCooldown": "1h"}, "cooldown"),
    ):
        set_policy(api, **rules)
        before = list(every_row())
        assert denial(api.acting_as("owner").post("/v1/groups", founding)) == error
        assert list(every_row()) == before


def test_only_the_server_hands_a_group_to_a_player_banned_from_the_game(api, guild):
    api.post("/v1/bans", {"userId": "peer"}).ok()
    assert api.acting_as("owner").put(f"{guild.path}/owner", {"userId": "peer"}).error == (403, "banned")
    assert api.put(f"{guild.path}/owner", {"userId": "peer"}).ok()["ownerUserId"] == "peer"
