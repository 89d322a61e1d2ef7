"""A token sees a counter only as its description allows."""

import pytest

from tests.counters.support import add, describe, path_of, periods, reset, values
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
