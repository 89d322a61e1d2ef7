"""Making and editing groups."""

from collections.abc import Mapping
from typing import Any, TypedDict, Unpack

from django.db import transaction

from audit.entries.actions import AuditAction
from events.types import EventType
from games.actors import Actor
from games.texts import check_texts
from groups.models import Group, Visibility
from groups.rules.attempts import Attempt, Write
from groups.rules.needs import server_only
from groups.rules.policy import Policy, find_policy
from groups.services import client_limits
from groups.services.change import (
    GroupChange,
    before_and_after,
    changing,
    check_version,
    differences,
    next_version,
)
from groups.services.entry import admit, leave_all, lock_entrant, lock_other_groups
from groups.services.limits import check_name_is_free, check_new_name_is_free
from groups.services.passcodes import hash_passcode
from groups.services.properties import PropertyEdits, set_properties
from groups.services.roles import add_template_roles
from groups.wire import group_wire
from junjo import clock
from junjo.db.fields import new_id
from junjo.db.saving import save_fields
from junjo.errors import Invalid, NameLocked
from junjo.names.folding import fold
from junjo.names.lookalikes import name_keys
from junjo.names.validation import NAME_LOCK, check_chosen_name


class GroupChanges(TypedDict, total=False):
    name: str
    visibility: str
    metadata: dict[str, Any]
    default_role_id: str | None
    max_members: int | None
    accepts_requests: bool
    passcode: str | None
    properties: PropertyEdits
    requirements: Mapping[str, float | None] | None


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
    properties: PropertyEdits | None = None,
    requirements: Mapping[str, float | None] | None = None,
    creator_user_id: str | None = None,
    leave_others: bool = False,
    actor: Actor,
) -> Group:
    """A creator becomes the first member. If they are banned from the game, no group is made."""
    passcode_hash = hash_passcode(passcode)
    now = clock.now()
    if actor.is_acting:
        creator_user_id = creator_user_id or actor.user_id
    if leave_others and creator_user_id is None:
        raise Invalid({"leaveOthers": "needs a creatorUserId, who is to leave them"})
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
    with transaction.atomic():
        policy = find_policy(game_id, kind)
        if policy is None and actor.is_acting:
            raise server_only("create a group of a kind that has no policy")
        # No lock is needed for a row that nobody else can see yet.
        change = GroupChange(group, actor, policy)
        change.authorize(
            Attempt(
                Write.CREATE_GROUP,
                creator_user_id,
                role_id=default_role_id,
                sets_max_members=max_members is not None,
                max_members=max_members,
                properties=tuple(properties or ()),
            )
        )
        check_chosen_name(name, by_player=actor.is_acting)
        check_texts(game_id, actor, {"name": name})
        if leave_others and creator_user_id is not None:
            # First, since a group that disbands gives up its name.
            names_too = change.policy.unique_names or bool(properties)
            others = lock_other_groups(group, creator_user_id, actor, names_too=names_too)
            leave_all(change, others, creator_user_id)
        check_name_is_free(group, change.policy, name)
        group.stored_properties = set_properties(change, properties or {})
        group.requirements = _checked_requirements(change, requirements)
        role_ids = _apply_template(group, change.policy)
        group.save(force_insert=True)
        if creator_user_id is not None:
            lock_entrant(change, creator_user_id)
        client_limits.check_may_found(change)
        _record_creation(change)
        add_template_roles(change, role_ids)
        if creator_user_id is not None:
            admit(change, creator_user_id, via="creator")
        change.store()
    return group


def _apply_template(group: Group, policy: Policy) -> list[str]:
    """Returns the ids that the template's roles are to have."""
    group.max_members = group.max_members or policy.max_members
    role_ids = [new_id() for _ in policy.roles]
    for role_id, template in zip(role_ids, policy.roles, strict=True):
        if template["founder"]:
            group.founder_role_id = role_id
        if template["default"]:
            group.default_role_id = role_id
    return role_ids


def _checked_requirements(
    change: GroupChange, wanted: Mapping[str, float | None] | None
) -> dict[str, float] | None:
    """As they are stored. Their names are shown to every player who looks for a group."""
    requirements = {name: least for name, least in (wanted or {}).items() if least is not None}
    for name in requirements.keys() - (change.group.requirements or {}).keys():
        check_chosen_name(name, by_player=change.actor.is_acting, field="requirements")
        check_texts(change.game_id, change.actor, {"requirements": name})
    return requirements or None


def _record_creation(change: GroupChange) -> None:
    group = change.group
    # Left out unless used, so that the original protocol's payload stays as it is.
    extras: dict[str, Any] = {"maxMembers": group.max_members, "acceptsRequests": group.accepts_requests}
    extras |= {"properties": group.properties, "requirements": group.requirements}
    change.audit(
        AuditAction.GROUP_CREATED,
        group.id,
        kind=group.kind,
        name=group.name,
        visibility=group.visibility,
        metadata=group.metadata,
        defaultRoleId=group.default_role_id,
        hasPasscode=group.has_passcode,
        **{name: value for name, value in extras.items() if value},
    )
    change.emit(EventType.GROUP_CREATED, group=group_wire(group))


def update_group(
    group: Group, *, if_version: int | None = None, actor: Actor, **wanted: Unpack[GroupChanges]
) -> Group:
    touches_passcode = "passcode" in wanted
    passcode_hash = hash_passcode(wanted.pop("passcode", None))
    property_edits = wanted.pop("properties", {})
    attempt = Attempt(
        Write.EDIT_GROUP,
        role_id=wanted.get("default_role_id"),
        sets_max_members="max_members" in wanted,
        max_members=wanted.get("max_members"),
        properties=tuple(property_edits),
    )
    with changing(group, actor, attempt) as change:
        check_version(group, if_version)
        name = wanted.get("name", group.name)
        if name != group.name:
            _check_name_is_unlocked(change)
            check_chosen_name(name, by_player=actor.is_acting)
            check_texts(group.game_id, actor, {"name": name})
            check_new_name_is_free(group, change.policy, name)
        if "requirements" in wanted:
            wanted["requirements"] = _checked_requirements(change, wanted["requirements"])
        shown = differences(group, wanted)
        stored = dict(shown)
        if (properties := set_properties(change, property_edits)) is not None:
            shown["properties"], stored["stored_properties"] = properties.shown, properties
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
        if "name" in stored and actor.is_operator:
            save_fields(group, name_locked_until=change.now + NAME_LOCK)
        save_fields(
            group,
            **stored,
            folded_name=fold(name),
            **name_keys(name)._asdict(),
            version=next_version(group, stored),
            updated_at=change.now,
        )
        change.emit(EventType.GROUP_UPDATED, group=group_wire(group))
    return group


def _check_name_is_unlocked(change: GroupChange) -> None:
    until = change.group.name_locked_until
    if change.actor.is_acting and until is not None and until > change.now:
        raise NameLocked(retry_at=clock.iso(until))
