"""Where a game holds anything on one player. Exporting and erasing both start here."""

from django.db.models import Q, QuerySet, Subquery
from django.utils.functional import cached_property

from audit.entries.actions import ABOUT_A_PLAYER
from audit.models import AuditEntry, Operation
from events.models import Event
from events.types import EventType
from games.models import GameBan, Player
from groups.models import BanRecord, Departure, Invitation, JoinRequest, Member
from groups.privacy.identities import Tenure, tenures_of


class Footprint:
    """An id can have one without ever having been a player: an invitation is enough."""

    def __init__(self, game_id: str, user_id: str) -> None:
        self.game_id, self.user_id = game_id, user_id
        self.players = Player.objects.filter(game_id=game_id, user_id=user_id)

    @cached_property
    def tenures(self) -> list[Tenure]:
        return [tenure for player in self.players.all() for tenure in tenures_of(player)]

    @property
    def members(self) -> QuerySet[Member]:
        return Member.objects.of_player(self.game_id, self.user_id).with_role_ids()

    @property
    def invitations(self) -> QuerySet[Invitation]:
        return Invitation.objects.filter(target_user_id=self.user_id, group__game_id=self.game_id)

    @property
    def invitations_spent(self) -> QuerySet[Invitation]:
        """Those that they declined or made the last use of, open ones too."""
        theirs = Q(pk__in=[])
        for junjo_user_id, since, until in self.tenures:
            theirs |= Q(used_by=junjo_user_id, used_at__range=(since, until))
        return Invitation.objects.filter(theirs, group__game_id=self.game_id)

    @property
    def departures(self) -> QuerySet[Departure]:
        return Departure.objects.filter(player__in=self.players)

    @property
    def join_requests(self) -> QuerySet[JoinRequest]:
        return JoinRequest.objects.filter(player__in=self.players)

    @property
    def game_bans(self) -> QuerySet[GameBan]:
        return GameBan.objects.with_players().filter(player__in=self.players)

    @property
    def ban_records(self) -> QuerySet[BanRecord]:
        return BanRecord.objects.filter(player__in=self.players)

    @property
    def entries_about(self) -> QuerySet[AuditEntry]:
        return AuditEntry.objects.filter(
            game_id=self.game_id, target_id=self.user_id, action__in=ABOUT_A_PLAYER
        )

    @property
    def entries_by(self) -> QuerySet[AuditEntry]:
        # With `IN`, the index would not give their order.
        return AuditEntry.objects.filter(actor=Subquery(self.players.values("id")))

    @property
    def operations(self) -> QuerySet[Operation]:
        return Operation.objects.filter(game_id=self.game_id, target_type="player", target_name=self.user_id)

    @property
    def notices(self) -> QuerySet[Event]:
        """Unlike other events, they repeat nothing that is stored elsewhere."""
        return Event.objects.filter(addressee=self.user_id, game_id=self.game_id, type=EventType.NOTICE)

    def group_ids(self) -> set[str]:
        """Of every group that the player has had to do with, those that are gone too."""
        sources = (
            self.join_requests,
            self.invitations,
            self.invitations_spent,
            self.entries_about,
            self.entries_by,
        )
        ids = self.members.values_list("group_id", flat=True).union(
            *(rows.values_list("group_id") for rows in sources)
        )
        return set(filter(None, ids))
