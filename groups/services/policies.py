"""Setting and removing a kind's policy. What already breaks it stays; only later writes are held to it."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

from django.db import transaction

from groups.models import KindPolicy
from groups.rules.policy import KEPT_UNLESS_REMOVED, ClientAccess, Policy, get_policy_row
from groups.services.properties import check_stored_values_fit
from junjo import clock
from junjo.errors import Invalid


def set_policy(game_id: str, kind: str, policy: Policy, *, removing: Collection[str] = ()) -> KindPolicy:
    """A field of `KEPT_UNLESS_REMOVED` that is None keeps its stored value, unless `removing` names it."""
    with transaction.atomic():
        before = _locked_policy(game_id, kind)
        kept = [
            name for name in KEPT_UNLESS_REMOVED if getattr(policy, name) is None and name not in removing
        ]
        policy = replace(policy, **{name: getattr(before, name) for name in kept})
        _check_consistent(policy)
        check_stored_values_fit(game_id, kind, before, policy)
        columns = {
            "rules": vars(policy),
            "has_clients": policy.clients is not None,
            "property_types": policy.property_types or None,
            "updated_at": clock.now(),
        }
        row = KindPolicy(game_id=game_id, kind=kind, **columns)
        KindPolicy.objects.bulk_create(
            [row], update_conflicts=True, unique_fields=["game", "kind"], update_fields=list(columns)
        )
    return row


def change_policy(game_id: str, kind: str, **changes: Any) -> KindPolicy:
    """Set these fields of `Policy`, where None removes one. Its other rules stay."""
    with transaction.atomic():
        return set_policy(game_id, kind, replace(_locked_policy(game_id, kind), **changes), removing=changes)


def set_client_access(game_id: str, kind: str, access: ClientAccess | None) -> KindPolicy:
    """Open the kind to players' tokens, or with None close it."""
    return change_policy(game_id, kind, clients=access)


def delete_policy(game_id: str, kind: str) -> None:
    get_policy_row(game_id, kind).delete()


def _locked_policy(game_id: str, kind: str) -> Policy:
    stored = KindPolicy.objects.select_for_update().filter(game_id=game_id, kind=kind).first()
    return Policy.stored(stored.rules if stored else None)


def _check_consistent(policy: Policy) -> None:
    roles = policy.templates
    founders = [role for role in roles if role["founder"]]
    problems = {}
    for position, role in enumerate(roles):
        earlier = roles[:position]
        if any(other["name"] == role["name"] for other in earlier):
            problems[f"roles[{position}].name"] = "is the name of an earlier role"
        elif any(other["key"] == role["key"] for other in earlier):
            problems[f"roles[{position}].key"] = "is the key of an earlier role"
        if role["founder"] and any(other["founder"] for other in earlier):
            problems[f"roles[{position}].founder"] = "only one role can be the founder's"
        if role["default"] and any(other["default"] for other in earlier):
            problems[f"roles[{position}].default"] = "only one role can be the default"
        elif role["default"] and any(role == one or role["priority"] > one["priority"] for one in founders):
            problems[f"roles[{position}].default"] = (
                "the default role cannot be the founder role, or above it"
            )
    if problems:
        raise Invalid(problems)
