"""Making, finding and renaming games."""

from games.models import Game
from junjo import clock
from junjo.db.saving import save_fields
from junjo.errors import BadRequest, NotFound
from junjo.http import fields
from junjo.http.inputs import Body


class GameBody(Body):
    name = fields.Text(200)


def get_game(game_id: str) -> Game:
    game = Game.objects.filter(id=game_id).first()
    if game is None:
        raise NotFound("game not found")
    return game


def find_game(name_or_id: str) -> Game | None:
    GameBody.check({"name": name_or_id})
    if game := Game.objects.filter(id=name_or_id).first():
        return game
    named = list(Game.objects.filter(name=name_or_id).order_by("created_at"))
    if len(named) > 1:
        ids = ", ".join(game.id for game in named)
        raise BadRequest(f"{len(named)} games have that name; give one of their ids instead: {ids}")
    return named[0] if named else None


def get_named_game(name_or_id: str) -> Game:
    if (game := find_game(name_or_id)) is None:
        raise NotFound("no game has that name or id; `junjo createapikey --game NAME` makes one")
    return game


def create_game(*, name: str) -> Game:
    now = clock.now()
    return Game.objects.create(name=name, created_at=now, updated_at=now)


def rename_game(game: Game, *, name: str) -> Game:
    if name != game.name:
        save_fields(game, name=name, updated_at=clock.now())
    return game
