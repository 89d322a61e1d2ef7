from typing import Any

from django.core.management import BaseCommand, CommandParser

from audit.operations.purge import PurgeQuery, purge, refusal_recorded
from games.actors import COMMAND_LINE
from junjo.clock import iso
from junjo.db.setup import migrated_database


class Command(BaseCommand):
    help = "Delete old entries of the operations log. Groups' audit logs are not touched."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--before", required=True, help="an ISO 8601 date or time, such as 2027-02-03")
        parser.add_argument("--dry-run", action="store_true", help="count the entries and delete nothing")

    def handle(self, *args: Any, before: str, dry_run: bool, **options: Any) -> None:
        # The purge comes after the block, which keeps starting servers waiting.
        with migrated_database(), refusal_recorded(COMMAND_LINE, dry_run=dry_run):
            moment = PurgeQuery.check({"before": before})["before"]
        count = purge(moment, actor=COMMAND_LINE, dry_run=dry_run)
        verb, noun = "Would delete" if dry_run else "Deleted", "entry" if count == 1 else "entries"
        self.stdout.write(f"{verb} {count} {noun} from before {iso(moment)}")
