"""Who may do what. A write that has no row here is the server's alone."""

from games.bans import check_not_banned_from_game
from groups.models import Group, Visibility
from groups.rules import needs
from groups.rules.attempts import Attempt, Write
from groups.rules.authority import Authority
from groups.rules.needs import Need, holds
from groups.rules.policy import Policy, Right
from junjo.errors import DenialReason, NotFound

RULES: dict[Write, tuple[Need, ...]] = {
    Write.CREATE_GROUP: (needs.is_self, needs.keeps_within_cap),
    Write.JOIN: (needs.is_self,),
    Write.LEAVE: (needs.is_self,),
    Write.USE_INVITATION: (needs.is_self,),
    Write.ASK_TO_JOIN: (needs.is_self,),
    Write.WITHDRAW_REQUEST: (needs.is_self,),
    Write.INVITE: (holds(Right.INVITE), needs.may_promise_role),
    Write.KICK: (holds(Right.KICK), needs.outranks_target),
    Write.BAN: (holds(Right.BAN), needs.may_ban_target),
    Write.EDIT_MEMBER: (holds(Right.ASSIGN), needs.outranks_target),
    Write.ASSIGN_ROLE: (holds(Right.ASSIGN), needs.outranks_target, needs.may_give_role),
    Write.UNASSIGN_ROLE: (holds(Right.ASSIGN), needs.outranks_target, needs.outranks_role),
    Write.SET_OVERRIDE: (
        holds(Right.ASSIGN),
        needs.outranks_target,
        needs.may_give_key,
        needs.may_cut_denial_short,
    ),
    Write.CLEAR_OVERRIDE: (holds(Right.ASSIGN), needs.outranks_target, needs.may_cut_denial_short),
    Write.EDIT_ROLE: (holds(Right.ROLES), needs.outranks_role, needs.may_give_key),
    Write.EDIT_GROUP: (holds(Right.EDIT), needs.may_give_role, needs.keeps_within_cap),
    Write.RELATE: (holds(Right.EDIT), needs.may_edit_other),
    Write.SET_PARENT: (needs.is_owner, needs.may_edit_other),
    Write.HAND_OVER: (needs.is_owner, needs.names_a_successor),
    Write.DELETE_GROUP: (needs.is_owner,),
    Write.RESTORE_GROUP: (needs.is_owner, needs.was_deleted_by_owner),
}
# The only writes by which an outsider may learn that a secret group exists.
_OPEN_TO_OUTSIDERS = (Write.CREATE_GROUP, Write.USE_INVITATION)
_PRECEDENCE = list(DenialReason)


def authorize(group: Group, policy: Policy, user_id: str, attempt: Attempt | None) -> None:
    """Raise unless this player may make the write. It only reads, so a denied player is not even made."""
    if attempt is None or attempt.write not in RULES:
        raise needs.server_only("do this")
    actor = Authority(group, policy, user_id)
    if attempt.write not in _OPEN_TO_OUTSIDERS:
        _hide_if_secret(actor)
    if attempt.other is not None:
        _hide_if_secret(Authority(attempt.other, policy, user_id))
    if attempt.write != Write.LEAVE:
        check_not_banned_from_game(group.game_id, user_id)
    if denials := [denial for need in RULES[attempt.write] for denial in need(actor, attempt)]:
        raise min(denials, key=lambda denial: _PRECEDENCE.index(denial.reason))


def _hide_if_secret(actor: Authority) -> None:
    if actor.group.visibility == Visibility.SECRET and not actor.is_active:
        raise NotFound("group not found")
