from django.apps import AppConfig


class ModerationConfig(AppConfig):
    name = "moderation"

    def ready(self) -> None:
        from games.privacy import PRIVACY_HANDLERS, PrivacyHandler
        from games.texts import TEXT_CHECKS
        from moderation import privacy
        from moderation.queries.mutes import check_not_muted

        PRIVACY_HANDLERS.append(
            PrivacyHandler(privacy.ModerationExportWire, privacy.export, privacy.erase, privacy.erase_rest)
        )
        # First, so that a muted player is told of the mute whatever they write.
        TEXT_CHECKS.insert(0, check_not_muted)
