"""Where a game holds anything on one player. Exporting and erasing both start here."""

from itertools import chain

from django.db.models import QuerySet

from audit.entries.actions import ABOUT_A_PLAYER
from audit.models import AuditEntry, Operation
from games.models import Player
from groups.models import BanRecord, GameBan, Invitation, JoinRequest, Member


class Footprint:
    """An id can have one without ever having been a player: an invitation is enough."""

    def __init__(self, game_id: str, user_id: str) -> None:
        self.game_id, self.user_id = game_id, user_id
        self.players = Player.objects.filter(game_id=game_id, user_id=user_id)

    @property
    def members(self) -> QuerySet[Member]:
        return Member.objects.of_player(self.game_id, self.user_id).with_role_ids()

    @property
    def invitations(self) -> QuerySet[Invitation]:
        return Invitation.objects.filter(target_user_id=self.user_id, group__game_id=self.game_id)

    @property
    def invitations_spent(self) -> QuerySet[Invitation]:
        """Those that they declined or made the last use of, open ones too."""
        internal_ids = [*chain(*self.players.values_list("junjo_user_id", "own_junjo_user_id"))]
        return Invitation.objects.filter(used_by__in=internal_ids, group__game_id=self.game_id)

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
        return AuditEntry.objects.filter(actor__in=self.players)

    @property
    def operations(self) -> QuerySet[Operation]:
        return Operation.objects.filter(game_id=self.game_id, target_type="player", target_name=self.user_id)
