"""Permission checks for a viewer. A player asks about themselves, in the groups that exist for them."""

from collections.abc import Sequence

from games.viewer import Viewer
from groups.access.shapes import Sight
from groups.access.visibility import groups_seen_by, is_seen_by
from groups.models import Group
from groups.queries import checks
from groups.queries.checks import EffectivePermissionWire, GroupMissing, Question, VerdictWire
from groups.rules.policy import Right


def access_verdicts(viewer: Viewer, questions: Sequence[Question], *, inherit: bool) -> list[VerdictWire]:
    if viewer.is_player:
        for question in questions:
            viewer.check_is(question.user_id)
        seen = _live_ids_seen_by(viewer, {question.group_id for question in questions})
        for position, question in enumerate(questions):
            if question.group_id not in seen:
                raise GroupMissing(position)
    return checks.check(viewer.game_id, questions, inherit=inherit)


def _live_ids_seen_by(viewer: Viewer, ids: set[str]) -> set[str]:
    if len(ids) == 1:
        return {group_id for group_id in ids if is_seen_by(viewer, group_id, deleted_too=False)}
    return set(groups_seen_by(viewer).live().filter(id__in=ids).values_list("id", flat=True))


def access_effective_permissions(
    viewer: Viewer, group: Group, user_id: str, *, inherit: bool
) -> list[EffectivePermissionWire]:
    """What another player inherits is shown only from the groups in which the viewer could look it up."""
    found = checks.effective_permissions(group, user_id, inherit=inherit)
    if not viewer.is_player or user_id == viewer.user_id or not inherit:
        return found
    sight = Sight(viewer)
    return [
        one
        for one in found
        if sight.group_id(one["viaGroupId"]) and sight.holds(one["viaGroupId"], Right.ASSIGN)
    ]
