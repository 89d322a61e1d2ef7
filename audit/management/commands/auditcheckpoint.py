from typing import Any

import orjson
from django.core.management import BaseCommand

from audit.seals.checkpoints import make_checkpoint
from audit.seals.sealing import seal_all_waiting
from junjo.db.setup import migrated_database


class Command(BaseCommand):
    help = "Seal what is waiting, and print a signed checkpoint of every log. Keep it on another machine."

    def handle(self, *args: Any, **options: Any) -> None:
        # The sealing comes after the block, which keeps starting servers waiting.
        with migrated_database():
            pass
        seal_all_waiting()
        self.stdout.write(orjson.dumps(make_checkpoint(), option=orjson.OPT_INDENT_2).decode())
