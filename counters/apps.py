from django.apps import AppConfig


class CountersConfig(AppConfig):
    name = "counters"

    def ready(self) -> None:
        from audit.entries.actions import AuditAction
        from counters import access, privacy
        from counters.models import MemberCounter
        from events.player_rules import PLAYER_RULES
        from games.privacy import PRIVACY_HANDLERS, PrivacyHandler
        from groups.access.shapes import PAYLOAD_SHAPES
        from groups.models import Counter
        from groups.services.purging import GROUP_CONTENTS

        PRIVACY_HANDLERS.append(
            PrivacyHandler(privacy.CountersExportWire, privacy.export, erase_rest=privacy.erase_rest)
        )
        GROUP_CONTENTS.append(
            lambda group_id: [model.objects.filter(group_id=group_id) for model in (Counter, MemberCounter)]
        )
        PLAYER_RULES.update(access.EVENT_RULES)
        for action in (AuditAction.GROUP_COUNTERS_CHANGED, AuditAction.MEMBER_COUNTERS_CHANGED):
            PAYLOAD_SHAPES[action] = access.audit_payload
