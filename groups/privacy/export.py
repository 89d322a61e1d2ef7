"""Everything that a game holds on one player."""

from typing import TypedDict

from audit.entries.wire import AuditEntryWire, audit_entry_wire
from audit.operations.wire import OperationWire, operation_wire
from groups import wire
from groups.privacy.footprint import Footprint
from junjo import clock
from junjo.http.wire import Time


class ExportedMemberWire(wire.MemberWire):
    groupName: str
    leftAt: Time | None
    overrides: list[wire.OverrideWire]


class PlayerExportWire(TypedDict):
    gameId: str
    userId: str
    junjoUserId: str | None
    firstSeenAt: Time | None
    exportedAt: Time
    memberships: list[ExportedMemberWire]
    invitations: list[wire.InvitationWire]
    joinRequests: list[wire.JoinRequestWire]
    ban: wire.BanWire | None
    banHistory: list[wire.BanRecordWire]
    auditEntries: list[AuditEntryWire]
    operations: list[OperationWire]


def export_player(game_id: str, user_id: str, *, with_codes: bool = True) -> PlayerExportWire:
    """Oldest first, deleted groups included. Events and deliveries only repeat what is here."""
    held = Footprint(game_id, user_id)
    player, ban = held.players.first(), held.game_bans.first()
    members = held.members.select_related("group").prefetch_related("overrides").order_by("joined_at", "id")
    entries = held.entries_about.union(held.entries_by).order_by("created_at", "id")
    return {
        "gameId": game_id,
        "userId": user_id,
        "junjoUserId": player.junjo_user_id if player else None,
        "firstSeenAt": clock.iso(player.created_at) if player else None,
        "exportedAt": clock.iso(clock.now()),
        "memberships": [
            {
                **wire.member_wire(member),
                "groupName": member.group.name,
                "leftAt": clock.iso(member.left_at),
                "overrides": [wire.override_wire(override) for override in member.overrides.all()],
            }
            for member in members
        ],
        "invitations": [
            wire.invitation_wire(row, with_code=with_codes)
            for row in (held.invitations | held.invitations_spent).order_by("id")
        ],
        "joinRequests": [
            wire.join_request_wire(row) for row in held.join_requests.select_related("player").order_by("id")
        ],
        "ban": wire.ban_wire(ban) if ban else None,
        "banHistory": [
            wire.ban_record_wire(row)
            for row in held.ban_records.select_related("player", "actor").order_by("id")
        ],
        "auditEntries": [audit_entry_wire(entry, with_code=with_codes) for entry in entries],
        "operations": [operation_wire(entry) for entry in held.operations.order_by("number")],
    }
