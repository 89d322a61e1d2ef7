"""What a write can ask of the player who attempts it.

Each need yields the denials that it finds, in the order of `DenialReason`. Only the first is asked for.
"""

from collections.abc import Callable, Collection, Iterator

from django.db.models import QuerySet

from games.bans import not_self
from games.models import Player
from groups.models import Grant, Override
from groups.queries.lookups import get_join_request
from groups.rules.attempts import Attempt
from groups.rules.authority import Authority
from groups.rules.policy import Policy, Right, find_policy
from junjo import clock
from junjo.errors import DenialReason, PlayerDenied

Denials = Iterator[PlayerDenied]
Need = Callable[[Authority, Attempt], Denials]


def is_self(actor: Authority, attempt: Attempt) -> Denials:
    named = attempt.user_id
    if attempt.request_id is not None:
        named = get_join_request(actor.group, attempt.request_id).player.user_id
    return not_self(actor.user_id, named)


def is_member(actor: Authority, attempt: Attempt) -> Denials:
    if not actor.is_active:
        yield not_a_member()


def is_member_of_other(actor: Authority, attempt: Attempt) -> Denials:
    if attempt.other is not None and attempt.mutual:
        yield from is_member(Authority(attempt.other, actor.policy, actor.user_id), attempt)


def is_owner(actor: Authority, attempt: Attempt) -> Denials:
    if not actor.is_active:
        yield not_a_member()
    elif not actor.is_owner:
        yield PlayerDenied(DenialReason.OWNER_ONLY, "only the group's owner may do this")


def owns_other(actor: Authority, attempt: Attempt) -> Denials:
    return is_owner(Authority(attempt.other or actor.group, actor.policy, actor.user_id), attempt)


def holds(right: Right) -> Need:
    return lambda actor, attempt: _holds(actor, right)


def outranks_target(actor: Authority, attempt: Attempt) -> Denials:
    target = actor.of(str(attempt.user_id))
    if target.member is not None and target.rank >= actor.rank:
        yield _rank_too_low("the member's rank")


def outranks_active_target(actor: Authority, attempt: Attempt) -> Denials:
    if attempt.user_id is not None and actor.of(attempt.user_id).is_active:
        yield from outranks_target(actor, attempt)


def keeps_outranking_target(actor: Authority, attempt: Attempt) -> Denials:
    """For what is set on a member. Without an expiry it takes a rank that has none either."""
    target = actor.of(str(attempt.user_id))
    if target.member is not None:
        rank = actor.rank if attempt.expires_at else actor.rank_until(None)
        yield from _is_below(actor, target.rank, rank, "the member's rank")


def spares_servers_ban(actor: Authority, attempt: Attempt) -> Denials:
    member = actor.of(str(attempt.user_id)).member
    if member is not None and member.is_banned_at(clock.now()) and member.banned_by_id is None:
        yield server_only("lift or replace a ban that it made")


def may_ban_target(actor: Authority, attempt: Attempt) -> Denials:
    """Banning, and lifting or replacing another player's ban."""
    target = actor.of(str(attempt.user_id))
    if target.is_active:
        yield from keeps_outranking_target(actor, attempt)
    elif target.member is not None and target.member.is_banned_at(clock.now()):
        yield from _matches_rank_of(actor, target.member.banned_by, "made this ban")


def spares_servers_denial(actor: Authority, attempt: Attempt) -> Denials:
    if _denial(actor, attempt).filter(set_by=None).exists():
        yield server_only("change a denial that it or an operator set")


def matches_rank_of_denier(actor: Authority, attempt: Attempt) -> Denials:
    for denial in _denial(actor, attempt).select_related("set_by"):
        yield from _matches_rank_of(actor, denial.set_by, "set this denial")


def outranks_role(actor: Authority, attempt: Attempt) -> Denials:
    """As the role is, and as it is to be, for as long as the write lasts."""
    priorities = [
        priority for priority in (_priority_of(actor, attempt), attempt.priority) if priority is not None
    ]
    if priorities:
        yield from _is_below(
            actor, max(priorities), actor.rank_until(attempt.expires_at), "the role's priority"
        )


def may_take_role(actor: Authority, attempt: Attempt) -> Denials:
    if (priority := _priority_of(actor, attempt)) is not None:
        yield from _is_below(actor, priority, actor.rank, "the role's priority")


def may_give_role(actor: Authority, attempt: Attempt) -> Denials:
    if attempt.role_id is not None:
        grants = Grant.objects.filter(role_id=attempt.role_id, role__group=actor.group)
        yield from _holds_for_good(actor, list(grants.values_list("permission", flat=True)))
        yield from outranks_role(actor, attempt)


