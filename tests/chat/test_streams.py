"""Who hears of a message or a report on their own stream."""

import pytest

from tests.chat.support import Clan
from tests.friends.support import Social
from tests.support.database import tables_holding
from tests.support.player_streams import Reader, follow, inbox_of, stored

USERS = ["owner", "officer", "veteran", "recruit", "stranger"]
TYPES = "types=message.created,message.deleted,report.created,report.resolved"


def hearing(readers):
    return [reader.user_id for reader in readers if reader.read()]


@pytest.fixture
def readers(clan):
    clan.configure(directMessages="anyone")
    return [Reader(clan.api, user_id, query=TYPES) for user_id in USERS]


def test_a_message_and_its_deletion_reach_those_who_may_read_it(clan, readers):
    clan.block("veteran", "officer").ok()
    for post, entitled in [
        (lambda: clan.post("recruit"), USERS[:4]),
        (lambda: clan.post(None, channel="officers"), ["owner", "officer"]),
        (lambda: clan.post("officer"), ["owner", "officer", "recruit"]),
        (lambda: clan.send("stranger", "recruit"), ["recruit", "stranger"]),
    ]:
        message = post().ok()
        assert hearing(readers) == entitled
        clan.api.delete(f"/v1/messages/{message['id']}").ok()
        assert hearing(readers) == entitled


def test_a_replay_is_judged_by_the_present_and_has_no_deleted_text(clan, readers):
    owner, officer, *_ = readers
    kept, deleted = clan.post("owner", channel="officers").ok(), clan.say("owner", "SECRET")
    clan["owner"].delete(f"/v1/messages/{deleted}").ok()
    clan.api.delete(f"{clan.of('officer')}/roles/{clan.roles['Officer']}").ok()
    first, second, deletion = owner.read()
    assert (first["message"], first["actor"]) == (kept, {"type": "player", "name": "owner"})
    assert (second["message"]["text"], deletion["messageId"]) == (None, deleted)
    assert [event["id"] for event in officer.read()] == [second["id"], deletion["id"]]
    clan.api.member(clan.id, "stranger")
    clan.api.post(f"{clan.of('recruit')}/kick").ok()
    assert hearing(readers) == ["veteran"]


def test_only_the_reporter_hears_of_a_report_and_only_its_outcome(clan, readers):
    report_id = clan.report("recruit", userId="veteran").ok()["id"]
    assert hearing(readers) == []
    clan.api.post(f"/v1/reports/{report_id}/resolve", {"outcome": "actioned", "note": "Muted"}).ok()
    assert hearing(readers) == ["recruit"]
    [event] = inbox_of(clan.api, "recruit")
    told = {
        name: value for name, value in event.items() if value and name not in ("id", "gameId", "occurredAt")
    }
    assert told == {"type": "report.resolved", "reportId": report_id, "outcome": "actioned"}


def test_an_erased_id_leaves_the_events_and_its_next_holder_inherits_no_inbox(clan):
    erased = "erase-me-please"
    clan.api.member(clan.id, erased)
    Social(clan.api).befriend(erased, "owner")
    clan.say(erased)
    clan.send("owner", erased).ok()
    report_id = clan.report(erased, messageId=clan.send(erased, "owner").ok()["id"]).ok()["id"]
    clan.api.post(f"/v1/reports/{report_id}/resolve", {"outcome": "dismissed"}).ok()
    clan.api.delete(f"/v1/users/{erased}").ok()
    assert not tables_holding(erased)
    assert inbox_of(clan.api, erased) == []


def test_messages_arrive_live_in_order_and_no_log_holds_them(server):
    clan = Clan(server.new_game())
    clan.configure(directMessages="anyone")
    with follow(clan["recruit"], "recruit", query=TYPES) as stream:
        clan.say("owner", "SECRET one")
        clan.say("owner", "SECRET closed", "officers")
        clan.send("owner", "veteran", "SECRET other").ok()
        clan.send("owner", "recruit", "SECRET two").ok()
        frames = stored(stream)
        assert [next(frames).data["message"]["text"] for _ in range(2)] == ["SECRET one", "SECRET two"]
    assert "SECRET" not in server.output
