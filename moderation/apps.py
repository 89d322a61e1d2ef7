from django.apps import AppConfig


class ModerationConfig(AppConfig):
    name = "moderation"

    def ready(self) -> None:
        from events.player_rules import PLAYER_RULES
        from games.privacy import PRIVACY_HANDLERS, PrivacyHandler
        from games.texts import TEXT_CHECKS
        from moderation import events, privacy
        from moderation.queries.mutes import MUTE_CHECK
        from moderation.services import reports  # noqa: F401 - registers its kind of job

        PRIVACY_HANDLERS.append(
            PrivacyHandler(privacy.ModerationExportWire, privacy.export, privacy.erase, privacy.erase_rest)
        )
        # First, so that a muted player is told of the mute whatever they write.
        TEXT_CHECKS.insert(0, MUTE_CHECK)
        PLAYER_RULES.update(events.RULES)
