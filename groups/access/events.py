"""Which players are shown each of this app's events, and how much of it: what a read would show them."""

from collections.abc import Callable, Collection, Mapping
from typing import Any, NamedTuple

from events.player_rules import PlayerRule, Wire
from events.types import EventType
from games.viewer import Allowed
from groups.access import shapes
from groups.access.crowds import Crowd
from groups.access.shapes import Sight
from groups.models import Status
from groups.rules.policy import Right

Views = Mapping[str, Wire]


class Readers(NamedTuple):
    """Those who might be shown one event, as they stand now. A `PlayerRule` chooses among them."""

    game_id: str
    # Active in the event's group, and without a break since the event.
    members: frozenset[str]
    # Those of the rule's addressees who are reading, unless they have left its group since the event.
    addressees: frozenset[str]
    # For questions about the event's group. None if it has no group.
    crowd: Any
    # Lasts for one page of events, so that a rule need not ask the same thing for each.
    cache: dict[Any, Any]

    def holding(self, right: Right) -> frozenset[str]:
        """Those of the members who hold it."""
        crowd: Crowd = self.crowd
        return self.members & crowd.holding(right) if self.members else self.members


def event_fields(*names: str) -> Allowed:
    """What every event has, and these."""
    return Allowed("id", "type", "gameId", "groupId", "occurredAt", "actor", *names)


_OF_MEMBER = ("userId", "memberId", "formerMember")
_MEMBER = event_fields(*_OF_MEMBER)
_LEFT = event_fields(*_OF_MEMBER, "reason", "erased", "note")
_BANNED = event_fields(*_OF_MEMBER, "reason", "bannedUntil")
_ROLES_CHANGED = event_fields(*_OF_MEMBER, "added", "removed", "actorUserId", "expiresAt", "expired")
_OVERRIDE = event_fields(*_OF_MEMBER, "expired")
_OF_ROLE = event_fields("roleId", "permission")
_WITH_ANOTHER_GROUP = event_fields("otherGroupId")
_PLAIN = event_fields("userId")


def to_all(user_ids: Collection[str], view: Wire) -> Views:
    return dict.fromkeys(user_ids, view)


def _knowing_member(event: Wire, readers: Readers) -> frozenset[str]:
    """What happens to a former member is for those who may list former members."""
    is_former = event.get("formerMember") or event.get("member", {}).get("status", "active") != Status.ACTIVE
    return readers.holding(Right.BAN) if is_former else readers.members


def _with_part(
    event: Wire, readers: Readers, user_ids: Collection[str], name: str, show: Callable[[Sight, Wire], Wire]
) -> Views:
    """For an event with a part whose shape depends on who looks."""
    plain = _MEMBER.of(event)
    return {user_id: plain | {name: show(readers.crowd.sight(user_id), event[name])} for user_id in user_ids}


def _member(event: Wire, readers: Readers) -> Views:
    return _with_part(event, readers, _knowing_member(event, readers), "member", Sight.member)


def _left(event: Wire, readers: Readers) -> Views:
    shown, everyone = _LEFT.of(event), readers.members | readers.addressees
    if shown.get("note") is None:
        return to_all(everyone, shown)
    told_why = readers.addressees | readers.holding(Right.KICK)
    return {**to_all(everyone, shown | {"note": None}), **to_all(told_why, shown)}


def _banned(event: Wire, readers: Readers) -> Views:
    shown, targets = _BANNED.of(event), readers.addressees
    if event.get("formerMember"):
        # Otherwise a ban would tell anyone at all of a secret group.
        targets = frozenset(one for one in targets if readers.crowd.sight(one).group_id(event["groupId"]))
    everyone = _knowing_member(event, readers) | targets
    return {**to_all(everyone, shown | {"reason": None}), **to_all(readers.holding(Right.BAN), shown)}


def _unbanned(event: Wire, readers: Readers) -> Views:
    return to_all(readers.holding(Right.BAN), _MEMBER.of(event))


def _roles_changed(event: Wire, readers: Readers) -> Views:
    return to_all(_knowing_member(event, readers), _ROLES_CHANGED.of(event))


def _override(event: Wire, readers: Readers) -> Views:
    officers = readers.holding(Right.ASSIGN) & _knowing_member(event, readers)
    shown = _OVERRIDE.of(event) | {"override": shapes.OVERRIDE.of(event["override"])}
    return to_all(officers | (readers.members & {event["userId"]}), shown)


def _invitation(event: Wire, readers: Readers) -> Views:
    user_ids = readers.holding(Right.INVITE) | readers.addressees
    return _with_part(event, readers, user_ids, "invitation", Sight.invitation)


