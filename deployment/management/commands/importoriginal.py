import signal
import time
from typing import Any

from django.core.management import BaseCommand, CommandParser
from django.db import Error, transaction

from audit.operations.actions import OperationAction
from audit.operations.recording import append, new_entry
from deployment.importer.report import Report
from deployment.importer.run import convert
from deployment.importer.source import Progress, Source, open_source
from deployment.importer.target import ImportTarget, check_target_is_not_the_original, make_room_for_indexes
from games.actors import COMMAND_LINE
from junjo.db.setup import migrated_database
from junjo.errors import BadRequest

SECONDS_BETWEEN_LINES = 5


class Command(BaseCommand):
    help = (
        "Import the PostgreSQL database of the original Junjo, whole or not at all. Stop both servers first."
    )

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("url", metavar="SOURCE_URL", help="the original's DATABASE_URL; it is only read")
        parser.add_argument("--dry-run", action="store_true", help="print the report and write nothing")
        parser.add_argument(
            "--send-pending",
            action="store_true",
            help="send the webhook deliveries that the original had not yet sent",
        )

    def handle(self, *args: Any, url: str, dry_run: bool, send_pending: bool, **options: Any) -> None:
        report, self._told_at = Report(), time.monotonic()
        handlers = {stop: signal.signal(stop, _interrupt) for stop in (signal.SIGINT, signal.SIGTERM)}
        try:
            with open_source(url, report, self._show_progress) as source:
                check_target_is_not_the_original()
                if dry_run:
                    convert(source, ImportTarget(dry_run=True), report, send_pending=send_pending)
                else:
                    _import(source, report, self._show_progress, send_pending=send_pending)
        except KeyboardInterrupt:
            raise BadRequest("nothing was imported: interrupted") from None
        except BadRequest as error:
            raise BadRequest(f"nothing was imported: {error}") from None
        except Error as error:
            reason = str(error).partition("\n")[0]
            raise BadRequest(f"nothing was imported: the target (see DATABASE_URL) says: {reason}") from None
        finally:
            for stop, handler in handlers.items():
                signal.signal(stop, handler)
        self.stdout.write("\n" + "\n".join(report.lines()))
        ending = "This was a dry run: nothing was written." if dry_run else "Imported. Run `junjo serve`."
        self.stdout.write(f"\n{ending}")

    def _show_progress(self, table: str, done: int, total: int) -> None:
        if total and (done == total or time.monotonic() - self._told_at > SECONDS_BETWEEN_LINES):
            self.stdout.write(f"{table}: {done:,} of {total:,}")
            self.stdout.flush()
            self._told_at = time.monotonic()


def _import(source: Source, report: Report, progress: Progress, *, send_pending: bool) -> None:
    with migrated_database():
        make_room_for_indexes()
        with transaction.atomic():
            target = ImportTarget(dry_run=False)
            convert(source, target, report, send_pending=send_pending)
            target.finish(progress)
            # Only a success is logged, since a failure must leave the target as it was.
            details: dict[str, Any] = {"rows": sum(report.rows.values()), "sendPending": send_pending}
            append(
                [new_entry(COMMAND_LINE, OperationAction.DATABASE_IMPORT, "database", "original", **details)]
            )
            # Once the commit has begun, "nothing was imported" might not be true.
            for stop in (signal.SIGINT, signal.SIGTERM):
                signal.signal(stop, signal.SIG_IGN)


def _interrupt(*_: Any) -> None:
    raise KeyboardInterrupt
