from django.apps import AppConfig


class PlayersConfig(AppConfig):
    name = "players"

    def ready(self) -> None:
        from games.authentication import GAME_AUTHENTICATORS
        from games.config import CONFIG_SECTIONS
        from games.privacy import PRIVACY_HANDLERS, PrivacyHandler
        from players import privacy
        from players.api.config import SECTION
        from players.authentication import PlayerTokenAuthentication

        PRIVACY_HANDLERS.append(
            PrivacyHandler(privacy.TokensExportWire, privacy.export_tokens, privacy.erase_tokens)
        )
        PRIVACY_HANDLERS.append(
            PrivacyHandler(privacy.ProfileExportWire, privacy.export_profile, privacy.erase_profile)
        )
        CONFIG_SECTIONS.append(SECTION)
        GAME_AUTHENTICATORS.insert(0, PlayerTokenAuthentication)
