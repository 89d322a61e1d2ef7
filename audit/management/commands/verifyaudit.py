import sys
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandParser
from django.db import connection
from tqdm import tqdm

from audit.models import Seal
from audit.seals.checkpoints import CheckpointWire, read_checkpoint
from audit.seals.logs import Log
from audit.seals.reports import LogReport, entries
from audit.seals.verification import all_logs, verification_steps
from games.games import get_named_game
from games.models import Game
from junjo.errors import BadRequest

MAX_CHECKPOINT_BYTES = 64 * 1024 * 1024


class Command(BaseCommand):
    help = "Check the audit logs against their seals. It only reads, and exits with 1 if anything differs."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--game", metavar="NAME_OR_ID", help="check this game's log alone")
        parser.add_argument(
            "--checkpoint",
            type=Path,
            metavar="FILE",
            help="check the logs against this one too",
        )

    def handle(self, *args: Any, game: str | None, checkpoint: Path | None, **options: Any) -> None:
        _check_database()
        document = _read(checkpoint) if checkpoint else None
        logs = all_logs(document) if game is None else [_log_of(game, document)]
        if document:
            self.stdout.write(f"Checkpoint of {document['createdAt']}, signed by {document['publicKey']}")
        # Verifying passes over each entry twice.
        bar = tqdm(
            total=2 * _count(logs), unit="", file=sys.stderr, leave=False, bar_format=_BAR, mininterval=1
        )
        with bar as self._bar:
            reports = [self._verify(log, document, lists_all=options["verbosity"] > 1) for log in logs]
        total = {name: sum(getattr(report, name) for report in reports) for name in _COUNTS}
        if problems := sum(report.problem_count for report in reports):
            self.stdout.write(f"FAILED, with {problems:,} {'problem' if problems == 1 else 'problems'}.")
            sys.exit(1)
        self.stdout.write(f"OK: {_counts(total)}.")

    def _verify(self, log: Log, checkpoint: CheckpointWire | None, *, lists_all: bool) -> LogReport:
        self._say(_title(log))
        report = LogReport(log, on_problem=lambda problem: self._say(f"  PROBLEM: {problem}"))
        if lists_all:
            report.on_amendment = lambda sentence: self._say(f"  {sentence}")
        for count in verification_steps(report, checkpoint):
            self._bar.update(max(0, min(count, self._bar.total - self._bar.n)))
        for sentence in [f"{_counts(vars(report))}.", *_remarks(report, checkpoint)]:
            self._say(f"  {sentence}")
        return report

    def _say(self, line: str) -> None:
        self._bar.clear()
        # It may quote what an intruder stored.
        self.stdout.write("".join(char if char.isprintable() else "?" for char in line))


_BAR = "Verifying {percentage:3.0f}%|{bar}| {remaining} left"
_COUNTS = {
    "verified": "verified",
    "unsealed": "not yet sealed",
    "erased": "rewritten by erasure",
    "pruned": "pruned",
}


def _counts(counts: dict[str, Any]) -> str:
    return ", ".join(f"{counts[name]} {words}" for name, words in _COUNTS.items())


def _remarks(report: LogReport, checkpoint: CheckpointWire | None) -> list[str]:
    remarks = [f"The seals count from {report.first_sealed_at}."] if report.first_sealed_at else []
    if report.found:
        remarks.append(
            f"Sealed as found, over an hour after their time: {entries(report.found)}."
            f" For those the seals count only from their sealing, at {report.found_until} or before."
        )
    if checkpoint and all(head["log"] != report.log.name for head in checkpoint["chains"]):
        remarks.append("The checkpoint does not cover this log.")
    return remarks + report.notes


def _title(log: Log) -> str:
    if log.game_id is None:
        return "The operations log"
    name = Game.objects.filter(id=log.game_id).values_list("name", flat=True).first()
    return f"The game {log.game_id}" + (f" ({name})" if name else ", which no longer exists")


def _count(logs: list[Log]) -> int:
    return sum(log.entries.count() for log in logs)


def _log_of(game: str, checkpoint: CheckpointWire | None) -> Log:
    """A deleted game can be named by its id."""
    if (log := Log.of_game(game)) in all_logs(checkpoint):
        return log
    return Log.of_game(get_named_game(game).id)


def _read(file: Path) -> CheckpointWire:
    try:
        with file.open("rb") as stream:
            return read_checkpoint(stream.read(MAX_CHECKPOINT_BYTES))
    except OSError as error:
        raise BadRequest(f"cannot read {file}: {error.strerror}") from None


def _check_database() -> None:
    """Other commands would make or migrate it, but this one must write nothing."""
    name = connection.settings_dict["NAME"]
    if connection.vendor == "sqlite" and not Path(name).exists():
        raise BadRequest(f"there is no database at {name}")
    if Seal._meta.db_table not in connection.introspection.table_names():
        raise BadRequest("this database has no seals yet; `junjo auditcheckpoint` makes them")
