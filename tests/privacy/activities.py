"""One player does a little of everything, so that every model which can name a player has a row of theirs.

The functions are called in turn. Give any text of the player's own as `WORDS`: erasure must remove it.
"""

from unittest import mock

from analytics.tallies.active_players import tally_presence
from games.models import Player
from players.services.presence import connect, renew_lease
from tests.friends.support import Social
from tests.support.games import new_game

PLAYER = "ada-the-data-subject"
WORDS = "her-own-words"
ACTIVITIES = []


def activity(function):
    ACTIVITIES.append(function)
    return function


@activity
def is_followed_by_a_webhook(api, admin):
    api.post("/v1/webhooks", {"url": "https://example.com/hook", "events": ["*"]}).ok()


@activity
def is_kicked_with_more_invitations_than_one_write_revokes(api, admin):
    group = api.group()
    api.member(group, PLAYER)
    api.post(f"/v1/groups/{group}/members/{PLAYER}/permissions/junjo.invite", {"grant": True}).ok()
    api.acting_as(PLAYER).post(f"/v1/groups/{group}/invitations", {}).ok()
    with mock.patch("groups.services.revocation.BATCH_SIZE", 1):
        api.post(f"/v1/groups/{group}/members/{PLAYER}/kick").ok()


@activity
def leads_a_guild(api, admin):
    api.put("/v1/kinds/guild", {"owned": True}).ok()
    group = api.group(creatorUserId=PLAYER)
    member = f"/v1/groups/{group}/members/{PLAYER}"
    api.post(f"{member}/roles/{api.role(group)}").ok()
    api.post(f"{member}/permissions/chat", {"grant": False}).ok()
    notes = {"metadata": {"motto": WORDS}, "notesPublic": WORDS, "notesPrivate": WORDS}
    api.patch(member, notes, headers={"idempotency-key": "notes"}).ok()
    api.post(f"{member}/counters", {"add": {"donated": 5}, "memo": WORDS}).ok()


@activity
def proposes_an_alliance(api, admin):
    ours = api.group(creatorUserId=PLAYER)
    api.acting_as(PLAYER).post(
        f"/v1/groups/{ours}/proposals", {"toGroupId": api.group(), "type": "ally"}
    ).ok()


@activity
def is_invited_and_applies(api, admin):
    api.invitation(api.group(), targetUserId=PLAYER)
    application = {"userId": PLAYER, "message": WORDS}
    api.post(f"/v1/groups/{api.group(acceptsRequests=True)}/join-requests", application).ok()


@activity
def leaves_a_party(api, admin):
    api.put("/v1/kinds/party", {"rejoinCooldown": "8h"}).ok()
    party = api.group(kind="party")
    api.member(party, PLAYER)
    api.post(f"/v1/groups/{party}/leave", {"userId": PLAYER}).ok()


@activity
def has_friends(api, admin):
    game = Social(api)
    game.befriend(PLAYER, "friend")
    game.request(PLAYER, "stranger")
    game.block(PLAYER, "pest").ok()
    game.set_tags(PLAYER, "friend", game.tag(PLAYER, WORDS).ok()["id"]).ok()
    game.show_list_to(PLAYER, "friends-only")


@activity
def is_linked_to_another_game(api, admin):
    other = new_game("Another game")
    other.member(other.group(), "the-same-person")
    internal_id = Player.objects.get(user_id="the-same-person").junjo_user_id
    identity = {"gameId": api.game_id, "externalUserId": PLAYER}
    admin.post(f"/v1/admin/users/{internal_id}/identities", identity).ok()


@activity
def has_a_token(api, admin):
    api.post(f"/v1/users/{PLAYER}/tokens").ok()


@activity
def has_a_profile_and_is_online(api, admin):
    edits = {"displayName": WORDS, "avatar": WORDS, "status": WORDS, "properties": {"motto": WORDS}}
    api.patch(f"/v1/users/{PLAYER}/profile", edits).ok()
    api.post("/v1/presence", {"online": [PLAYER]}).ok()
    connect(api.game_id, renew_lease(None), [Player.objects.get(user_id=PLAYER).id])


@activity
def chats_reports_and_is_reported(api, admin):
    api.put("/v1/kinds/clan", {"channels": {"general": {}}}).ok()
    clan = api.group(kind="clan", creatorUserId=PLAYER)
    api.member(clan, "friend")
    player, friend, said = (
        api.acting_as(PLAYER),
        api.acting_as("friend"),
        {"text": WORDS, "data": {"a": WORDS}},
    )
    channel, direct = f"/v1/groups/{clan}/channels/general", "/v1/users/{}/conversations/{}/messages".format
    own = player.post(f"{channel}/messages", said, headers={"idempotency-key": "message"}).ok()["id"]
    player.put(f"{channel}/read", {"messageId": own}).ok()
    player.post(direct(PLAYER, "friend"), said).ok()
    reply = friend.post(direct("friend", PLAYER), {"text": "Hello"}).ok()["id"]
    player.post("/v1/reports", {"messageId": reply, "category": "spam", "note": WORDS}).ok()
    for target in ({"messageId": own}, {"userId": PLAYER}):
        report = friend.post("/v1/reports", {**target, "category": "abuse", "note": WORDS}).ok()["id"]
        resolution = {"outcome": "actioned", "note": WORDS}
        api.post(f"/v1/reports/{report}/resolve", resolution, headers={"idempotency-key": report}).ok()
    api.put(f"/v1/mutes/{PLAYER}", {"reason": WORDS}).ok()


@activity
def gets_a_notice_and_loses_a_club(api, admin):
    api.post(f"/v1/users/{PLAYER}/notices", {"code": "gift", "data": {"text": WORDS}}).ok()
    api.put("/v1/kinds/club", {"clients": {}}).ok()
    club = api.group(kind="club")
    api.member(club, PLAYER)
    api.post(f"/v1/groups/{club}/members/{PLAYER}/kick", {"reason": WORDS}).ok()
    api.member(club, PLAYER)
    api.post(f"/v1/groups/{api.group()}/counters", {"add": {"xp": 1}, "actorUserId": PLAYER}).ok()
    api.delete(f"/v1/groups/{club}?hard=true").ok()


@activity
def is_counted_as_active(api, admin):
    tally_presence()


# Last, since a banned player can do little else.
@activity
def is_banned(api, admin):
    api.post(f"/v1/groups/{api.group()}/members/{PLAYER}/ban", {"reason": WORDS}).ok()
    api.post("/v1/bans", {"userId": PLAYER, "reason": WORDS}).ok()
