"""A page of audit entries, with every name that they mention found in a fixed number of queries."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from string import Formatter
from typing import Any, NamedTuple

from django.db.models import QuerySet

from audit.entries.actions import ABOUT_A_PLAYER, AuditAction
from audit.entries.feeds import feed_page
from audit.entries.wire import audit_entry_wire, shown_entry
from console.activity import wording
from console.activity.actors import actor_in_words, key_names
from console.activity.differences import Difference, differences_in, facts_in
from console.markup import until
from console.names import display_name_of
from console.views import url
from games.models import Player
from games.viewer import Viewer
from groups.models import DeletedGroup, Group, Invitation, Role


class Part(NamedTuple):
    """A piece of a sentence. The template escapes its text, so a name can never become markup."""

    text: str
    kind: str = "words"
    url: str = ""
    # A player's display name.
    known_as: str | None = None


@dataclass
class ActivityLine:
    entry: Any
    parts: list[Part]
    payload: dict[str, Any]
    # In words. Empty for an entry from before actors were recorded.
    done_by: str
    # The invitation that the entry tells of has been revoked since.
    is_revoked: bool = False

    @property
    def sentence(self) -> str:
        return "".join(part.text for part in self.parts)

    @property
    def icon(self) -> str:
        return wording.icon_of(self.entry.action)

    @property
    def tone(self) -> str:
        return wording.tone_of(self.entry.action)

    @property
    def differences(self) -> list[Difference]:
        return differences_in(self.payload, wording.field_of(self.entry.action))

    @property
    def facts(self) -> list[tuple[str, str]]:
        return facts_in(self.payload)


class ActivityFeed(NamedTuple):
    lines: list[ActivityLine]
    older: str | None


def read_feed(
    entries: QuerySet[Any],
    *,
    limit: int,
    before: str | None = None,
    actions: Collection[str] = (),
    viewer: Viewer,
) -> ActivityFeed:
    """`entries` are some of `entries_with_names()`."""
    page = feed_page(
        entries.select_related("actor").annotate(actor_known_as=display_name_of("actor")),
        lambda row: row,
        scope=entries,
        limit=limit,
        before=before,
        actions=actions,
    )
    names = _Names(page["items"])
    lines = [
        ActivityLine(
            entry,
            list(names.parts_of(entry)),
            shown_entry(viewer, audit_entry_wire(entry))["payload"],
            actor_in_words(entry, names.keys),
            names.is_revoked(entry),
        )
        for entry in page["items"]
    ]
    return ActivityFeed(lines, page["nextCursor"])


def _tells_of_invitation(entry: Any) -> bool:
    is_invitation = entry.action == AuditAction.MEMBER_INVITED and "invitationId" in entry.payload
    return is_invitation and not entry.group_deleted


class _Names:
    def __init__(self, entries: Sequence[Any]) -> None:
        targets = {entry.target_id for entry in entries} | {entry.payload.get("roleId") for entry in entries}
        players = Player.objects.filter(user_id__in=targets, game_id__in={entry.game_id for entry in entries})
        found = players.values_list("game_id", "user_id", "id", "profile__display_name")
        self.players = {(game_id, user_id): (id_, name) for game_id, user_id, id_, name in found}
        self.roles = dict(Role.objects.filter(id__in=targets).values_list("id", "name"))
        self.groups = dict(Group.objects.filter(id__in=targets).values_list("id", "name"))
        self.gone = dict(DeletedGroup.objects.filter(id__in=targets).values_list("id", "name"))
        self.keys = key_names(entries)
        invited = [entry.payload.get("invitationId") for entry in entries if _tells_of_invitation(entry)]
        self.invitations = set(Invitation.objects.filter(id__in=invited or [""]).values_list("id", flat=True))

    def is_revoked(self, entry: Any) -> bool:
        """Nothing else removes an invitation from a group that is still there."""
        return _tells_of_invitation(entry) and entry.payload["invitationId"] not in self.invitations

    def parts_of(self, entry: Any) -> Iterator[Part]:
        for words, name, _, _ in Formatter().parse(wording.sentence_of(entry)):
            yield Part(words)
            if name:
                yield self._part(name, entry)

    def _part(self, name: str, entry: Any) -> Part:
        payload, target = entry.payload, entry.target_id
        match name:
            case "group" if entry.group_deleted:
                return Part(entry.group_name or "A group", "deleted")
            case "group":
                return Part(entry.group_name, "name", url("members", entry.group_id))
            case "other" if target in self.groups:
                return Part(self.groups[target], "name", url("members", target))
            case "other":
                return Part(self.gone.get(target, "another group"), "deleted")
            case "action":
                return Part(entry.action, "key")
            case "actor":
                return Part(entry.actor.user_id, "name", url("player", entry.actor_id), entry.actor_known_as)
            case "until":
                return Part(until(wording.end_of(entry)))
            case "operator":
                return Part(entry.actor_name, "name")
            case "player":
                player_id, known_as = self.players.get((entry.game_id, target), (None, None))
                return Part(
                    target or "A player", "name", url("player", player_id) if player_id else "", known_as
                )
            case "role":
                role_id = payload.get("roleId") if entry.action in ABOUT_A_PLAYER else target
                return Part(payload.get("name") or self.roles.get(role_id, "(since deleted)"), "name")
            case _:
                return Part(payload.get(name, ""), "key")
