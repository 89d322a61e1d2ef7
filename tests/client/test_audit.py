import time
from datetime import UTC, datetime, timedelta, timezone

import pytest

from tests.client.driving import failure


@pytest.fixture
def log(junjo, group):
    """Nine entries, newest first, most of them written in one transaction."""
    junjo.invitations.bulk_invite(group, [f"player-{n}" for n in range(6)])
    junjo.members.add(group, "ada", actor_user_id="boss")
    junjo.members.kick(group, "ada", reason="idle")
    return junjo.audit.list(group).items


@pytest.fixture
def in_tokyo():
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TZ", "JST-9")
        time.tzset()
        yield
    time.tzset()


def test_entries_are_typed_and_newest_first(log, game, group):
    assert [entry.action for entry in log] == game.actions(group)[::-1]
    kick = log[0]
    assert (kick.group_id, kick.target_id, kick.actor_user_id) == (group, "ada", None)
    assert kick.payload["reason"] == "idle"
    assert kick.created_at == datetime.fromisoformat(game.audit(group)[-1]["createdAt"])
    assert kick.created_at.tzinfo == UTC


def test_every_way_of_paging_gives_each_entry_once(junjo, group, log, in_tokyo):
    assert list(junjo.audit.iterate(group, limit=2)) == log
    page = junjo.audit.list(group, limit=4)
    moment = datetime.fromisoformat(page.next_cursor)
    elsewhere = moment.astimezone(timezone(-timedelta(hours=3, minutes=30)))
    naive = moment.astimezone().replace(tzinfo=None)
    for before in (page.next_cursor, page.items[-1].id, moment, elsewhere, naive):
        rest = junjo.audit.list(group, before=before)
        assert (page.items + rest.items, rest.next_cursor) == (log, None), before
        assert list(junjo.audit.iterate(group, before=before, limit=2)) == log[4:]


def test_filters_hold_on_every_page(junjo, group, log):
    def found(**filters):
        return list(junjo.audit.iterate(group, limit=1, **filters))

    assert junjo.audit.list(group, actions=[]).items == log
    assert found(actions=["member.kicked", "group.created"]) == [log[0], log[-1]]
    assert found(actions=(action for action in ["member.invited"])) == log[2:8]
    assert found(actions="member.kicked") == log[:1]
    assert found(target_id="ada") == found(since=log[1].created_at) == log[:2]
    assert found(actor_user_id="boss") == [log[1]]


def test_bad_arguments_are_refused_rather_than_dropped(junjo, group):
    for name, value in {"limit": 0, "before": "soon", "actions": ["member.promoted"]}.items():
        error = failure(junjo.audit.list, group, **{name: value})
        assert (error.status, error.code) == (400, "bad_request")
        assert name in error.message