def _join_request(event: Wire, readers: Readers) -> Views:
    shown = _PLAIN.of(event) | {"request": shapes.JOIN_REQUEST.of(event["request"])}
    return to_all(readers.holding(Right.INVITE) | readers.addressees, shown)


def _role(event: Wire, readers: Readers) -> Views:
    role = {"role": shapes.ROLE.of(event["role"])} if "role" in event else {}
    return to_all(readers.members, _OF_ROLE.of(event) | role)


def _group(event: Wire, readers: Readers) -> Views:
    return _with_part(event, readers, readers.members, "group", Sight.group)


def _deleted(event: Wire, readers: Readers) -> Views:
    return to_all(readers.members, _PLAIN.of(event))


def _relationship(event: Wire, readers: Readers) -> Views:
    relationship = event["relationship"] and shapes.RELATIONSHIP.of(event["relationship"])
    knowers = _knowing_other_group(event, readers, readers.members)
    return to_all(knowers, _WITH_ANOTHER_GROUP.of(event) | {"relationship": relationship})


def _proposal(event: Wire, readers: Readers) -> Views:
    knowers = _knowing_other_group(event, readers, readers.holding(Right.EDIT))
    return to_all(
        knowers, _WITH_ANOTHER_GROUP.of(event) | {"proposal": shapes.PROPOSAL.of(event["proposal"])}
    )


def _knowing_other_group(event: Wire, readers: Readers, user_ids: Collection[str]) -> list[str]:
    return [one for one in user_ids if readers.crowd.sight(one).group_id(event["otherGroupId"])]


def _its_player(event: Wire) -> list[str | None]:
    return [event["userId"]]


def _its_target(event: Wire) -> list[str | None]:
    return [event["invitation"]["targetUserId"]]


def _unless_they_did_it(addressees: Callable[[Wire], list[str | None]]) -> Callable[[Wire], list[str | None]]:
    return lambda event: [one for one in addressees(event) if event.get("actor") != _as_actor(one)]


def _as_actor(user_id: str | None) -> Wire:
    return {"type": "player", "name": user_id}


RULES: dict[str, PlayerRule] = {
    EventType.MEMBER_JOINED: PlayerRule(_member),
    EventType.MEMBER_UPDATED: PlayerRule(_member),
    EventType.MEMBER_LEFT: PlayerRule(_left, _its_player, outlives_group=True),
    EventType.MEMBER_BANNED: PlayerRule(_banned, _its_player, outlives_group=True),
    EventType.MEMBER_UNBANNED: PlayerRule(_unbanned),
    EventType.ROLE_CHANGED: PlayerRule(_roles_changed),
    EventType.PERMISSION_OVERRIDE_SET: PlayerRule(_override),
    EventType.PERMISSION_OVERRIDE_CLEARED: PlayerRule(_override),
    EventType.MEMBER_INVITED: PlayerRule(_invitation, _its_target),
    EventType.INVITATION_REVOKED: PlayerRule(_invitation, _its_target),
    EventType.INVITATION_DECLINED: PlayerRule(_invitation, _unless_they_did_it(_its_target)),
    EventType.JOIN_REQUEST_CREATED: PlayerRule(_join_request),
    EventType.JOIN_REQUEST_APPROVED: PlayerRule(_join_request, _its_player),
    EventType.JOIN_REQUEST_REJECTED: PlayerRule(_join_request, _its_player),
    EventType.JOIN_REQUEST_WITHDRAWN: PlayerRule(_join_request, _unless_they_did_it(_its_player)),
    EventType.ROLE_CREATED: PlayerRule(_role),
    EventType.ROLE_UPDATED: PlayerRule(_role),
    EventType.ROLE_DELETED: PlayerRule(_role),
    EventType.PERMISSION_GRANTED: PlayerRule(_role),
    EventType.PERMISSION_REVOKED: PlayerRule(_role),
    EventType.GROUP_CREATED: PlayerRule(_group),
    EventType.GROUP_UPDATED: PlayerRule(_group),
    EventType.GROUP_DELETED: PlayerRule(_deleted, is_to_group=True, outlives_group=True),
    EventType.GROUP_RELATIONSHIP_CHANGED: PlayerRule(_relationship),
    EventType.PROPOSAL_CREATED: PlayerRule(_proposal),
    EventType.PROPOSAL_ACCEPTED: PlayerRule(_proposal),
    EventType.PROPOSAL_DECLINED: PlayerRule(_proposal),
    EventType.PROPOSAL_WITHDRAWN: PlayerRule(_proposal),
}
