"""Following a player's stream, and reading names and presence."""

from junjo_client import events
from tests.support.tokens import open_kind


def test_a_players_stream_resumes_and_presence_leaves_its_cursor_alone(junjo, game, connect, server):
    open_kind(game)
    group = game.group(creatorUserId="ada")
    game.member(group, "bo")
    ada = connect(server.url, junjo.tokens.create("ada").token)
    with ada.player_events.follow("ada") as stream:
        sent = junjo.notices.to_group(group, "raid", {"at": 8})
        notice = next(stream)
        assert (type(notice), notice.id, notice.data) == (events.Notice, sent.id, {"at": 8})
        stored = stream.cursor
        junjo.profiles.report_presence(online="bo")
        came = next(stream)
        assert (type(came), came.user_id, came.online) == (events.PresenceChanged, "bo", True)
        junjo.profiles.update("bo", display_name="Bo")
        assert next(stream).profile.display_name == "Bo" and stream.cursor == stored
    online = {
        one.user_id: one.profile for one in ada.members.iterate(group, online=True, include_profile=True)
    }
    assert online["bo"].display_name == "Bo"

    junjo.members.kick(group, "ada", reason="idle")
    with ada.player_events.follow("ada", after=stored) as stream:
        left = next(stream)
    assert (type(left), left.note, left.actor.type) == (events.MemberLeft, "idle", "key")
    assert ada.player_events.poll("ada", after="start", addressed=True).items == [left]
