"""The clan hall's game. Guests can enter it only while the server runs with `--demo`."""

import json

from django.db import transaction

from chat.services.posting import post_to_channel
from counters.services.values import add_to_counters
from deployment.clan_hall.files import EXAMPLE
from deployment.config_file import apply_config
from games.actors import Actor
from games.models import Game
from groups.models import Visibility
from groups.services.entry import join_group
from groups.services.groups import create_group
from junjo import clock
from players.models import SignInProvider
from players.services.profiles import update_profile

# examples/clan-hall/player.js names it too.
GAME_ID = "00000000-0000-7000-8000-00000c1a4a11"
DEMO = Actor.system("demo")
# Each has a motto, trophies, a greeting, and the bots who are its members.
RIVALS = {
    "Night Otters": (
        "We float together",
        46,
        "Welcome! Pull up a log.",
        ["Pebble", "Ripple", "Reed", "Eddy"],
    ),
    "Iron Wolves": ("The pack provides", 31, "New paws are welcome.", ["Flint", "Howl", "Ash"]),
    "Copper Foxes": ("Quick and quiet", 19, "Mind the tails.", ["Ember", "Bracken"]),
    "Moss Wardens": ("Slowly, then all at once", 8, "No hurry here.", ["Fern", "Lichen"]),
    "Salt Ravens": ("Finders, keepers", 3, "Seen anything shiny?", ["Gale"]),
}


def open_clan_hall() -> None:
    """A later start keeps what has been changed in the console, and only lets guests in again."""
    with transaction.atomic():
        if Game.with_deleted.deleted().filter(id=GAME_ID).exists():
            return
        fields = {"name": "Clan hall (demo)", "created_at": clock.now(), "updated_at": clock.now()}
        game, is_new = Game.objects.get_or_create(id=GAME_ID, defaults=fields)
        if is_new:
            apply_config(game, (EXAMPLE / "game.yaml").read_bytes(), actor=DEMO)
            for name, rival in RIVALS.items():
                _found_rival(name, *rival)
        elif not _guest_providers():
            _set_provider(game, "guests", {"guests": True})


def close_clan_hall() -> None:
    """Removing the provider ends its tokens. The guests are the same players when it comes back."""
    if game := Game.objects.filter(id=GAME_ID).first():
        for name in _guest_providers():
            _set_provider(game, name, None)


def _guest_providers() -> list[str]:
    return list(SignInProvider.objects.filter(game=GAME_ID, guests=True).values_list("name", flat=True))


def _set_provider(game: Game, name: str, provider: dict[str, bool] | None) -> None:
    apply_config(game, json.dumps({"config": {"signIn": {name: provider}}}), actor=DEMO)


def _found_rival(name: str, motto: str, trophies: int, greeting: str, bots: list[str]) -> None:
    leader, *others = (DEMO.acting_as(f"bot-{bot.lower()}") for bot in bots)
    clan = create_group(
        GAME_ID,
        kind="clan",
        name=name,
        visibility=Visibility.PUBLIC,
        properties={"motto": motto},
        actor=leader,
    )
    for other in others:
        join_group(clan, str(other.user_id), actor=other)
    for bot in bots:
        update_profile(GAME_ID, f"bot-{bot.lower()}", display_name=f"{bot} (bot)", actor=DEMO)
    post_to_channel(GAME_ID, clan.id, "general", text=greeting, actor=leader)
    add_to_counters(clan, {"trophies": trophies}, actor=DEMO)