def may_promise_role(actor: Authority, attempt: Attempt) -> Denials:
    if attempt.role_id is not None:
        yield from _holds(actor, Right.ASSIGN)
        yield from may_give_role(actor, attempt)


def may_give_key(actor: Authority, attempt: Attempt) -> Denials:
    if attempt.grants:
        yield from _holds_for_good(actor, [str(attempt.permission)])


def may_cut_denial_short(actor: Authority, attempt: Attempt) -> Denials:
    denial = _denial(actor, attempt)
    # Clearing is given as an expiry of now, and a denial for good shortens nothing.
    if attempt.expires_at is not None and denial.exclude(expires_at__lte=attempt.expires_at).exists():
        yield from _holds_for_good(actor, [str(attempt.permission)])


def keeps_within_cap(actor: Authority, attempt: Attempt) -> Denials:
    cap, wanted = actor.policy.max_members, attempt.max_members
    is_beyond = cap is not None and (wanted is None or wanted > cap)
    if (
        attempt.sets_max_members
        and is_beyond
        and (actor.group._state.adding or wanted != actor.group.max_members)
    ):
        yield server_only(f"raise maxMembers above {cap}, or clear it")


def sets_only_editable(actor: Authority, attempt: Attempt) -> Denials:
    """A name that is not declared is bad input, and no denial."""
    for name, rule in (actor.policy.properties or {}).items():
        if name in attempt.properties and not rule.get("editable"):
            yield server_only(f"set the property {name}")


def names_a_successor(actor: Authority, attempt: Attempt) -> Denials:
    if attempt.user_id is None:
        yield server_only("leave a group without an owner")


def was_deleted_by_owner(actor: Authority, attempt: Attempt) -> Denials:
    if actor.group.soft_deleted_at and not actor.group.deleted_by_owner:
        yield server_only("restore what it or an operator deleted")


def may_edit_other(actor: Authority, attempt: Attempt) -> Denials:
    if attempt.other is not None and attempt.mutual:
        policy = find_policy(attempt.other.game_id, attempt.other.kind) or Policy()
        yield from _holds(Authority(attempt.other, policy, actor.user_id), Right.EDIT)


def server_only(deed: str) -> PlayerDenied:
    return PlayerDenied(DenialReason.SERVER_ONLY, f"only the game's server may {deed}")


def _holds(actor: Authority, right: Right) -> Denials:
    if not actor.is_active:
        yield not_a_member()
    else:
        for key in actor.lacks([actor.policy.key_of(right)]):
            yield missing_permission(key)


def _holds_for_good(actor: Authority, keys: Collection[str]) -> Denials:
    for key in actor.lacks(keys, for_good=True) if keys else ():
        told = "a player can give only a permission that they hold, and with no expiry"
        yield PlayerDenied(DenialReason.MISSING_PERMISSION, told, permission=key)


def _denial(actor: Authority, attempt: Attempt) -> QuerySet[Override]:
    """The one in force that the write would change, if any."""
    return Override.objects.filter(
        member__group=actor.group,
        member__user_id=attempt.user_id,
        permission=attempt.permission,
        granted=False,
    )


def _priority_of(actor: Authority, attempt: Attempt) -> int | None:
    if attempt.role_id is None:
        return None
    return actor.group.roles.filter(id=attempt.role_id).values_list("priority", flat=True).first()


def _is_below(actor: Authority, level: float, lasting_rank: float, what: str) -> Denials:
    if level >= actor.rank:
        yield _rank_too_low(what)
    elif level >= lasting_rank:
        yield _rank_too_low(f"{what} without the roles that run out before this would")


def _matches_rank_of(actor: Authority, player: Player | None, deed: str) -> Denials:
    """Theirs as it is now. Someone who has left has none."""
    if player is not None and (other := actor.of(player.user_id)).is_active and other.rank > actor.rank:
        yield PlayerDenied(DenialReason.RANK_TOO_LOW, f"the player who {deed} has a higher rank")


def not_a_member() -> PlayerDenied:
    return PlayerDenied(DenialReason.NOT_A_MEMBER, "the player is not an active member of the group")


def missing_permission(permission: str) -> PlayerDenied:
    return PlayerDenied(
        DenialReason.MISSING_PERMISSION, "the player lacks a permission", permission=permission
    )


def _rank_too_low(than: str) -> PlayerDenied:
    return PlayerDenied(DenialReason.RANK_TOO_LOW, f"the player's rank must be higher than {than}")
