from django.apps import AppConfig


class GroupsConfig(AppConfig):
    name = "groups"

    def ready(self) -> None:
        from audit.seals.retention import BEFORE_PRUNING
        from events.player_rules import PLAYER_RULES
        from events.streams.audiences import EVENT_SHAPES
        from events.types import EventType
        from games.privacy import PRIVACY_HANDLERS
        from games.viewer import Allowed, nested
        from groups.access import events, shapes
        from groups.privacy import erasure, proposals  # noqa: F401 - `erasure` registers its kind of job
        from groups.queries.fellows import fellows_among
        from groups.services import applying  # noqa: F401 - registers its kind of job
        from groups.services.role_history import expire_invitations_to_deleted_roles
        from players.access import ACQUAINTANCE_LOOKUPS

        about_invitations = (
            EventType.MEMBER_INVITED,
            EventType.INVITATION_REVOKED,
            EventType.INVITATION_DECLINED,
        )
        EVENT_SHAPES.update(dict.fromkeys(about_invitations, nested(Allowed(), invitation=shapes.invitation)))
        ACQUAINTANCE_LOOKUPS.append(fellows_among)
        BEFORE_PRUNING.append(expire_invitations_to_deleted_roles)
        PRIVACY_HANDLERS.append(proposals.HANDLER)
        PLAYER_RULES.update(events.RULES)
