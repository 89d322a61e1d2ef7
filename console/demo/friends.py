"""Friends, requests and blocks among each demo game's first players."""

import random
from itertools import combinations

from console.demo.world import World
from friends.queries.scope import Scope
from friends.services.blocks import block_player
from friends.services.requests import accept_request, send_request
from junjo import clock

PLAYERS, PAIRS = 12, 30


def add_friends(world: World) -> None:
    scope, server, chance = Scope(world.game.id), world.server, random.Random(1)
    players = world.game.players.order_by("created_at", "user_id")[:PLAYERS]
    pairs = list(combinations(players, 2))
    for number, (one, other) in enumerate(chance.sample(pairs, min(PAIRS, len(pairs)))):
        with clock.stopped_at(world.busy_moment(other.created_at)):
            if number % 10 == 0:
                block_player(scope, one.user_id, other.user_id, actor=server)
                continue
            request = send_request(scope, one.user_id, other.user_id, actor=server)
            if number % 5:
                accept_request(scope, request.id, actor=server)
