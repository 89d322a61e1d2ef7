from django.apps import AppConfig


class FriendsConfig(AppConfig):
    name = "friends"

    def ready(self) -> None:
        from friends import privacy
        from friends.api.config import SECTION
        from games.config import CONFIG_SECTIONS
        from games.privacy import PRIVACY_HANDLERS, PrivacyHandler

        PRIVACY_HANDLERS.append(PrivacyHandler(privacy.FriendsExportWire, privacy.export, privacy.erase))
        CONFIG_SECTIONS.append(SECTION)
