"""Parents and children."""

from django.db import connection, transaction

from audit.entries.actions import AuditAction
from events.types import EventType
from games.actors import Actor
from groups.models import Group
from groups.queries.lookups import get_group
from groups.rules.attempts import Attempt, Write
from groups.services import client_limits
from groups.services.change import GroupChange, changing
from groups.services.locks import lock_all, lock_game
from groups.wire import group_wire
from junjo.db.saving import save_fields
from junjo.errors import NotFound, ParentCycle

# To the root, however far: the tree never holds a cycle, so this ends.
_IS_ANCESTOR_OR_SELF = """
    WITH RECURSIVE line (id, parent_id) AS (
        SELECT id, parent_id FROM groups_group WHERE id = %s
        UNION
        SELECT g.id, g.parent_id FROM groups_group g JOIN line ON g.id = line.parent_id
    )
    SELECT 1 FROM line WHERE id = %s
"""


def set_parent(group: Group, parent_group_id: str | None, *, actor: Actor) -> Group:
    with transaction.atomic():
        # One change to the tree at a time: two that are each harmless can close a cycle together.
        lock_game(group.game_id)
        in_game = Group.objects.filter(game_id=group.game_id)
        present_id = in_game.filter(id=group.id).values_list("parent_id", flat=True).first()
        lock_all(in_game.filter(id__in=[group.id, parent_group_id or present_id or group.id]))
        parent = None if parent_group_id is None else _get_parent(group, parent_group_id, actor)
        attempt = Attempt(Write.SET_PARENT, other=parent, mutual=True)
        if parent is None and actor.is_acting and present_id:
            owned = in_game.live().filter(id=present_id, owner_user_id=actor.user_id).first()
            attempt = Attempt(Write.EXPEL_CHILD, other=owned) if owned else attempt
        with changing(group, actor, attempt) as change:
            if parent is not None:
                check_no_cycle(group, parent)
            place_under(change, parent_group_id, by_player=actor.is_acting)
    return group


def place_under(change: GroupChange, parent_id: str | None, *, by_player: bool) -> None:
    """A repeat by the server makes the parent its own. One by a player does not make it theirs."""
    if parent_id not in (None, change.group.parent_id):
        client_limits.CHILDREN.check(change, Group.objects.live().filter(parent_id=parent_id))
    if parent_id != change.group.parent_id or (change.group.parent_set_by_player and not by_player):
        save_fields(change.group, parent_set_by_player=by_player)
    move_under(change, parent_id)


def move_under(change: GroupChange, parent_id: str | None) -> None:
    group = change.group
    if parent_id != group.parent_id:
        action = AuditAction.GROUP_PARENT_SET if parent_id else AuditAction.GROUP_PARENT_CLEARED
        change.audit(action, parent_id, before=group.parent_id, after=parent_id)
        save_fields(group, parent_id=parent_id, updated_at=change.now)
        change.emit(EventType.GROUP_UPDATED, group=group_wire(group))


def _get_parent(group: Group, parent_id: str, actor: Actor) -> Group:
    try:
        return get_group(group.game_id, parent_id)
    except NotFound:
        if actor.is_acting:
            raise  # As for a parent that is hidden from the player.
        raise NotFound("parent group not found") from None


def check_no_cycle(group: Group, parent: Group) -> None:
    if parent.id == group.id:
        raise ParentCycle("a group cannot be its own parent")
    with connection.cursor() as cursor:
        cursor.execute(_IS_ANCESTOR_OR_SELF, [parent.id, group.id])
        if cursor.fetchone():
            raise ParentCycle("that group is already below this one")
