"""A demo game's providers. Guests are left off, or anyone who reached the demo could sign in."""

from console.demo.world import World
from games.config import change_config
from players.api.config import PlayersSectionBody


def add_providers(world: World) -> None:
    # The name is reserved for examples, so nobody can serve keys for it.
    issuer = "https://accounts.demo.invalid"
    provider = {"issuer": issuer, "audience": world.game.id, "jwksUrl": f"{issuer}/jwks.json"}
    change_config(world.game, PlayersSectionBody.check({"signIn": {"accounts": provider}}))
