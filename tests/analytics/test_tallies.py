"""The daily figures, and what the tallies are for: not reading the rows, and outliving them."""

from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta

import pytest
from django.core.management import call_command
from django.db import connection
from django.test.utils import CaptureQueriesContext

from analytics.activity import member_activity
from analytics.churn import group_churn
from analytics.growth import group_growth
from analytics.models import ActiveDay, Tally, TallyMarks
from analytics.tallies import messages
from analytics.tallies.active_players import tally_presence
from analytics.tallies.current import current_tallies
from analytics.tallies.group_counts import GROUP_METRICS
from analytics.tallies.groups import tally_groups
from analytics.tallies.rebuilding import rebuild_tallies
from audit.models import AuditEntry
from audit.seals.retention import prune_old_entries
from audit.seals.sealing import seal_all_waiting
from games.deletion import delete_game, purge_deleted_games
from games.models import Game
from groups.services.lifecycle import sweep_deleted_groups
from junjo.jobs import finish_job
from junjo.models import Job
from players.tracker import TRACKER
from tests.support.client import Api
from tests.support.games import new_game

MONDAY = datetime(2031, 3, 3, 10, 20, tzinfo=UTC)
NOTHING = dict.fromkeys(
    ["joins", "leaves", "kicks", "activePlayers", "messages", "groupsFounded", "groupsDisbanded"], 0
)


@pytest.fixture
def report(admin, api):
    return lambda name, query="": admin.get(f"/v1/admin/games/{api.game_id}/analytics/{name}?{query}").ok()


@pytest.fixture
def catch_up(travel):
    travel(to=MONDAY)

    def run_background_work():
        travel(minutes=1)
        seal_all_waiting()
        for work in tally_groups, messages.tally_messages, tally_presence:
            work()

    return run_background_work


def figures(report, day):
    (found,) = report("daily", f"from={day}T00:00:00Z&to={day}T00:00:01Z")["days"]
    assert found.pop("date") == day
    return found


def test_a_days_figures_stay_whatever_happens_later(monkeypatch, api, report, catch_up, travel):
    monkeypatch.setattr(messages, "MESSAGES_IN_A_BATCH", 2)
    api.put("/v1/kinds/clan", {"channels": {"general": {}}}).ok()
    clan, party = api.group(kind="clan"), api.group()
    for user_id in ("ada", "bo", "cy"):
        api.post(f"/v1/groups/{clan}/members", {"userId": user_id}).ok()
    api.post(f"/v1/groups/{clan}/leave", {"userId": "bo"}).ok()
    api.post(f"/v1/groups/{clan}/members/cy/kick").ok()
    for _ in range(5):
        api.acting_as("ada").post(f"/v1/groups/{clan}/channels/general/messages", {"text": "Hi"}).ok()
    api.post("/v1/presence", {"online": ["ada", "dee"]}).ok()
    api.delete(f"/v1/groups/{party}").ok()
    assert report("daily")["countedUntil"] is None
    catch_up()
    catch_up()
    actors = set(AuditEntry.objects.exclude(actor=None).values_list("actor_name", flat=True))
    monday = {"joins": 3, "leaves": 1, "kicks": 1, "messages": 5, "groupsFounded": 2, "groupsDisbanded": 1}
    monday["activePlayers"] = len(actors | {"ada", "dee"})
    assert figures(report, "2031-03-03") == monday

    travel(days=1)
    api.acting_as("bo").post(f"/v1/groups/{clan}/join", {"userId": "bo"}).ok()
    api.delete("/v1/users/ada").ok()
    api.delete(f"/v1/groups/{clan}?hard=true").ok()
    catch_up()
    tuesday = figures(report, "2031-03-04")
    assert (tuesday["joins"], tuesday["groupsDisbanded"], tuesday["messages"]) == (1, 1, 0)

    travel(days=7)
    assert sweep_deleted_groups() == 0 and AuditEntry.objects.filter(action="group.deleted").count() == 3
    catch_up()
    call_command("rebuildanalytics", game=api.game_id)
    days = report("daily")["days"]
    assert (len(days), days[-1]) == (30, {"date": "2031-03-11", **NOTHING})
    assert (figures(report, "2031-03-03"), figures(report, "2031-03-04")) == (monday, tuesday)
    assert not ActiveDay.objects.exists()


def test_a_player_who_only_reads_with_a_token_is_active(api, report, catch_up):
    Api(api.post("/v1/users/ada/tokens", {}).ok()["token"]).get("/v1/whoami").ok()
    TRACKER.store()
    catch_up()
    assert figures(report, "2031-03-03") == NOTHING | {"activePlayers": 1}


