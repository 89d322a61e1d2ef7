"""A token sees a counter only as its description allows."""

import pytest

from tests.counters.support import add, describe, path_of, periods, reset, values
from tests.support.player_streams import Reader, follow, inbox_of, stored
from tests.support.tokens import open_kind, player_of

EACH = {"plain": 1, "closed": 2, "inside": 3, "open": 4}


@pytest.fixture
def guild(api):
    open_kind(api, owned=True)
    guild = api.group(creatorUserId="ada")
    for name, visible_to in {"closed": "server", "inside": "members", "open": "everyone"}.items():
        describe(api, name, visibleTo=visible_to)
    for user in (None, "ada"):
        api.post(path_of(guild, user), {"add": EACH, "memo": "for all"}).ok()
    return guild


def test_reads(api, guild):
    ada, stranger = player_of(api, "ada"), player_of(api, "bo")
    for user in (None, "ada"):
        assert values(ada, guild, user) == {"inside": 3, "open": 4}
        assert values(stranger, guild, user) == {"open": 4}

    def opened(client, path):
        return [name for name in EACH if client.get(path.format(name)).body.get("reason") is None]

    assert opened(ada, "/v1/rankings/{}") == ["open"]
    assert opened(ada, f"/v1/groups/{guild}/rankings/{{}}") == ["inside", "open"]
    assert opened(stranger, f"/v1/groups/{guild}/rankings/{{}}") == []
    assert opened(ada, "/v1/counters/{}/periods") == ["inside", "open"]

    closed, inside = reset(api, "closed"), reset(api, "inside")
    assert periods(ada, "inside")[1] == inside
    assert values(ada, guild, period="previous") == values(ada, guild, period=inside["id"]) == {"inside": 3}
    assert values(stranger, guild, period="previous") == values(stranger, guild, period=inside["id"]) == {}
    assert ada.get(f"{path_of(guild)}?period={closed['id']}").status == 404
    api.delete("/v1/counters/open").ok()
    assert values(ada, guild) == {}
    assert (
        add(ada, guild, inside=1).body["reason"]
        == add(ada, guild, "ada", inside=1).body["reason"]
        == "server_only"
    )


def test_an_outsider_reads_no_member_of_a_closed_group(api, guild):
    api.patch(f"/v1/groups/{guild}", {"visibility": "invite-only"}).ok()
    for user in ("ada", "nobody"):
        assert player_of(api, "bo").get(path_of(guild, user)).body["reason"] == "not_a_member"


def test_audit_payloads(api, guild):
    api.post(path_of(guild), {"set": {"closed": None}, "memo": "suspected of cheating"}).ok()
    group, member, hidden = (entry["payload"] for entry in player_of(api, "ada").audit(guild)[-3:])
    shown = {"inside": 3, "open": 4}
    assert group == {"add": shown, "counters": shown, "memo": "for all"}
    assert member == group | {"memberId": api.get(f"/v1/groups/{guild}/members/ada").ok()["id"]}
    assert hidden == {"add": {}, "set": {}, "counters": {}, "memo": None}


def test_events_show_members_only_the_opened_counters(api, guild):
    ada, stranger = Reader(api, "ada"), Reader(api, "bo")
    for user in (None, "ada"):
        api.post(path_of(guild, user), {"add": {"closed": 1, "plain": 1}, "memo": "suspected"}).ok()
        api.post(path_of(guild, user), {"add": {"inside": 1}, "set": {"closed": 9}, "memo": "Raid"}).ok()
    start, events = ada.cursor, ada.read()
    assert [(event["type"], event.get("userId")) for event in events] == [
        ("group.counters.changed", None),
        ("member.counters.changed", "ada"),
    ]
    shown = {"add": {"inside": 1}, "set": {}, "counters": {"inside": 4, "open": 4}, "memo": "Raid"}
    assert all(event.items() >= shown.items() for event in events)
    assert stranger.read() == []
    describe(api, "inside")
    assert Reader(api, "ada", start).read() == []


def test_every_player_hears_of_an_opened_period_ending(api, outsider, guild):
    readers, elsewhere = [Reader(api, "ada"), Reader(api, "bo")], Reader(outsider, "ada")
    describe(outsider, "open", visibleTo="everyone")
    ended = [(name, reset(api, name)) for name in ("closed", "inside", "open")]
    for reader in readers:
        assert [(event["counter"], event["period"]) for event in reader.read(limit=1)] == ended[1:]
    assert elsewhere.read() == inbox_of(api, "bo") == []


def test_events_arrive_live(server):
    api = server.new_game()
    open_kind(api)
    guild = api.group(creatorUserId="ada")
    describe(api, "closed")
    describe(api, "open", visibleTo="everyone")
    with follow(player_of(api, "ada"), "ada") as member, follow(player_of(api, "bo"), "bo") as stranger:
        for name in ("closed", "open"):
            add(api, guild, **{name: 1}).ok()
            reset(api, name)
        frames = stored(member)
        assert next(frames).data["counters"] == {"open": 1}
        assert next(frames).data["counter"] == next(stored(stranger)).data["counter"] == "open"
