"""Making, finding and renaming games."""

from games.models import Game
from junjo import clock
from junjo.db.saving import save_fields
from junjo.errors import NotFound
from junjo.http import fields
from junjo.http.inputs import Body


class GameBody(Body):
    name = fields.Text(200)


def get_game(game_id: str) -> Game:
    game = Game.objects.filter(id=game_id).first()
    if game is None:
        raise NotFound("game not found")
    return game


def create_game(*, name: str) -> Game:
    now = clock.now()
    return Game.objects.create(name=name, created_at=now, updated_at=now)


def rename_game(game: Game, *, name: str) -> Game:
    if name != game.name:
        save_fields(game, name=name, updated_at=clock.now())
    return game