def test_the_reports_of_a_pruned_span_stay_with_their_bounds_rounded_down(
    admin, api, report, catch_up, travel
):
    group = api.group()
    travel(hours=1)
    api.member(group, "ada")
    catch_up()
    whole = report("member-activity"), report("daily", "from=2031-03-01&to=2031-03-05")["days"]
    admin.patch(f"/v1/admin/games/{api.game_id}/config", {"config": {"audit": {"retentionDays": 7}}}).ok()
    travel(days=8)
    prune_old_entries()
    assert not AuditEntry.objects.exists()
    call_command("rebuildanalytics")

    assert (report("member-activity"), report("daily", "from=2031-03-01&to=2031-03-05")["days"]) == whole
    assert report("member-activity", "from=2031-03-03T10:50:00Z&to=2031-03-03T11:50:00Z")["totalEvents"] == 1


def test_once_tallied_the_reports_read_no_grant_and_no_departure(api, report, catch_up):
    group = api.group()
    api.member(group, "ada", api.role(group, "Scout", "map"))
    api.member(group, "bo")
    api.post(f"/v1/groups/{group}/members/bo/kick").ok()
    catch_up()
    with CaptureQueriesContext(connection) as queries:
        assert (
            report("permission-usage")["totalCount"] == report("role-distribution")["totalAssignments"] == 1
        )
        assert report("group-churn")["totalDeparturesInWindow"] == 1
    assert [query for query in queries if "groups_grant" in query["sql"] or "joined_at" in query["sql"]] == []

    api.delete(f"/v1/groups/{group}?hard=true").ok()
    assert report("permission-usage")["totalCount"] == 0
    catch_up()
    assert not Tally.objects.filter(metric__in=GROUP_METRICS).exists()


@pytest.mark.parametrize(
    "query", ["from=2031-03-05&to=2031-03-05", "from=2020-01-01&to=2031-01-01", "from=nonsense"]
)
def test_a_bad_range_of_days_names_its_bound(admin, api, query):
    response = admin.get(f"/v1/admin/games/{api.game_id}/analytics/daily?{query}")
    assert (response.status, "from" in response.body["message"]) == (400, True)


@pytest.mark.parametrize("name", ["daily", "member-activity", "group-churn", "group-growth"])
def test_the_first_and_last_days_that_there_are(api, report, catch_up, name):
    for _ in range(7):
        api.group()
    catch_up()
    assert report(name, "from=0001-01-01T00:00:00Z&to=0001-01-01T05:00:00Z")
    assert report(name, "from=9999-12-31T23:00:00Z&to=9999-12-31T23:59:59.999Z")


def test_the_page_reads_one_snapshot_while_a_writer_goes_on(transactional_db):
    api = new_game()
    api.group()
    with current_tallies(api.game_id), ThreadPoolExecutor(1) as thread:
        thread.submit(lambda: (api.group(), connection.close())).result()
        assert (
            member_activity(api.game_id)["totalEvents"]
            == group_churn(api.game_id)["totalGroupsInWindow"]
            == 1
        )
    assert group_churn(api.game_id)["totalGroupsInWindow"] == 2


def test_jobs_that_outlive_their_game_end(api):
    kinds = tally_groups, messages.tally_messages, tally_presence, rebuild_tallies
    jobs = [kind.start(api.game_id) for kind in kinds]
    delete_game(Game.objects.get(id=api.game_id))
    purge_deleted_games()

    for job in jobs:
        finish_job(job.id)

    assert not Job.objects.exists() and not TallyMarks.objects.exists()


def test_the_consoles_growth_counts_the_days_after_the_last_whole_step(api, catch_up):
    for group in [api.group() for _ in range(3)]:
        api.member(group, "ada")
    catch_up()
    end = datetime(2031, 3, 4, tzinfo=UTC)

    growth = group_growth(api.game_id, start=end - timedelta(days=365), end=end, top=1, to_the_end=True)

    assert [series["data"][-2:] for series in growth["series"]] == [[0, 1], [0, 2]]
    assert growth["buckets"][-1] == "2031-03-04T00:00:00.000Z"


def test_idle_games_cost_no_writes_of_their_own_and_are_still_up_to_date(api, report, catch_up, travel):
    new_game(), new_game()
    catch_up()
    travel(hours=1)
    with CaptureQueriesContext(connection) as queries:
        messages.tally_messages.schedule()
        tally_presence()
    assert len([query for query in queries if not query["sql"].startswith("SELECT")]) == 1
    assert report("daily")["countedUntil"] == "2031-03-03T11:20:30.000Z"


def test_the_daily_figures_read_their_tallies_at_once(report):
    with CaptureQueriesContext(connection) as queries:
        report("daily")
    assert sum('"analytics_tally"' in query["sql"] for query in queries) == 1
