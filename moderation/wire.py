from typing import Any, TypedDict

from chat.wire import MessageWire
from junjo.clock import iso
from junjo.http.wire import Time
from moderation.models import EvidenceMessage, Mute, Report, ReportCategory, ReportStatus, TargetType


class MuteWire(TypedDict):
    id: str
    userId: str
    reason: str | None
    mutedAt: Time
    expiresAt: Time | None


class ReportReceiptWire(TypedDict):
    id: str
    status: ReportStatus


class ReportSummaryWire(ReportReceiptWire):
    """All but what anyone wrote. `userId` and `groupId` are the target, or a message's author and group."""

    reporterUserId: str | None
    targetType: TargetType
    messageId: str | None
    userId: str | None
    groupId: str | None
    category: ReportCategory
    createdAt: Time
    resolvedAt: Time | None


class EvidenceWire(TypedDict):
    """Only the part for the report's target is set. `earlierMessages` is oldest first."""

    message: MessageWire | None
    earlierMessages: list[MessageWire]
    profile: dict[str, Any] | None
    group: dict[str, Any] | None


class ReportWire(ReportSummaryWire):
    note: str | None
    resolutionNote: str | None
    evidence: EvidenceWire


def mute_wire(mute: Mute) -> MuteWire:
    return {
        "id": mute.id,
        "userId": mute.player.user_id,
        "reason": mute.reason,
        "mutedAt": iso(mute.muted_at),
        "expiresAt": iso(mute.expires_at),
    }


def report_summary_wire(report: Report) -> ReportSummaryWire:
    return {
        "id": report.id,
        "status": ReportStatus(report.status),
        "reporterUserId": report.reporter.user_id if report.reporter else None,
        "targetType": TargetType(report.target_type),
        "messageId": report.target_id if report.target_type == TargetType.MESSAGE else None,
        "userId": report.accused.user_id if report.accused else None,
        "groupId": report.group_id,
        "category": ReportCategory(report.category),
        "createdAt": iso(report.created_at),
        "resolvedAt": iso(report.resolved_at),
    }


def report_wire(report: Report) -> ReportWire:
    """Find the report `with_evidence`."""
    messages = {copy.message_id: _copy_wire(report, copy) for copy in report.evidence_messages.all()}
    return {
        **report_summary_wire(report),
        "note": report.note,
        "resolutionNote": report.resolution_note,
        "evidence": {
            "message": messages.pop(report.target_id, None),
            "earlierMessages": list(messages.values()),
            "profile": report.snapshot if report.target_type == TargetType.USER else None,
            "group": report.snapshot if report.target_type == TargetType.GROUP else None,
        },
    }


def _copy_wire(report: Report, copy: EvidenceMessage) -> MessageWire:
    return {
        "id": copy.message_id,
        "groupId": report.group_id,
        "channel": copy.channel,
        "userId": copy.author.user_id if copy.author else None,
        "toUserId": copy.recipient.user_id if copy.recipient else None,
        "text": copy.text,
        "data": copy.data,
        "createdAt": iso(copy.created_at),
    }
