"""Several checks and changes, in any of a game's groups, that all happen or none does."""

from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field
from datetime import datetime

from django.db import transaction

from counters.queries.values import get_active_member
from counters.services.locks import hold_periods
from counters.services.values import Amounts, apply_amounts
from games.actors import Actor
from groups.queries.lookups import get_group
from groups.rules.authority import Authority
from groups.services.change import GroupChange, changing, check_not_acting
from junjo.db.fields import new_id
from junjo.errors import DenialReason, Invalid, JunjoError, NotFound, PlayerDenied

MAX_STEPS = 20


@dataclass(frozen=True)
class Step:
    """On the group's counters, or with `user_id` on that member's. `require` is a permission of theirs."""

    group_id: str
    amounts: Amounts = field(default_factory=Amounts)
    user_id: str | None = None
    require: str | None = None


def run_transaction(
    game_id: str, steps: Sequence[Step], *, memo: str | None = None, actor: Actor
) -> list[dict[str, int]]:
    """Returns the counters as each step left them. The error of the first step that fails names it."""
    check_not_acting(actor)
    labels = {"memo": memo, "transactionId": new_id()}
    with transaction.atomic(), ExitStack() as locks:
        changes = {}
        # Every group is locked first, and by id, which rules out a deadlock.
        for group_id in sorted({step.group_id for step in steps}):
            with suppress(NotFound):  # An earlier step may fail before this group's is reached.
                changes[group_id] = locks.enter_context(changing(get_group(game_id, group_id), actor))
        now, results = hold_periods(game_id), []
        for position, step in enumerate(steps):
            try:
                results.append(_run_step(changes.get(step.group_id), step, now, labels))
            except JunjoError as error:
                raise _in_step(error, position) from None
    return results


def _run_step(
    change: GroupChange | None, step: Step, now: Callable[[], datetime], labels: dict[str, str | None]
) -> dict[str, int]:
    if change is None:
        raise NotFound("group not found")
    if step.require and Authority(change.group, change.policy, str(step.user_id)).lacks([step.require]):
        told = "the player lacks a permission"
        raise PlayerDenied(DenialReason.MISSING_PERMISSION, told, permission=step.require)
    member = None if step.user_id is None else get_active_member(change.group, step.user_id)
    return apply_amounts(change, member, step.amounts, now=now, **labels)


def _in_step(error: JunjoError, position: int) -> JunjoError:
    if isinstance(error, Invalid):
        error = Invalid({f"steps[{position}].{name}": problem for name, problem in error.problems.items()})
    else:
        error.args = (f"steps[{position}]: {error}",)
    error.extra = {**error.extra, "step": position}
    return error
