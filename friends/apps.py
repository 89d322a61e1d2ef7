from django.apps import AppConfig


class FriendsConfig(AppConfig):
    name = "friends"

    def ready(self) -> None:
        from events.player_rules import PLAYER_RULES
        from friends import events, privacy
        from friends.api.config import SECTION
        from friends.queries.circles import blocked_among, friends_among
        from games.config import CONFIG_SECTIONS
        from games.privacy import PRIVACY_HANDLERS, PrivacyHandler
        from players.access import ACQUAINTANCE_LOOKUPS, BLOCKED_LOOKUPS

        PRIVACY_HANDLERS.append(
            PrivacyHandler(privacy.FriendsExportWire, privacy.export, privacy.erase, privacy.erase_rest)
        )
        CONFIG_SECTIONS.append(SECTION)
        BLOCKED_LOOKUPS.append(blocked_among)
        ACQUAINTANCE_LOOKUPS.append(friends_among)
        PLAYER_RULES.update(events.RULES)
