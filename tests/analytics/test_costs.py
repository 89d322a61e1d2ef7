"""The growth report must not read the members of every group."""

from datetime import UTC, datetime, timedelta

import pytest
from django.db import connection
from model_bakery import baker

from analytics.growth import group_growth
from analytics.tallies.groups import tally_groups
from games.models import Player
from groups.models import Group, Member
from junjo.jobs import finish_job
from tests.groups.rules.test_many_roles import work_of

pytestmark = pytest.mark.skipif(connection.vendor != "sqlite", reason="It counts SQLite's instructions.")
START, DAY = datetime(2024, 1, 1, tzinfo=UTC), timedelta(days=1)


def add_members(game_id, groups, count, joined_at):
    players = baker.prepare(Player, game_id=game_id, _quantity=count)
    Player.objects.bulk_create(players)
    Member.objects.bulk_create(
        Member(group=group, player=player, user_id=player.user_id, status="active", joined_at=joined_at)
        for group in groups
        for player in players
    )
    Group.objects.update(last_audit_at=joined_at)


@pytest.mark.parametrize("offset", [timedelta(0), timedelta(minutes=20)], ids=["on the hour", "off it"])
def test_small_groups_earlier_members_cost_a_past_range_nothing(api, monkeypatch, offset):
    monkeypatch.setattr("analytics.growth.COUNTED_FIRST", 1)
    groups = baker.make(Group, game_id=api.game_id, _quantity=22)
    add_members(api.game_id, groups[:2], 80, START)
    add_members(api.game_id, groups, 1, START + 100 * DAY)
    start = START + 10 * DAY + offset

    def cost():
        finish_job(tally_groups.start(api.game_id).id)
        return work_of(lambda: group_growth(api.game_id, start=start, end=start + 30 * DAY, top=1))

    before = cost()
    add_members(api.game_id, groups[2:], 60, START + DAY)
    assert cost() < before + 10
