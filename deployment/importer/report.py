"""What an import tells its operator. It names rows by id, and never holds a secret, a code or a URL."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from enum import Enum
from textwrap import fill

EXAMPLES_SHOWN = 10
LONGEST_EXAMPLE = 80

REPAIRED, DIFFERENT, LEFT_OUT = "Repaired", "Will behave differently", "Left out"


class Finding(Enum):
    SECOND_NAME = REPAIRED, "Second ids of one user in one game, each now a player of its own"
    NO_NAME = REPAIRED, "Users with rows in a game but no id there, now players under their internal id"
    BESIDE_BLOCK = REPAIRED, "Friendship rows and requests beside a block, dropped"
    ONE_SIDED = REPAIRED, "Friendships with only one side, dropped"
    NEEDLESS_REQUEST = REPAIRED, "Requests between friends, or crossing an older one, dropped"
    INVALID_PAIR = REPAIRED, "Friend rows of an unknown type, or from a user to themselves, dropped"
    INVALID_CONFIG = REPAIRED, "Config settings that are unknown or out of range, now at their defaults"
    TOO_DEEP = REPAIRED, "JSON too deeply nested to serve, whose deepest part is now kept as text"
    UNINDEXABLE_ID = (
        REPAIRED,
        "Invitations and audit entries whose target is too long to be any player's id, now cut short",
    )
    INVALID_VISIBILITY = REPAIRED, "Players whose friends list has an unknown visibility, now private"
    FAR_TIME = REPAIRED, "Times outside the years 1 to 9999, moved to the nearer end"
    FAILURES_RESET = REPAIRED, "Enabled webhook endpoints whose count of failures starts again at 0"
    UNREADABLE_URL = (
        REPAIRED,
        "Webhook endpoints whose URL Junjo cannot read, disabled until you set it again",
    )

    DEFAULT_ROLE = DIFFERENT, "Groups whose defaultRoleId is now given to whoever enters"
    DANGLING_DEFAULT_ROLE = DIFFERENT, "Groups whose defaultRoleId is none of their roles, and gives nothing"
    INVITATION_ROLE = DIFFERENT, "Open invitations whose roleId is now given on accepting"
    DANGLING_INVITATION_ROLE = (
        DIFFERENT,
        "Open invitations that can no longer be accepted, as their roleId is none of the group's roles",
    )
    GONE_WITH_ROLES = (
        DIFFERENT,
        "Former members with roles or granting overrides, which rejoining now removes",
    )
    OVERDUE_GROUP = DIFFERENT, "Groups deleted over 7 days ago, which the first sweep removes"
    LONG_ID = DIFFERENT, "Rows with a user id or role id over 255 characters, which requests may not carry"
    DEEP_METADATA = DIFFERENT, "Metadata over 32 levels deep, which is served but cannot be sent back"
    UNKNOWN_ACTION = DIFFERENT, "Audit entries whose action is shown but cannot be filtered by"
    OVER_CAP = DIFFERENT, "Players found over a cap on friends, requests or tags, who keep them"
    NARROWED_VISIBILITY = (
        DIFFERENT,
        "Players whose friends list is more open than the game allows, now stricter",
    )
    ALL_EVENTS = (
        DIFFERENT,
        "Webhook endpoints with no event filter, which get Junjo's new event types too. The original SDK's"
        " middleware rejects those, so give such endpoints a list of events",
    )
    PRIVATE_URL = DIFFERENT, "Webhook endpoints on a private host, which need WEBHOOK_ALLOW_PRIVATE_HOSTS"
    PENDING_HELD = (
        DIFFERENT,
        "Pending deliveries marked as failed and not sent, as --send-pending was not given."
        " They can still be retried",
    )
    PENDING_QUEUED = (
        DIFFERENT,
        "Pending deliveries that are sent once Junjo runs and their endpoint is enabled",
    )
    OLD_DELIVERY = DIFFERENT, "Finished deliveries older than JUNJO_DELIVERY_RETENTION_DAYS, soon pruned"

    UNKNOWN_SCHEMA = LEFT_OUT, "Unknown tables and columns, from a newer version or a fork"
    UNUSED_USER = LEFT_OUT, "Users who have no id and no row in any game"
    UNUSED_VALUE = LEFT_OUT, "Values in columns that no route of the original sets"

    def __init__(self, heading: str, text: str) -> None:
        self.heading, self.text = heading, text


class Report:
    """Keeps counts and a few examples, so that it does not grow with the source."""

    def __init__(self) -> None:
        self.rows: dict[str, int] = {}
        self._counts: Counter[Finding] = Counter()
        self._examples: dict[Finding, list[str]] = defaultdict(list)

    def note(self, finding: Finding, example: str) -> None:
        self._counts[finding] += 1
        examples = self._examples[finding]
        if len(examples) <= EXAMPLES_SHOWN and example not in examples:
            examples.append(example)

    def lines(self) -> Iterator[str]:
        yield "Rows read"
        for table, count in self.rows.items():
            yield f"  {count:>11,}  {table}"
        for heading in (REPAIRED, DIFFERENT, LEFT_OUT):
            findings = [each for each in Finding if each.heading == heading and self._counts[each]]
            yield f"\n{heading}" + ("" if findings else ": nothing")
            for finding in findings:
                examples = self._examples[finding]
                shown = ", ".join(map(_printable, examples[:EXAMPLES_SHOWN]))
                yield f"  {self._counts[finding]:>11,}  {finding.text}"
                more = ", and more" if len(examples) > EXAMPLES_SHOWN else ""
                yield fill(shown + more, 110, initial_indent=" " * 17, subsequent_indent=" " * 17)


def _printable(text: str) -> str:
    """Players chose some of these, so a terminal must not take any for a command."""
    return ascii(text[:LONGEST_EXAMPLE])[1:-1] + "..." * (len(text) > LONGEST_EXAMPLE)
