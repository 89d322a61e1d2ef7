"""A reporter is told the outcome, and nothing else. No player hears that a report was made."""

from events.player_rules import PlayerRule, Wire
from events.types import EventType
from games.viewer import Allowed
from groups.access.events import Readers, Views, to_all

_RESOLVED = Allowed("id", "type", "gameId", "occurredAt", "reportId", "outcome")


def _resolved(event: Wire, readers: Readers) -> Views:
    return to_all(readers.addressees, _RESOLVED.of(event))


RULES: dict[str, PlayerRule] = {
    EventType.REPORT_RESOLVED: PlayerRule(_resolved, lambda event: [event["report"]["reporterUserId"]])
}
