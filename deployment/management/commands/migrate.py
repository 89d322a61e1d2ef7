from contextlib import nullcontext
from typing import Any

from django.core.management.commands import migrate

from junjo.db.historical_models import rebuilding_only_changed_models


class Command(migrate.Command):
    """Django's, but quicker."""

    def handle(self, *args: Any, **options: Any) -> None:
        # Only a named app can be migrated backwards, for which Django keeps every earlier state.
        with nullcontext() if options["app_label"] else rebuilding_only_changed_models():
            super().handle(*args, **options)
