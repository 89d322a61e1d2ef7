"""Players with names and tokens, in guilds: `python -m tests.faults.crowd_data GAME PLAYERS OTHER_EVENTS`.

It prints the guilds' ids and the players' tokens, as JSON. The first guild has `OWN_EVENTS` notices, half of
them before the game's other events and half after.
"""

import json
import sys
from datetime import timedelta

from tests.faults.heavy_data import groups, members, players, store  # isort: skip - it sets Django up

from django.db import connection, transaction

from events.positions import number_events
from games.actors import Actor
from groups.rules.policy import Policy
from groups.services.policies import set_policy
from junjo import clock
from player_stream.notices import notify_group
from players.models import Profile, TokenState
from players.token_format import IssuerType, TokenClaims, encode_token
from tests.support.crowds import GUILD_SIZE, OWN_EVENTS, user_id_of

_OTHER_EVENTS = """
    WITH RECURSIVE numbers (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM numbers WHERE n < %s)
    INSERT INTO events_event (event_id, game_id, group_id, number, type, body, created_at, addressee)
    SELECT 'other-' || n, %s, 'group-' || (n %% 1000), n, 'member.left', '{}', CURRENT_TIMESTAMP,
        'other-' || (n %% 50000)
    FROM numbers
"""


def load(game, count, other_events):
    set_policy(game, "guild", Policy(clients={"create": False}))
    guilds = groups(game, count // GUILD_SIZE, member_count=GUILD_SIZE)
    crowd = players(game, map(user_id_of, range(count)))
    members((guilds[number // GUILD_SIZE], player) for number, player in enumerate(crowd))
    store(
        Profile(
            player_id=one.id,
            game_id=game,
            user_id=one.user_id,
            display_name=f"Name {number}",
            folded_name=f"name {number}",
            properties={"level": 7},
            last_seen_at=clock.now(),
        )
        for number, one in enumerate(crowd)
    )
    states = store(TokenState(player_id=player.id) for player in crowd)
    for number in range(OWN_EVENTS):
        if number == OWN_EVENTS // 2 and other_events:
            with transaction.atomic():
                connection.cursor().execute(_OTHER_EVENTS, [other_events, game])
        notify_group(guilds[0], code="earlier", actor=Actor.system("data"))
    number_events(game)
    until = (clock.now() + timedelta(hours=24)).timestamp()
    claims = (TokenClaims(game, one.player_id, one.generation, IssuerType.ADMIN, "", until) for one in states)
    return {"guilds": [guild.id for guild in guilds], "tokens": list(map(encode_token, claims))}


if __name__ == "__main__":
    print(json.dumps(load(sys.argv[1], *map(int, sys.argv[2:]))))
    if connection.vendor == "postgresql":
        connection.cursor().execute("VACUUM ANALYZE")
