"""Who may do what. A write that has no row here is the server's alone."""

from games.bans import check_not_banned_from_game
from groups.models import Group
from groups.rules import clients, needs
from groups.rules.attempts import Attempt, Write
from groups.rules.authority import Authority
from groups.rules.needs import Need, holds
from groups.rules.policy import Policy, Right

# The first denial is the response, so each row lists its needs in the order of `DenialReason`.
RULES: dict[Write, tuple[Need, ...]] = {
    Write.CREATE_GROUP: (needs.keeps_within_cap, needs.sets_only_editable, needs.is_self),
    Write.JOIN: (needs.is_self,),
    Write.LEAVE: (needs.is_self,),
    Write.USE_INVITATION: (needs.is_self,),
    Write.ASK_TO_JOIN: (needs.is_self,),
    Write.WITHDRAW_REQUEST: (needs.is_self,),
    Write.INVITE: (holds(Right.INVITE), needs.may_promise_role),
    Write.KICK: (holds(Right.KICK), needs.outranks_target),
    Write.BAN: (needs.spares_servers_ban, holds(Right.BAN), needs.may_ban_target),
    Write.EDIT_MEMBER: (holds(Right.ASSIGN), needs.outranks_target),
    Write.EDIT_OWN_NOTE: (needs.is_self, needs.is_member),
    Write.ASSIGN_ROLE: (holds(Right.ASSIGN), needs.may_give_role, needs.keeps_outranking_target),
    Write.UNASSIGN_ROLE: (holds(Right.ASSIGN), needs.outranks_target, needs.may_take_role),
    Write.GIVE_UP_ROLE: (needs.is_self, needs.is_member),
    Write.SET_OVERRIDE: (
        needs.spares_servers_denial,
        holds(Right.ASSIGN),
        needs.may_give_key,
        needs.may_cut_denial_short,
        needs.keeps_outranking_target,
        needs.matches_rank_of_denier,
    ),
    Write.CLEAR_OVERRIDE: (
        needs.spares_servers_denial,
        holds(Right.ASSIGN),
        needs.may_cut_denial_short,
        needs.outranks_target,
        needs.matches_rank_of_denier,
    ),
    Write.EDIT_ROLE: (holds(Right.ROLES), needs.may_give_key, needs.outranks_role),
    Write.DELETE_MESSAGE: (holds(Right.MODERATE), needs.outranks_active_target),
    Write.EDIT_GROUP: (
        needs.keeps_within_cap,
        needs.sets_only_editable,
        holds(Right.EDIT),
        needs.may_give_role,
    ),
    Write.RELATE: (needs.is_member_of_other, holds(Right.EDIT), needs.may_edit_other),
    Write.SET_PARENT: (needs.is_member_of_other, needs.is_owner, needs.may_edit_other),
    Write.EXPEL_CHILD: (needs.owns_other,),
    Write.AGREE: (holds(Right.EDIT),),
    Write.AGREE_ON_LINK: (needs.is_owner,),
    Write.HAND_OVER: (needs.names_a_successor, needs.is_owner),
    Write.DELETE_GROUP: (needs.is_owner,),
    Write.RESTORE_GROUP: (needs.was_deleted_by_owner, needs.is_owner),
}
# The only writes by which an outsider may learn that a secret group exists.
_OPEN_TO_OUTSIDERS = (Write.CREATE_GROUP, Write.USE_INVITATION)


def authorize(
    group: Group, policy: Policy, user_id: str, attempt: Attempt | None, *, is_client: bool = False
) -> None:
    """Raise unless this player may make the write. It only reads, so a denied player is not even made."""
    if attempt is None or attempt.write not in RULES:
        raise needs.server_only("do this")
    actor = Authority(group, policy, user_id)
    if is_client:
        clients.check_group_exists(actor, attempt)
    if attempt.write not in _OPEN_TO_OUTSIDERS:
        _hide_if_secret(actor)
    if attempt.other is not None:
        _hide_if_secret(Authority(attempt.other, policy, user_id))
    if attempt.write != Write.LEAVE:
        check_not_banned_from_game(group.game_id, user_id)
    if is_client:
        clients.check_may_know_target(actor, attempt)
        clients.check_spares_servers_links(group, attempt)
    for denial in denials_of(actor, attempt):
        raise denial
    if is_client:
        clients.check_names_what_exists(actor, attempt)


def denials_of(actor: Authority, attempt: Attempt) -> needs.Denials:
    for need in RULES[attempt.write]:
        yield from need(actor, attempt)


def _hide_if_secret(actor: Authority) -> None:
    actor.group.check_not_hidden(is_member=lambda: actor.is_active)
