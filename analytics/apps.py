from django.apps import AppConfig


class AnalyticsConfig(AppConfig):
    name = "analytics"

    def ready(self) -> None:
        from analytics import privacy
        from analytics.tallies import rebuilding  # noqa: F401 - registers its kind of job
        from analytics.tallies.entries import tally_entries
        from audit.seals.listeners import SEAL_LISTENERS
        from games.privacy import PRIVACY_HANDLERS, PrivacyHandler

        SEAL_LISTENERS.append(tally_entries)
        PRIVACY_HANDLERS.append(
            PrivacyHandler(privacy.AnalyticsExportWire, privacy.export, erase_rest=privacy.erase_rest)
        )
