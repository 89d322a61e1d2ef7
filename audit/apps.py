from django.apps import AppConfig


class AuditConfig(AppConfig):
    name = "audit"

    def ready(self) -> None:
        from audit.operations.webhooks import record_write
        from events.webhooks.api import WRITE_WRAPPERS

        WRITE_WRAPPERS.append(record_write)
