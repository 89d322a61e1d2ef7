from typing import Any

from django.core.management import BaseCommand, CommandParser

from analytics.tallies.rebuilding import rebuild_tallies
from games.games import get_named_game
from games.models import Game
from junjo.db.setup import migrated_database
from junjo.jobs.runs import finish_job


class Command(BaseCommand):
    help = "Count the analytics' tallies again from the rows. It can run beside a server."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--game", metavar="NAME_OR_ID", help="only this game's")

    def handle(self, *args: Any, game: str | None, **options: Any) -> None:
        with migrated_database():
            for found in list(Game.objects.order_by("id")) if game is None else [get_named_game(game)]:
                finish_job(rebuild_tallies.start(found.id).id)
                self.stdout.write(f"Rebuilt the tallies of the game {found.id}")
