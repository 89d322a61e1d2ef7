from django.apps import AppConfig


class ChatConfig(AppConfig):
    name = "chat"

    def ready(self) -> None:
        from chat import events, privacy
        from chat.api.config import SECTION
        from chat.queries.config import WORDS_CHECK
        from chat.queries.messages import add_texts_to_events, rows_of_group
        from events.contents import EVENT_CONTENTS
        from events.player_rules import PLAYER_RULES
        from events.types import EventType
        from games.config import CONFIG_SECTIONS
        from games.privacy import PRIVACY_HANDLERS, PrivacyHandler
        from games.texts import TEXT_CHECKS
        from groups.services.purging import GROUP_CONTENTS

        PRIVACY_HANDLERS.append(
            PrivacyHandler(privacy.ChatExportWire, privacy.export, erase_rest=privacy.erase_rest)
        )
        CONFIG_SECTIONS.append(SECTION)
        TEXT_CHECKS.append(WORDS_CHECK)
        GROUP_CONTENTS.append(rows_of_group)
        EVENT_CONTENTS[EventType.MESSAGE_CREATED] = add_texts_to_events
        PLAYER_RULES.update(events.RULES)
