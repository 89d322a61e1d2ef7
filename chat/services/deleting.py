"""Deleting one message."""

from contextlib import AbstractContextManager

from django.db import transaction

from audit.changes import Change, changing_game
from audit.entries.actions import AuditAction
from chat.models import Message
from chat.services.announcing import announce_deleted
from games.actors import Actor
from games.bans import check_acts_for_self
from groups.models import Group
from groups.rules.attempts import Attempt, Write
from groups.services.change import changing
from junjo import clock
from junjo.db.saving import save_fields
from junjo.errors import NotFound


def delete_message(message: Message, *, actor: Actor) -> None:
    """When its author deletes it, the text is only hidden for the first day, in which it can be reported."""
    if actor.is_acting and (message.user_id == actor.user_id or message.group_id is None):
        check_acts_for_self(message.game_id, actor, message.user_id)
        with transaction.atomic():
            _hide(_locked(message), actor)
        return
    with _moderating(message, actor) as change:
        message = _locked(message)
        change.audit(
            AuditAction.MESSAGE_DELETED, message.user_id, messageId=message.id, channel=message.channel
        )
        save_fields(message, text=None, data=None)
        _hide(message, actor)


def _moderating(message: Message, actor: Actor) -> AbstractContextManager[Change]:
    if message.group_id is None:
        return changing_game(message.game_id, actor)
    attempt = Attempt(Write.DELETE_MESSAGE, message.user_id)
    return changing(Group(id=message.group_id), actor, attempt, deleted_too=not actor.is_acting)


def _locked(message: Message) -> Message:
    current = Message.objects.select_for_update().filter(id=message.id, text__isnull=False).first()
    if current is None:
        raise NotFound("message not found")
    return current


def _hide(message: Message, actor: Actor) -> None:
    if message.deleted_at is None:
        save_fields(message, deleted_at=clock.now())
        announce_deleted(message, actor)
