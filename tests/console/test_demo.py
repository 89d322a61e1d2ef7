from datetime import UTC, datetime, timedelta

import pytest
from django.apps import apps
from django.db.models import Count, Q

from analytics.activity import member_activity
from analytics.churn import group_churn
from analytics.growth import group_growth
from analytics.rankings import permission_usage, role_distribution
from audit.models import AuditEntry, Operation
from chat.models import Message
from console import demo
from console.demo.cast import GAMES
from counters.models import MemberCounter, Period
from events.models import Delivery, WebhookEndpoint
from friends.models import Block, FriendRequest, Friendship
from games.games import rename_game
from games.models import ApiKey, Game, GameBan, Player
from groups.models import (
    Counter,
    Group,
    Invitation,
    JoinRequest,
    KindPolicy,
    Member,
    Override,
    Relationship,
    RoleAssignment,
)
from groups.queries.counts import deployment_stats
from junjo import clock
from moderation.models import Mute, Report
from tests.audit.seals.support import problems, seal

pytestmark = pytest.mark.one_database


@pytest.fixture(autouse=True)
def fixed_time():
    """The seeded history depends on the weekday and the hour."""
    with clock.stopped_at(datetime(2027, 3, 9, 15, tzinfo=UTC)):
        yield


def all_rows():
    return {model: list(model.objects.order_by("pk").values()) for model in apps.get_models()}


def test_the_demo_fills_every_screen_once_and_leaves_other_games_alone(api, group):
    api.member(group, "amber_fox")
    before = {model: rows for model, rows in all_rows().items() if model.__name__ != "OperationCounter"}

    lines = demo.add_demo_games()

    assert [any(cast.name in line for line in lines) for cast in GAMES] == [True] * 3
    after = all_rows()
    assert all(row in after[model] for model, rows in before.items() for row in rows)
    assert_charts_have_data(GAMES[0].game_id)
    assert_lists_have_data()
    assert all(model.objects.exists() for model in (Friendship, FriendRequest, Block))
    assert not AuditEntry.objects.filter(created_at__gt=clock.now() + timedelta(seconds=1)).exists()
    for counted in Group.objects.annotate(active=Count("members", filter=Q(members__status="active"))):
        assert counted.member_count == counted.active
    assert not WebhookEndpoint.objects.filter(disabled_at=None).exists()
    assert set(Delivery.objects.values_list("status", flat=True)) == {"delivered", "failed"}

    rename_game(Game.objects.get(id=GAMES[0].game_id), name="Mine now")
    renamed = all_rows()
    assert demo.add_demo_games() == ["The demo games are already there."]
    assert all_rows() == renamed
    seal()
    assert problems() == []


def assert_charts_have_data(game_id):
    assert all(tenure["count"] for tenure in group_churn(game_id)["bins"])
    recent = group_churn(game_id, start=clock.now() - timedelta(days=30))
    assert sum(tenure["count"] > 0 for tenure in recent["bins"]) >= 3
    assert [len(set(series["data"])) > 1 for series in group_growth(game_id)["series"]] == [True] * 6
    cells = member_activity(game_id)["cells"]
    assert sum(day[19] for day in cells) > 2 * sum(day[7] for day in cells)
    assert len(role_distribution(game_id)["topRoles"]) == 5
    assert any(item["memberOverrides"] for item in permission_usage(game_id)["items"])
    assert deployment_stats()["totalAuditEntriesLast24h"] > 50


def assert_lists_have_data():
    assert set(Member.objects.values_list("status", flat=True)) == {"active", "left", "kicked", "banned"}
    assert set(JoinRequest.objects.values_list("status", flat=True)) == {"pending", "approved", "rejected"}
    for rows in (
        Group.objects.exclude(soft_deleted_at=None),
        Group.objects.exclude(parent=None),
        Group.objects.exclude(owner_user_id=None),
        Group.objects.live().filter(owner_user_id=None, member_count__gt=0),
        KindPolicy.objects.all(),
        Counter.objects.all(),
        MemberCounter.objects.all(),
        Period.objects.all(),
        Override.objects.exclude(expires_at=None),
        RoleAssignment.objects.exclude(expires_at=None),
        WebhookEndpoint.objects.filter(disabled_by_failures=True),
        Relationship.objects.all(),
        Message.objects.filter(channel="officers"),
        *(Report.objects.open().filter(target_type=target) for target in ("message", "user")),
        Report.objects.filter(status="actioned"),
        Mute.objects.unexpired(),
        Invitation.objects.unused().unexpired(),
        GameBan.objects.unexpired(),
        ApiKey.objects.exclude(revoked_at=None),
        ApiKey.objects.filter(read_only=True),
        Operation.objects.filter(status="failure", reported_by=None),
        Operation.objects.exclude(reported_by=None),
        Player.objects.values("junjo_user_id").annotate(games=Count("*")).filter(games=2),
    ):
        assert rows.exists(), rows.query


def test_a_failure_leaves_nothing_but_its_log_entry(db, monkeypatch):
    def fail(world):
        raise OSError("disk full")

    monkeypatch.setattr(demo, "GAMES", GAMES[-1:])
    monkeypatch.setattr(demo, "add_webhook_log", fail)

    with pytest.raises(OSError, match="disk full"):
        demo.add_demo_games()

    assert (Game.objects.count(), AuditEntry.objects.count()) == (0, 0)
    assert list(Operation.objects.values_list("action", "status")) == [("demo.create", "failure")]
