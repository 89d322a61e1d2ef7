"""Parents and children."""

from django.db import connection, transaction

from audit.entries.actions import AuditAction
from events.types import EventType
from games.actors import Actor
from groups.models import Group
from groups.queries.lookups import get_group
from groups.services.change import changing, lock_game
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
    if parent_group_id == group.id:
        raise ParentCycle("a group cannot be its own parent")
    with transaction.atomic():
        # One change to the tree at a time: two that are each harmless can close a cycle together.
        lock_game(group.game_id)
        with changing(group, actor) as change:
            if parent_group_id is not None:
                _check_parent(group, parent_group_id)
            if parent_group_id != group.parent_id:
                action = AuditAction.GROUP_PARENT_SET if parent_group_id else AuditAction.GROUP_PARENT_CLEARED
                change.audit(action, parent_group_id, before=group.parent_id, after=parent_group_id)
                save_fields(group, parent_id=parent_group_id, updated_at=change.now)
                change.emit(EventType.GROUP_UPDATED, group=group_wire(group))
    return group


def _check_parent(group: Group, parent_id: str) -> None:
    try:
        get_group(group.game_id, parent_id)
    except NotFound:
        raise NotFound("parent group not found") from None
    with connection.cursor() as cursor:
        cursor.execute(_IS_ANCESTOR_OR_SELF, [parent_id, group.id])
        if cursor.fetchone():
            raise ParentCycle("that group is already below this one")
