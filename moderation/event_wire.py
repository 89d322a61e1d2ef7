"""The events of reports, for the OpenAPI schema."""

from typing import Literal, NotRequired

from events.wire import EventWire
from moderation.wire import ReportSummaryWire


class ReportCreatedEvent(EventWire):
    type: Literal["report.created"]
    reportId: str
    report: ReportSummaryWire


class ReportResolvedEvent(EventWire):
    """The reporter's own stream has no `report`."""

    type: Literal["report.resolved"]
    reportId: str
    outcome: Literal["actioned", "dismissed"]
    report: NotRequired[ReportSummaryWire | None]


EVENTS = [ReportCreatedEvent, ReportResolvedEvent]
