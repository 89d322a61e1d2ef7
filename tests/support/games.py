from games.games import create_game
from games.keys import issue_key
from games.models import Game
from tests.support.client import Api


def new_game(name="A game"):
    """A client that holds a key of a new game."""
    game = create_game(name=name)
    return Api(issue_key(game).plain_text, game.id)


def read_only(api):
    """A client that holds a read-only key of the same game."""
    return Api(issue_key(Game.objects.get(id=api.game_id), read_only=True).plain_text, api.game_id)
