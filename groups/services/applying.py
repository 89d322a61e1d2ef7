"""Bringing the groups of a kind up to its policy's roles. `groups.rules.templates` decides what changes."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime

from django.db.models import Q, QuerySet

from games.actors import Actor
from groups.models import AppliedPolicy, Group, Role
from groups.queries.lookups import find_member
from groups.queries.templates import groups_behind, templates_reached
from groups.rules.policy import Policy, find_policy, get_policy_row
from groups.rules.templates import GroupRoles, Plan, plan_changes
from groups.services import roles
from groups.services.assignments import give_role, take_role
from groups.services.catalog import register_key
from groups.services.change import GroupChange, changing, check_not_acting
from junjo import clock
from junjo.db.batches import windows
from junjo.db.fields import new_id
from junjo.db.saving import insert, save_fields
from junjo.errors import NotFound
from junjo.jobs import Steps, job_kind
from junjo.models import Job

# Of the game's groups of every kind, since those of one kind can lie far apart.
GROUPS_AT_A_TIME = 200
# With a large policy, fewer groups are read at a time.
GRANTS_AT_A_TIME = 10_000


@dataclass
class Preview:
    total: int = 0
    # Those that would change, and those in which a name is taken. One can be both.
    groups: int = 0
    skipped: int = 0
    changes: Counter[str] = field(default_factory=Counter)


def preview_policy(game_id: str, kind: str) -> tuple[Preview, Steps]:
    """What applying would do. It is filled in as the steps are taken, and they only read."""
    preview, templates = Preview(), Policy.stored(get_policy_row(game_id, kind).rules).templates

    def steps() -> Steps:
        for groups in _batches(game_id, kind):
            preview.total += len(groups)
            for _, found in groups_behind(groups, templates):
                plan = plan_changes(found, templates)
                preview.changes += (counts := plan.counts())
                preview.groups += bool(counts)
                preview.skipped += plan.has_conflict
            yield None

    return preview, steps()


def start_applying(game_id: str, kind: str, *, actor: Actor) -> Job:
    """While the policy stays the same, asking again gives the job that is running."""
    check_not_acting(actor)
    row = get_policy_row(game_id, kind)
    return apply_policy.start(
        game_id,
        f"{clock.iso(row.updated_at)} {kind}",
        total=Group.objects.live().filter(game_id=game_id, kind=kind).count(),
        kind=kind,
        actor={"name": actor.name, "is_operator": actor.is_operator, "key_id": actor.key_id},
    )


def running_application(game_id: str, kind: str) -> Job | None:
    running = apply_policy.running().filter(game_id=game_id).order_by("-id")
    return next((job for job in running if kind_applied_by(job) == kind), None)


def kind_applied_by(job: Job) -> str:
    return job.subject.partition(" ")[2]


@job_kind("policy-apply", is_followed=True, max_failures=10)
def apply_policy(job: Job) -> Steps:
    """Each group gets the policy as it is when its turn comes, so an old job never undoes a newer policy."""
    kind, actor = job.state["kind"], Actor(**job.state["actor"])
    registered: set[str] = set()
    for groups in _batches(job.game_id, kind, after=job.state.get("after")):
        policy, reached = find_policy(job.game_id, kind), templates_reached(groups)
        templates = policy.templates if policy else None
        for group in groups:
            is_whole = policy is not None and (
                reached.get(group.id) == templates or _catch_up(group, actor, registered)
            )
            job.done, job.skipped = job.done + 1, job.skipped + (not is_whole)
            job.total = max(job.total, job.done)
            job.state["after"] = [group.created_at.isoformat(), group.id]
            yield None
        yield None
    job.total = job.done


def _batches(game_id: str, kind: str, after: list[str] | None = None) -> Iterator[list[Group]]:
    """The live groups from the oldest, which is an order that no edit changes."""
    groups: QuerySet[Group] = Group.with_gone.filter(game_id=game_id)
    if after:
        time = datetime.fromisoformat(after[0])
        groups = groups.filter(Q(created_at__gt=time) | Q(id__gt=after[1]), created_at__gte=time)
    grants = sum(len(role["permissions"]) for role in (find_policy(game_id, kind) or Policy()).roles)
    size = min(GROUPS_AT_A_TIME, GRANTS_AT_A_TIME // (grants + 1) + 1)
    for window in windows(groups, ("created_at", "id"), size):
        columns = "kind", "soft_deleted_at", "created_at", "default_role_id", "founder_role_id"
        # Chosen here, or SQLite would walk the index of the whole kind for each window.
        found = window.order_by("created_at", "id").only(*columns)
        yield [group for group in found if group.kind == kind and not group.soft_deleted_at]


def _catch_up(group: Group, actor: Actor, registered: set[str]) -> bool:
    """Says whether all of the policy reached the group. `registered` are keys known to be in the catalog."""
    plan = Plan()
    try:
        with changing(group, actor) as change:
            templates = change.policy.templates
            for _, found in groups_behind([group], templates):
                plan = plan_changes(found, templates)
                _remember(group, found, plan)
                _carry_out(change, plan)
                if keys := plan.granted - registered:
                    register_key(change, *keys)
    except NotFound:
        return False
    registered |= plan.granted
    return not plan.has_conflict


def _carry_out(change: GroupChange, plan: Plan) -> None:
    ids = {update.key: update.role.id for update in plan.updates}
    for update in plan.updates:
        if update.key != update.role.key:
            save_fields(Role(id=update.role.id), key=update.key)
        if "name" in update.values:  # Out of the way, since two roles may swap names.
            save_fields(Role(id=update.role.id), name=update.role.id)
        for permission in update.revoked:
            roles.remove_grant(change, update.role.id, permission)
        for permission in update.granted:
            roles.add_grant(change, update.role.id, permission)
    for update in plan.updates:
        if update.values:
            role = Role.objects.get(id=update.role.id)
            role.name = update.role.name
            roles.edit_role(change, role, update.values)
    for template in plan.added:
        ids[template["key"]] = new_id()
        roles.add_template_role(change, ids[template["key"]], template)
    if "default" in plan.moved:
        roles.set_default_role(change, ids.get(plan.moved["default"] or ""))
    if "founder" in plan.moved:
        _set_founder_role(change, ids.get(plan.moved["founder"] or ""))


def _set_founder_role(change: GroupChange, role_id: str | None) -> None:
    """The owner gives up the former one, which would otherwise stay with them after a hand-over."""
    group, former = change.group, change.group.founder_role_id
    save_fields(group, founder_role_id=role_id)
    if role_id and group.owner_user_id and (owner := find_member(group, group.owner_user_id)):
        give_role(change, owner, role_id)
        if former:
            take_role(change, owner, former)


def _remember(group: Group, found: GroupRoles, plan: Plan) -> None:
    row = AppliedPolicy(group_id=group.id, roles=plan.reached)
    if not found.matches_by_name:
        save_fields(row, roles=plan.reached)
    elif plan.reached:
        insert(row)
        for role in found.roles:
            if role.key:  # So far it was known only from the log.
                save_fields(Role(id=role.id), key=role.key)
