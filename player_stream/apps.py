from django.apps import AppConfig


class PlayerStreamConfig(AppConfig):
    name = "player_stream"

    def ready(self) -> None:
        from events.player_rules import PLAYER_RULES
        from events.types import EventType
        from player_stream.notices import NOTICE_RULE

        PLAYER_RULES[EventType.NOTICE] = NOTICE_RULE
