"""Notices that an owner sends from the console."""

import pytest

from console.views import url
from tests.console.support import last_operation, stored, words

pytestmark = pytest.mark.one_database


def inbox(world):
    events = world.api.get("/v1/users/ada/events?after=start").ok()["items"]
    return [(event["code"], event["data"]) for event in events if event["type"] == "notice"]


def test_a_notice_reaches_a_player_and_its_data_is_not_logged(world, owner):
    owner.send("player-notify", world.player, code=" gift ", data='{"text": "Sorry"}')
    assert last_operation().details == {"code": "gift"}
    owner.send("player-notify", world.player, code="bare")
    assert inbox(world) == [("gift", {"text": "Sorry"}), ("bare", None)]


def test_a_notice_to_a_group_says_whether_its_members_see_it(world, owner):
    def sent(group, code):
        return words(owner.post(url("group-notify", group), {"code": code}, follow=True))

    world.api.member(world.child, "ada")
    assert "was sent to 1 member." in sent(world.child, "open")
    assert "no member's inbox shows" in owner.read("group-notify", world.group)
    assert "Only your server hears of it." in sent(world.group, "closed")
    assert inbox(world) == [("open", None)]


def test_a_bad_notice_is_refused_beside_its_field(world, owner):
    before = stored()
    for field, typed in [
        ("code", ""),
        ("code", "x" * 129),
        *(("data", text) for text in ("Hello", "[1]", "0", f'{{"text": "{"x" * 9000}"}}')),
    ]:
        response = owner.send("player-notify", world.player, **{"code": "gift", field: typed})
        assert f'id="action_{field}_error"' in response.text, typed[:20]
    assert stored() == before
