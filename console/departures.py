"""What follows for a group when a member is put out of it, told beforehand and afterwards."""

from collections.abc import Iterator

from django.db.models import Q, QuerySet

from console.phrases import NAMES_SHOWN, counted, listed
from games.models import Game
from groups.models import Group, Member
from groups.queries.member_lists import next_in_line
from groups.rules.policy import find_policy


def groups_of(game: Game, user_id: str) -> QuerySet[Group]:
    joined = Member.objects.of_player(game.id, user_id).active()
    return Group.objects.live().filter(id__in=joined.values("group_id")).order_by("folded_name", "id")


def named(groups: QuerySet[Group]) -> str:
    return listed(list(groups.values_list("name", flat=True)[:NAMES_SHOWN]), groups.count())


class Departure:
    """Of one player, from those of the groups that they are in. Make it before they go."""

    def __init__(self, user_id: str, groups: QuerySet[Group]) -> None:
        self.user_id = user_id
        self._affected = groups.filter(Q(owner_user_id=user_id) | Q(member_count=1)).defer("metadata")
        self._first = list(self._affected[: NAMES_SHOWN + 1])

    @classmethod
    def from_group(cls, group: Group, user_id: str) -> "Departure":
        return cls(user_id, groups_of(group.game, user_id).filter(id=group.id))

    def foreseen(self) -> Iterator[str]:
        for group in self._first[:NAMES_SHOWN]:
            policy = find_policy(group.game_id, group.kind)
            if group.member_count == 1 and policy and policy.disband_when_empty:
                yield f"{self.user_id} is the last member of {group.name}, so its policy will delete it."
            elif group.owner_user_id == self.user_id:
                heir = next_in_line(group, ~Q(user_id=self.user_id))
                fate = f"pass to {heir.user_id}" if heir else "have no owner"
                yield f"{self.user_id} owns {group.name}, which will {fate}."
        if len(self._first) > NAMES_SHOWN:
            more = counted(self._affected.count() - NAMES_SHOWN, "more group")
            yield f"They are the owner or the last member of {more}."

    def happened(self) -> str:
        """To append to a message."""
        told = ""
        present = Group.objects.defer("metadata").in_bulk([group.id for group in self._first])
        for before in self._first[:NAMES_SHOWN]:
            group = present[before.id]
            if group.soft_deleted_at:
                told += f" {group.name} was left empty, and deleted."
            elif group.owner_user_id != before.owner_user_id:
                owner = group.owner_user_id
                told += f" {owner} now owns {group.name}." if owner else f" {group.name} has no owner now."
        return told


class GameDeparture(Departure):
    """Of a player who is banned from the game, and may or may not be taken out of their groups."""

    def __init__(self, game: Game, user_id: str) -> None:
        self.groups = groups_of(game, user_id)
        self.joined = self.groups.count()
        super().__init__(user_id, self.groups)

    def happened(self) -> str:
        if staying := self.groups.count():
            return f" They are still in {counted(staying, 'group')}.{super().happened()}"
        taken_out = f" They were taken out of {counted(self.joined, 'group')}." if self.joined else ""
        return taken_out + super().happened()
