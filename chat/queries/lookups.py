"""Finding one message. One that a player may not know of is missing."""

from contextlib import suppress

from django.db.models import Q, QuerySet

from chat.models import Message
from chat.models.messages import REPORTABLE_AFTER_DELETION
from chat.queries.channels import ChannelAccess
from games.actors import Actor
from groups.models import Group, Member
from groups.rules.policy import Policy, find_policy
from junjo import clock
from junjo.errors import NotFound


def messages_with_text() -> QuerySet[Message]:
    """Those that are shown, and those that their authors have deleted within the last day."""
    is_kept = Q(deleted_at=None) | Q(deleted_at__gt=clock.now() - REPORTABLE_AFTER_DELETION)
    return Message.objects.filter(is_kept, text__isnull=False)


def access_message(game_id: str, message_id: str, actor: Actor) -> Message:
    """To delete it. A player finds their own, and those that they may read."""
    message = (Message.objects.shown() if actor.is_acting else messages_with_text()).filter(
        game_id=game_id, id=message_id
    )
    found = message.first()
    if found is None or (actor.is_acting and found.user_id != actor.user_id and not _may_read(found, actor)):
        raise NotFound("message not found")
    return found


def access_reportable_message(game_id: str, message_id: str, actor: Actor) -> Message:
    message = messages_with_text().filter(game_id=game_id, id=message_id).first()
    if message is None or not (_may_read(message, actor) or _could_read_before_leaving(message, actor)):
        raise NotFound("message not found")
    return message


def _may_read(message: Message, actor: Actor) -> bool:
    if message.group_id is None:
        return actor.user_id in (message.user_id, message.to_user_id)
    with suppress(NotFound):
        access = ChannelAccess(message.game_id, message.group_id, actor.user_id, is_client=actor.is_client)
        return access.may_read(str(message.channel))
    return False


def _could_read_before_leaving(message: Message, actor: Actor) -> bool:
    """Neither a kick nor the deletion of the group keeps a player from reporting what was said to them."""
    group = Group.objects.filter(id=message.group_id or "").first()
    if group is None:
        return False
    policy = find_policy(group.game_id, group.kind) or Policy()
    rule = (policy.channels or {}).get(str(message.channel))
    stayed = Q(left_at=None) | Q(left_at__gte=message.created_at)
    member = group.members.filter(stayed, user_id=actor.user_id, joined_at__lte=message.created_at).first()
    if member is None or rule is None or (actor.is_client and policy.clients is None):
        return False
    permission = rule.get("read")
    return permission is None or _kept_permission(member, permission)


def _kept_permission(member: Member, permission: str) -> bool:
    """A check denies a former member everything, but they keep their roles and overrides."""
    override = member.overrides.filter(permission=permission).first()
    if override is not None:
        return override.granted
    return member.assignments.filter(role__grants__permission=permission).exists()
