"""What the lists and reports show."""

from datetime import timedelta

import pytest

from audit.seals.sealing import seal_all_waiting
from console import paging
from console.views import url
from events.models import Delivery
from games.identities import link_player
from games.models import Game, Player
from junjo import clock
from tests.console.support import Visitor


@pytest.mark.parametrize(
    ("query", "names"),
    [
        ({}, ["Ärger", "otters", "Badgers"]),
        ({"sort": "name"}, ["Ärger", "Badgers", "otters"]),
        ({"sort": "largest"}, ["otters", "Badgers", "Ärger"]),
        ({"q": "äRG"}, ["Ärger"]),
        ({"q": "%"}, []),
        ({"kind": "party"}, ["Ärger"]),
        ({"visibility": "secret"}, ["Badgers"]),
        ({"room": "no"}, ["otters"]),
        ({"room": "yes", "sort": "oldest"}, ["Badgers", "Ärger"]),
        ({"show": "deleted"}, ["Voles"]),
        ({"visibility": "loud"}, []),
    ],
)
def test_groups_are_searched_filtered_and_sorted(api, outsider, viewer, travel, query, names):
    outsider.group()
    for fields in [
        {"name": "Badgers", "visibility": "secret"},
        {"name": "otters", "maxMembers": 1, "creatorUserId": "ada"},
        {"name": "Ärger", "kind": "party"},
    ]:
        travel(seconds=1)
        api.group(**fields)
    api.delete(f"/v1/groups/{api.group(name='Voles')}").ok()
    page = viewer.get(url("groups", api.game_id), query).context["cl"].result_list
    assert [group.name for group in page] == names


def test_the_next_page_keeps_the_filters(world, viewer, monkeypatch):
    monkeypatch.setattr(paging, "PAGE_SIZE", 2)
    response = viewer.get(world.url("groups"), {"sort": "name"})
    assert 'href="?sort=name&amp;p=2"' in response.content.decode()
    assert [
        group.name
        for group in viewer.get(world.url("groups") + "?sort=name&page=2").context["cl"].result_list
    ] == ["Pups"]


def test_a_player_is_found_with_their_linked_games(world, outsider, viewer):
    outsider.member(outsider.group(), "lovelace")
    outsider.member(outsider.group(), "ada")
    internal = Player.objects.get(id=world.player).junjo_user_id
    link_player(internal, Game.objects.get(id=outsider.game_id), "lovelace")

    def found(q):
        return [player.user_id for player in viewer.get(url("players"), {"q": q}).context["cl"].result_list]

    assert (found("D"), found("%"), found(internal)) == (["ada", "ada", "dee"], [], ["ada", "lovelace"])
    page = viewer.read("player", world.player)
    assert "The same person, as lovelace" in page
    assert "The same id, but not known to be the same person" in page


def test_the_tester_says_why(world, viewer, case):
    world.api.member(world.parent, "ada", world.api.role(world.parent, "Chief", "rule"))
    for user, key, inherit, expected in [
        ("ada", "map.read", "", ["Allowed", "They hold the role Scout"]),
        ("ada", "chat.post", "", ["Denied", "An override denies"]),
        ("ada", "rule", "", ["Denied", "no role of theirs grants"]),
        ("ada", "rule", "on", ["Allowed", "the role Chief", "Inherited fromLeague"]),
        ("bob", "map.read", "", ["Denied", "not an active member"]),
        ("eve", "map.read", "on", ["Denied", "never been a member", "None of them decides it"]),
    ]:
        with case(expected):
            page = viewer.read(
                "tester", world.game, user=user, group="Otters", permission=key, inherit=inherit
            )
            assert [words for words in expected if words not in page] == []


def test_each_chart_has_an_empty_state(api, viewer):
    page = viewer.read("analytics", api.game_id)
    for words in (
        "No members in",
        "Nothing has been counted",
        "Nobody has left the groups that were created in this range",
        "No activity in",
        "No member has a role",
        "No permission has",
    ):
        assert words in page


def test_a_range_too_long_for_growth_still_has_the_other_charts(world, viewer):
    page = viewer.read("analytics", world.game, since="2001-01-01")
    assert "too long for the growth chart" in page
    assert page.count("Show the numbers") == 3


def test_analytics_show_departures_from_old_groups_and_growth_up_to_the_ranges_end(api, travel):
    group = api.group()
    api.member(group, "ada")
    travel(days=40)
    api.post(f"/v1/groups/{group}/leave", {"userId": "ada"}).ok()
    for user_id in ("bo", "cy"):
        api.member(group, user_id)
    seal_all_waiting()
    viewer = Visitor.signed_in("viewer", "later")
    page = viewer.read("analytics", api.game_id, since=clock.now().date() - timedelta(days=34))
    assert "Leaves and kicks1" in page
    assert "Now2" in page
    assert "still being counted" in page


def test_a_new_deployment_says_what_to_do_first(owner):
    assert "Get started" in owner.read("index")
    assert "No activity yet" in owner.read("index")


def test_an_endpoint_that_refuses_its_events_is_failing_until_it_takes_one(world, viewer, travel):
    def is_flagged():
        return [
            "is failing" in viewer.read("index"),
            "Its latest delivery failed" in viewer.read("webhook", world.endpoint),
            bool(viewer.get(world.url("webhooks"), {"status": "failing"}).context["cl"].result_list),
        ]

    assert is_flagged() == [False] * 3
    for status, expected in [("failed", True), ("delivered", False), ("failed", True)]:
        travel(seconds=1)
        sent = world.api.post(f"/v1/webhooks/{world.endpoint}/test").ok()["id"]
        Delivery.objects.filter(id=sent).update(status=status, next_attempt_at=None)
        assert is_flagged() == [expected] * 3
