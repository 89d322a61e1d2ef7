"""Setting and removing a kind's policy. What already breaks it stays; only later writes are held to it."""

from groups.models import KindPolicy
from groups.rules.policy import Policy, get_policy_row
from junjo import clock
from junjo.errors import Invalid


def set_policy(game_id: str, kind: str, policy: Policy) -> KindPolicy:
    _check_consistent(policy)
    row = KindPolicy(game_id=game_id, kind=kind, rules=vars(policy), updated_at=clock.now())
    KindPolicy.objects.bulk_create(
        [row], update_conflicts=True, unique_fields=["game", "kind"], update_fields=["rules", "updated_at"]
    )
    return row


def delete_policy(game_id: str, kind: str) -> None:
    get_policy_row(game_id, kind).delete()


def _check_consistent(policy: Policy) -> None:
    founders = [role for role in policy.roles if role["founder"]]
    problems = {}
    for position, role in enumerate(policy.roles):
        earlier = policy.roles[:position]
        if any(other["name"] == role["name"] for other in earlier):
            problems[f"roles[{position}].name"] = "is the name of an earlier role"
        if role["founder"] and any(other["founder"] for other in earlier):
            problems[f"roles[{position}].founder"] = "only one role can be the founder's"
        if role["default"] and any(other["default"] for other in earlier):
            problems[f"roles[{position}].default"] = "only one role can be the default"
        elif role["default"] and any(role is one or role["priority"] > one["priority"] for one in founders):
            problems[f"roles[{position}].default"] = (
                "the default role cannot be the founder role, or above it"
            )
    if problems:
        raise Invalid(problems)
