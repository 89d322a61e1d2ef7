"""The events of reports, for the OpenAPI schema."""

from typing import Literal

from events.wire import EventWire
from moderation.wire import ReportSummaryWire


class ReportCreatedEvent(EventWire):
    type: Literal["report.created"]
    reportId: str
    report: ReportSummaryWire


class ReportResolvedEvent(EventWire):
    """In the reporter's own stream, `report` is null."""

    type: Literal["report.resolved"]
    reportId: str
    outcome: Literal["actioned", "dismissed"]
    report: ReportSummaryWire | None


EVENTS = [ReportCreatedEvent, ReportResolvedEvent]
