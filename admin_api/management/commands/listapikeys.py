from typing import Any

from django.core.management import BaseCommand, CommandError, CommandParser

from games.games import find_game
from games.models import ApiKey
from junjo.clock import iso
from junjo.db.setup import migrated_database

HEADINGS = ("PREFIX", "ACCESS", "STATE", "CREATED", "GAME ID", "GAME", "EXPIRES", "LAST USED", "NAME")
ROW = "{:<19}  {:<10}  {:<7}  {:<24}  {:<36}  {:<24}  {:<24}  {:<24}  {}"


class Command(BaseCommand):
    help = "List API keys, newest first."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--game", metavar="NAME_OR_ID", help="only this game's keys")

    def handle(self, *args: Any, game: str | None, **options: Any) -> None:
        api_keys = ApiKey.objects.select_related("game").order_by("-created_at", "-id")
        with migrated_database():
            if game is not None:
                if (found := find_game(game)) is None:
                    raise CommandError("no game has that name or id")
                api_keys = api_keys.filter(game=found)
        self.stdout.write(ROW.format(*HEADINGS))
        for key in api_keys:
            row = ROW.format(
                key.prefix,
                "read-only" if key.read_only else "read-write",
                key.state,
                iso(key.created_at),
                key.game_id,
                _printable(key.game.name),
                iso(key.expires_at) or "never",
                iso(key.last_used_at) or "never",
                _printable(key.name or ""),
            )
            self.stdout.write(row.rstrip())


def _printable(text: str) -> str:
    return text if text.isprintable() else repr(text)
