"""Everything that a game holds on one player."""

from collections.abc import Iterator
from heapq import merge
from itertools import groupby
from operator import attrgetter
from typing import Any, TypedDict

from django.db.models import F, QuerySet

from audit.entries.wire import AuditEntryWire, audit_entry_wire, shown_entry
from audit.models import AuditEntry
from audit.operations.wire import OperationWire, operation_wire
from games.privacy import PRIVACY_HANDLERS
from games.viewer import Viewer, ViewerKind
from groups import wire
from groups.access.shapes import Sight
from groups.privacy.footprint import Footprint
from junjo import clock
from junjo.db.batches import read_in_batches
from junjo.http.wire import Time, merged_wire


class ExportedMemberWire(wire.MemberWire):
    groupName: str
    isOwner: bool
    leftAt: Time | None
    overrides: list[wire.OverrideWire]


class DepartureWire(TypedDict):
    kind: str
    leftAt: Time


class ExportedNoticeWire(TypedDict):
    code: str
    data: dict[str, Any] | None
    occurredAt: Time


class PlayerExportWire(TypedDict):
    gameId: str
    userId: str
    junjoUserId: str | None
    firstSeenAt: Time | None
    exportedAt: Time
    memberships: list[ExportedMemberWire]
    invitations: list[wire.InvitationWire]
    joinRequests: list[wire.JoinRequestWire]
    departures: list[DepartureWire]
    ban: wire.BanWire | None
    banHistory: list[wire.BanRecordWire]
    notices: list[ExportedNoticeWire]
    auditEntries: list[AuditEntryWire]
    operations: list[OperationWire]


def whole_export_wire() -> type:
    """`PlayerExportWire` with the fields of the handlers, which have registered by the time URLs load."""
    return merged_wire("PlayerExportWire", [PlayerExportWire, *(one.wire for one in PRIVACY_HANDLERS)])


def export_player(
    game_id: str, user_id: str, *, with_codes: bool = True, with_operators: bool = True
) -> PlayerExportWire:
    """`export_for` an operator, or a key if not `with_operators`, who is read-only if not `with_codes`."""
    kind = ViewerKind.OPERATOR if with_operators else ViewerKind.SERVER
    parts = export_for(Viewer(kind, game_id, read_only=not with_codes), user_id)
    whole: Any = {name: list(part) if isinstance(part, Iterator) else part for name, part in parts.items()}
    return whole


def export_for(viewer: Viewer, user_id: str) -> dict[str, Any]:
    """`PlayerExportWire` for `json_response`: each list is an iterator, which reads its rows in batches.

    Oldest first, deleted groups included. Deliveries and the other events only repeat what is here.
    """
    game_id, sight = viewer.game_id, Sight(viewer)
    held = Footprint(game_id, user_id)
    player, ban = held.players.first(), held.game_bans.first()
    members = _present(held.members).annotate(group_name=F("group__name"), owner=F("group__owner_user_id"))
    invitations = _present(held.invitations | held.invitations_spent)
    export: Any = {
        "gameId": game_id,
        "userId": user_id,
        "junjoUserId": player.junjo_user_id if player else None,
        "firstSeenAt": clock.iso(player.created_at) if player else None,
        "exportedAt": clock.iso(clock.now()),
        "memberships": (
            {
                **wire.member_wire(member),
                "groupName": member.group_name,
                "isOwner": member.owner == user_id,
                "leftAt": clock.iso(member.left_at),
                "overrides": [wire.override_wire(override) for override in member.overrides.all()],
            }
            for member in read_in_batches(members.prefetch_related("overrides"), ["joined_at", "id"])
        ),
        "invitations": (
            sight.invitation(dict(wire.invitation_wire(row))) for row in read_in_batches(invitations, ["id"])
        ),
        "joinRequests": map(
            wire.join_request_wire,
            read_in_batches(_present(held.join_requests).select_related("player"), ["id"]),
        ),
        "departures": (
            {"kind": row.kind, "leftAt": clock.iso(row.left_at)}
            for row in read_in_batches(held.departures, ["kind"])
        ),
        "ban": wire.ban_wire(ban) if ban else None,
        "banHistory": map(
            wire.ban_record_wire,
            read_in_batches(_present(held.ban_records).select_related("player", "actor"), ["id"]),
        ),
        "notices": (
            {name: row.body[name] for name in ExportedNoticeWire.__annotations__}
            for row in read_in_batches(held.notices, ["id"])
        ),
        "auditEntries": (shown_entry(viewer, audit_entry_wire(entry)) for entry in _entries(held)),
        "operations": map(operation_wire, read_in_batches(held.operations, ["timestamp", "number"])),
    }
    for handler in PRIVACY_HANDLERS:
        export |= handler.export(player)
    return export


def _entries(held: Footprint) -> Iterator[AuditEntry]:
    """One that is both about the player and by them comes once."""
    order = "created_at", "id"
    both = (read_in_batches(rows, order) for rows in (held.entries_about, held.entries_by))
    return (next(same) for _, same in groupby(merge(*both, key=attrgetter(*order)), key=attrgetter("id")))


def _present(rows: QuerySet[Any]) -> QuerySet[Any]:
    return rows.exclude(group__is_gone=True)
