from django.apps import AppConfig


class AuditConfig(AppConfig):
    name = "audit"

    def ready(self) -> None:
        from audit.operations.webhooks import record_write
        from audit.seals.pruning import purge_game_log
        from audit.seals.retention import SECTION
        from events.webhooks.api import WRITE_WRAPPERS
        from games.config import CONFIG_SECTIONS
        from games.deletion import BEFORE_PURGE

        WRITE_WRAPPERS.append(record_write)
        BEFORE_PURGE.append(purge_game_log)
        CONFIG_SECTIONS.append(SECTION)
