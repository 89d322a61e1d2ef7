from typing import Any

from django.core.management import BaseCommand, CommandParser

from admin_api.commands import issue_key_by_command
from junjo.db.setup import migrated_database


class Command(BaseCommand):
    help = "Issue an API key. Only the key is printed on standard output, and it cannot be shown again."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--game", required=True, metavar="NAME_OR_ID", help="a new name creates the game")
        parser.add_argument(
            "--read-only", action="store_true", help="for dashboards and bots: it cannot write"
        )
        parser.add_argument("--name", help="what the key is for")
        parser.add_argument("--expires-at", metavar="TIME", help="such as 2028-01-31T00:00:00Z")

    def handle(
        self, *args: Any, game: str, read_only: bool, name: str | None, expires_at: str | None, **options: Any
    ) -> None:
        with migrated_database():
            api_key, plain_text = issue_key_by_command(
                game, read_only=read_only, name=name, expires_at=expires_at
            )
        self.stderr.write(f"Issued {api_key.prefix} for the game {api_key.game_id}", style_func=str)
        self.stdout.write(plain_text)
