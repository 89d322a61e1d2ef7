from django.apps import AppConfig


class PlayersConfig(AppConfig):
    name = "players"

    def ready(self) -> None:
        from games.config import CONFIG_SECTIONS
        from games.privacy import PRIVACY_HANDLERS, PrivacyHandler
        from players import privacy
        from players.api.config import SECTION

        PRIVACY_HANDLERS.append(
            PrivacyHandler(privacy.TokensExportWire, privacy.export_tokens, privacy.erase_tokens)
        )
        CONFIG_SECTIONS.append(SECTION)
