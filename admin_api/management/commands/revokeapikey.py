from typing import Any

from django.core.management import BaseCommand, CommandParser

from admin_api.commands import revoke_key_by_command
from junjo.db.setup import migrated_database


class Command(BaseCommand):
    help = "Revoke an API key, at once and on every worker."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("key", help="the key's prefix, its id, or the whole key")

    def handle(self, *args: Any, key: str, **options: Any) -> None:
        with migrated_database():
            api_key = revoke_key_by_command(key)
        self.stdout.write(f"Revoked {api_key.prefix}")
