"""The shape of the event, for the OpenAPI schema."""

from typing import Literal

from audit.seals.checkpoints import CheckpointWire
from events.wire import EventWire


class AuditCheckpointEvent(EventWire):
    """Only for webhooks."""

    type: Literal["audit.checkpoint"]
    checkpoint: CheckpointWire


EVENTS = [AuditCheckpointEvent]
