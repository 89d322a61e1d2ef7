"""Making and editing groups."""

from typing import Any, TypedDict, Unpack

from django.db import transaction

from audit.entries.actions import AuditAction
from events.types import EventType
from games.actors import Actor
from groups.models import Group, Visibility
from groups.services.change import before_and_after, changing, differences
from groups.services.entry import admit
from groups.services.passcodes import hash_passcode
from groups.wire import group_wire
from junjo import clock
from junjo.db.saving import save_fields
from junjo.text import fold


class GroupChanges(TypedDict, total=False):
    name: str
    visibility: str
    metadata: dict[str, Any]
    default_role_id: str | None
    max_members: int | None
    accepts_requests: bool
    passcode: str | None


def create_group(
    game_id: str,
    *,
    kind: str,
    name: str,
    visibility: str = Visibility.INVITE_ONLY,
    metadata: dict[str, Any] | None = None,
    default_role_id: str | None = None,
    max_members: int | None = None,
    accepts_requests: bool = False,
    passcode: str | None = None,
    creator_user_id: str | None = None,
    actor: Actor,
) -> Group:
    """A creator becomes the first member. If they are banned from the game, no group is made."""
    passcode_hash = hash_passcode(passcode)
    now = clock.now()
    group = Group(
        game_id=game_id,
        kind=kind,
        name=name,
        folded_name=fold(name),
        visibility=visibility,
        metadata=metadata or {},
        default_role_id=default_role_id,
        max_members=max_members,
        accepts_requests=accepts_requests,
        passcode_hash=passcode_hash,
        created_at=now,
        updated_at=now,
    )
    # Left out unless used, so that the original protocol's payload stays as it is.
    extras: dict[str, Any] = {"maxMembers": max_members, "acceptsRequests": accepts_requests}
    with transaction.atomic():
        group.save(force_insert=True)
        with changing(group, actor) as change:
            change.audit(
                AuditAction.GROUP_CREATED,
                group.id,
                kind=kind,
                name=name,
                visibility=visibility,
                metadata=group.metadata,
                defaultRoleId=default_role_id,
                hasPasscode=group.has_passcode,
                **{name: value for name, value in extras.items() if value},
            )
            if creator_user_id is not None:
                admit(change, creator_user_id, via="creator")
    return group


def update_group(group: Group, *, actor: Actor, **wanted: Unpack[GroupChanges]) -> Group:
    touches_passcode = "passcode" in wanted
    passcode_hash = hash_passcode(wanted.pop("passcode", None))
    with changing(group, actor) as change:
        shown = differences(group, wanted)
        stored = dict(shown)
        had_passcode = group.has_passcode
        if touches_passcode and passcode_hash != group.passcode_hash:
            shown["has_passcode"], stored["passcode_hash"] = passcode_hash is not None, passcode_hash
        if not stored:
            return group
        change.audit(AuditAction.GROUP_UPDATED, group.id, **before_and_after(group, shown))
        if shown.get("has_passcode"):
            change.audit(
                AuditAction.GROUP_PASSCODE_SET, group.id, transition="rotated" if had_passcode else "set"
            )
        elif "has_passcode" in shown:
            change.audit(AuditAction.GROUP_PASSCODE_CLEARED, group.id, transition="cleared")
        save_fields(group, **stored, folded_name=fold(stored.get("name", group.name)), updated_at=change.now)
        change.emit(EventType.GROUP_UPDATED, group=group_wire(group))
    return group
