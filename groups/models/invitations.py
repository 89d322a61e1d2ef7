import secrets
from datetime import datetime
from typing import Any, Self

from django.db import models
from django.db.models import Exists, F, Max, OuterRef, Q, Value
from django.db.models.functions import Concat

from audit.entries.actions import AuditAction
from audit.models import AuditEntry
from games.models import Player
from groups.models.groups import Group
from groups.models.invitation_validity import IsValid
from junjo import clock
from junjo.db.expiry import in_force
from junjo.db.fields import ExactTextField, Identified

_OPEN_BY_PLAYERS = Q(created_by__isnull=False, used_at__isnull=True)


def new_code() -> str:
    return secrets.token_hex(8)


class InvitationQuerySet(models.QuerySet["Invitation"]):
    def unused(self) -> Self:
        return self.filter(used_at=None)

    def unexpired(self, at: Any = None) -> Self:
        return self.filter(in_force(at or clock.now()))

    def usable(self, at: Any = None) -> Self:
        """Those that could be accepted now."""
        return self.unused().unexpired(at).valid(at).with_role_not_deleted()

    def valid(self, at: Any = None) -> Self:
        """Less the void ones, which their makers could no longer make. `at` stands in for the present."""
        return self.filter(IsValid(at or clock.now()))

    def valid_in_bulk(self) -> Self:
        """As `valid`, for rows of which many have one maker and role. Each such pair is judged once."""
        now = clock.now()
        pair = Concat(
            "group_id", Value("/"), "created_by_id", Value("/"), "role_id", output_field=ExactTextField()
        )
        samples = self.open_by_players().values("group", "created_by", "role_id").annotate(sample=Max("id"))
        good = Invitation.objects.filter(IsValid(now, revocations=False), id__in=samples.values("sample"))
        judged = ~_OPEN_BY_PLAYERS | Q(pair__in=good.values(pair=pair))
        return self.alias(pair=pair).filter(judged, IsValid(now, maker=False))

    def open_by_players(self) -> Self:
        """The unused ones that players made, void and expired ones too."""
        return self.filter(_OPEN_BY_PLAYERS)

    def with_role_not_deleted(self) -> Self:
        """Nobody can accept one whose role is gone. Only the log tells that from an id that never was one."""
        deletions = AuditEntry.objects.filter(
            group_id=OuterRef("group_id"), action=AuditAction.ROLE_DELETED, target_id=OuterRef("role_id")
        )
        return self.exclude(Exists(deletions))


class Invitation(Identified):
    group = models.ForeignKey(Group, models.CASCADE, related_name="invitations", db_index=False)
    code = ExactTextField(unique=True, default=new_code)
    # Any text until the invitation is accepted, as the protocol has it.
    role_id = ExactTextField(null=True)
    target_user_id = ExactTextField(null=True)
    max_uses = models.PositiveIntegerField(default=1)
    use_count = models.PositiveIntegerField(default=0)
    # Set only if it was made by acting as a player.
    created_by = models.ForeignKey(Player, models.SET_NULL, null=True, related_name="+", db_index=False)
    created_at = models.DateTimeField()
    expires_at = models.DateTimeField(null=True)
    # Set when nobody else can use it: at its last use, or when it is declined.
    used_at = models.DateTimeField(null=True)
    used_by = ExactTextField(null=True, help_text="An internal user id.")

    objects = InvitationQuerySet.as_manager()

    class Meta:
        constraints = [
            models.CheckConstraint(condition=Q(use_count__lte=F("max_uses")), name="invitation_uses")
        ]
        indexes = [
            models.Index(fields=["group", "created_at", "id"], name="invitation_newest"),
            models.Index(fields=["target_user_id"], name="invitation_of_target"),
            models.Index(
                fields=["created_by"], name="invitation_of_maker", condition=Q(created_by__isnull=False)
            ),
            models.Index(
                fields=["created_by", "group"], name="invitation_open_of_maker", condition=_OPEN_BY_PLAYERS
            ),
            models.Index(
                fields=["target_user_id", "group"],
                name="invitation_open_of_target",
                condition=_OPEN_BY_PLAYERS,
            ),
            models.Index(fields=["used_by"], name="invitation_of_user", condition=Q(used_by__isnull=False)),
        ]

    def is_expired_at(self, moment: datetime) -> bool:
        return self.expires_at is not None and self.expires_at <= moment


class PendingRevocation(models.Model):
    """Stands for more of one player's invitations than a write could revoke. They are void until they go."""

    maker = models.ForeignKey(Player, models.CASCADE, related_name="+")
    # Each narrows it, if set.
    group = models.ForeignKey(Group, models.CASCADE, null=True, related_name="+")
    target = models.ForeignKey(Player, models.CASCADE, null=True, related_name="+")
    made_until = models.DateTimeField()

    @property
    def invitations(self) -> InvitationQuerySet:
        made = Invitation.objects.open_by_players().filter(
            created_by=self.maker_id, created_at__lte=self.made_until
        )
        if self.group_id is not None:
            made = made.filter(group=self.group_id)
        return made if self.target is None else made.filter(target_user_id=self.target.user_id)
