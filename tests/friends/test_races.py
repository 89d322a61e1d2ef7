"""Calls at the same moment. On SQLite one writer settles them; on PostgreSQL the players' locks do."""

from collections import Counter

import pytest

from friends.models import FriendRequest, Friendship, Tagging
from tests.friends.support import Social
from tests.support.races import race

pytestmark = pytest.mark.django_db(transaction=True)
ROUNDS = range(6)


def together(*calls):
    return [response.status for response in race(lambda call: call(), calls)]


def test_a_block_beats_a_request_and_an_accept(game):
    def round_(a, b, c):
        assert together(lambda: game.ask(a, b), lambda: game.block(b, a)) in ([201, 201], [404, 201])
        request = game.request(a, c)
        assert together(lambda: game.accept(request), lambda: game.block(c, a)) in ([200, 201], [404, 201])

    for n in ROUNDS:
        round_(f"a{n}", f"b{n}", f"c{n}")
    assert (FriendRequest.objects.count(), Friendship.objects.count()) == (0, 0)


def test_crossing_requests_of_new_players_leave_one(game):
    for n in ROUNDS:
        responses = race(lambda pair: game.ask(*pair), [(f"a{n}", f"b{n}"), (f"b{n}", f"a{n}")])
        assert sorted(response.status for response in responses) == [201, 400]
    assert FriendRequest.objects.count() == len(ROUNDS)


def test_caps_hold(game):
    game.configure(maxFriends=2, maxPendingRequests=2, tags={"maxPerUser": 2})
    others = [f"p{n}" for n in range(8)]
    for attempt, arguments, success in (
        (game.accept, [game.request(other, "ada") for other in others], 200),
        (lambda other: game.ask("bo", f"new-{other}"), others, 201),
        (lambda name: game.tag("cy", name), others, 201),
    ):
        assert Counter(response.status for response in race(attempt, arguments)) == {success: 2, 400: 6}


def test_changes_to_different_settings_are_both_kept(game):
    for n in range(1, 5):
        race(lambda name, n=n: game.configure(**{name: n}), ["maxFriends", "maxPendingRequests"])
        friends = game.configure()["config"]["friends"]
        assert (friends["maxFriends"], friends["maxPendingRequests"]) == (n, n)


def test_tags_under_fire(game):
    def round_(friend):
        game.befriend("ada", friend)
        tags = [game.tag("ada", f"{friend}-{n}").ok()["id"] for n in range(2)]
        race(lambda tag: game.set_tags("ada", friend, tag).ok(), tags)
        assert Tagging.objects.count() == 1
        assert sorted(together(*[lambda: game.api.delete(f"/v1/friend-tags/{tags[0]}")] * 2)) == [204, 404]
        assert together(
            lambda: game.set_tags("ada", friend, tags[1]),
            lambda: game.api.delete(f"/v1/users/{friend}/friends/ada"),
        ) in ([200, 204], [404, 204])
        assert not Tagging.objects.exists()

    for n in ROUNDS:
        round_(f"friend{n}")


def test_a_block_in_one_game_beats_an_accept_in_its_sibling(game):
    sibling = Social()
    for each in (game, sibling):
        each.configure("studio", scope="network")

    def round_(a, b):
        request = game.request(a, b)
        for player in (a, b):
            game.link(player, sibling, player[::-1])
        statuses = together(lambda: game.accept(request), lambda: sibling.block(b[::-1], a[::-1]))
        assert statuses in ([200, 201], [404, 201])

    for n in ROUNDS:
        round_(f"a{n}", f"b{n}")
    assert (FriendRequest.objects.count(), Friendship.objects.count()) == (0, 0)
