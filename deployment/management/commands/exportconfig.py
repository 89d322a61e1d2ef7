import io
import sys
from typing import Any

from django.core.management import BaseCommand, CommandParser

from deployment.config_file import export_config
from games.games import get_named_game
from junjo.db.setup import migrated_database


class Command(BaseCommand):
    help = (
        "Print a game's policies, counters, config and webhooks as YAML, with each secret as a ${VARIABLE}."
    )

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--game", required=True, metavar="NAME_OR_ID")

    def handle(self, *args: Any, game: str, **options: Any) -> None:
        with migrated_database():
            text = export_config(get_named_game(game))
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(encoding="utf-8")  # Windows would use its code page for a file.
        self.stdout.write(text)
