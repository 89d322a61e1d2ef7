"""Asking to join, and the decision."""

from typing import NamedTuple

from audit.entries.actions import AuditAction
from events.types import EventType
from games.actors import Actor
from games.texts import check_texts
from groups.models import Group, JoinRequest, JoinRequestStatus
from groups.queries.lookups import find_member, get_join_request
from groups.rules.attempts import Attempt, Write
from groups.rules.requirements import check_requirements
from groups.services import client_limits
from groups.services.change import changing
from groups.services.decisions import decide
from groups.services.entry import admit, check_may_enter, lock_entrant
from groups.services.status import check_not_banned
from groups.wire import join_request_wire
from junjo.errors import JoinRequestClosed, PermissionDenied


class Requested(NamedTuple):
    join_request: JoinRequest
    is_new: bool


def request_to_join(group: Group, user_id: str, *, message: str | None = None, actor: Actor) -> Requested:
    """A player who is already waiting gets that request back, unchanged."""
    with changing(group, actor, Attempt(Write.ASK_TO_JOIN, user_id)) as change:
        group.check_not_hidden()
        if not group.accepts_requests:
            raise PermissionDenied("this group does not take join requests")
        player, member = change.player(user_id), find_member(group, user_id)
        if pending := player.join_requests.filter(group=group, status=JoinRequestStatus.PENDING).first():
            check_not_banned(change, player, member)
            return Requested(pending, is_new=False)
        check_may_enter(change, player, member)
        check_requirements(group, user_id)
        check_texts(group.game_id, actor, {"message": message})
        client_limits.check_may_ask(change)
        join_request = group.join_requests.create(player=player, message=message, created_at=change.now)
        change.audit(
            AuditAction.JOIN_REQUEST_CREATED,
            user_id,
            by=change.unless_actor_is_named(player),
            requestId=join_request.id,
            message=message,
        )
        change.emit(EventType.JOIN_REQUEST_CREATED, userId=user_id, request=join_request_wire(join_request))
    return Requested(join_request, is_new=True)


def approve_request(
    group: Group, request_id: str, *, role_id: str | None = None, actor: Actor
) -> JoinRequest:
    """If a ban or the cap keeps the player out, the request stays pending."""
    with changing(group, actor, Attempt(Write.INVITE, role_id=role_id)) as change:
        join_request = get_join_request(group, request_id)
        if _is_open_for(join_request, JoinRequestStatus.APPROVED):
            user_id = join_request.player.user_id
            lock_entrant(change, user_id)
            decide(change, join_request, JoinRequestStatus.APPROVED)
            admit(change, user_id, role_id=role_id, via="join-request", requestId=join_request.id)
    return join_request


def reject_request(group: Group, request_id: str, *, reason: str | None = None, actor: Actor) -> JoinRequest:
    with changing(group, actor, Attempt(Write.INVITE)) as change:
        join_request = get_join_request(group, request_id)
        if _is_open_for(join_request, JoinRequestStatus.REJECTED):
            check_texts(group.game_id, actor, {"reason": reason})
            decide(change, join_request, JoinRequestStatus.REJECTED, reason=reason)
    return join_request


def withdraw_request(group: Group, request_id: str, *, actor: Actor) -> JoinRequest:
    with changing(group, actor, Attempt(Write.WITHDRAW_REQUEST, request_id=request_id)) as change:
        join_request = get_join_request(group, request_id)
        if _is_open_for(join_request, JoinRequestStatus.WITHDRAWN):
            decide(
                change,
                join_request,
                JoinRequestStatus.WITHDRAWN,
                by=change.unless_actor_is_named(join_request.player),
            )
    return join_request


def _is_open_for(join_request: JoinRequest, decision: JoinRequestStatus) -> bool:
    """Repeating a decision changes nothing; a different one is refused."""
    if join_request.status not in (JoinRequestStatus.PENDING, decision):
        raise JoinRequestClosed(f"this request was already {join_request.status}")
    return join_request.status == JoinRequestStatus.PENDING
