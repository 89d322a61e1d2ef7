from typing import Any

from django.core.management import BaseCommand, CommandParser

from audit.operations.actions import OperationAction
from audit.operations.recording import recorded
from audit.seals.reports import entries
from audit.seals.retention import AuditSectionBody, entries_to_prune, retention_days
from games.actors import COMMAND_LINE
from games.config import change_config
from games.games import get_named_game
from junjo.db.setup import migrated_database


class Command(BaseCommand):
    help = "Show or set how long a game keeps its audit entries. A running server then prunes the older ones."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--game", required=True, metavar="NAME_OR_ID")
        choice = parser.add_mutually_exclusive_group()
        choice.add_argument("--days", type=int, help="at least 7")
        choice.add_argument("--forever", action="store_true", help="prune nothing")
        parser.add_argument("--dry-run", action="store_true", help="count what would go, and change nothing")

    def handle(
        self, *args: Any, game: str, days: int | None, forever: bool, dry_run: bool, **options: Any
    ) -> None:
        with migrated_database():
            found = get_named_game(game)
        if days is None and not forever:
            days = retention_days(found.id)
        else:
            config = {"audit": {"retentionDays": days}}
            changes = AuditSectionBody.check(config)
            if not dry_run:
                action = OperationAction.GAME_UPDATE
                with recorded(COMMAND_LINE, action, "game", found.name, game_id=found.id, config=config):
                    change_config(found, changes)
        keeps = f"{found.name} {'would keep' if dry_run else 'keeps'} its audit entries"
        if days is None:
            self.stdout.write(f"{keeps} for ever.")
        else:
            going = entries(entries_to_prune(found.id, days).count())
            self.stdout.write(
                f"{keeps} for {days} days, so {going} {'would' if dry_run else 'will'} be pruned."
            )
