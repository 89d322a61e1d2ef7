from datetime import datetime
from typing import Self

from django.db import models

from junjo import clock
from junjo.db.expiry import in_force, is_in_force
from junjo.db.fields import ExactTextField, FoldedCopyField, Identified, JsonTextField


class GameQuerySet(models.QuerySet["Game"]):
    def deleted(self) -> Self:
        return self.filter(deleted_at__isnull=False)


class LiveGameManager(models.Manager["Game"]):
    def get_queryset(self) -> models.QuerySet["Game"]:
        return super().get_queryset().filter(deleted_at=None)


class Game(Identified):
    name = ExactTextField()
    created_at = models.DateTimeField(default=clock.now)
    updated_at = models.DateTimeField(default=clock.now)
    # From then on it is hidden, until its rows are gone and it goes too.
    deleted_at = models.DateTimeField(null=True, editable=False)

    objects = LiveGameManager()
    with_deleted = GameQuerySet.as_manager()

    def __str__(self) -> str:
        return self.name


class ApiKeyQuerySet(models.QuerySet["ApiKey"]):
    def usable(self) -> Self:
        return self.filter(in_force(clock.now()), revoked_at=None)


class ApiKey(Identified):
    game = models.ForeignKey(Game, models.CASCADE, related_name="api_keys")
    name = ExactTextField(null=True)
    prefix = ExactTextField(unique=True)
    secret_hash = models.TextField()
    read_only = models.BooleanField(default=False)
    created_at = models.DateTimeField(default=clock.now)
    expires_at = models.DateTimeField(null=True)
    # A few seconds behind: see games.key_usage.
    last_used_at = models.DateTimeField(null=True)
    revoked_at = models.DateTimeField(null=True)

    objects = ApiKeyQuerySet.as_manager()

    def __str__(self) -> str:
        return self.prefix

    @property
    def state(self) -> str:
        if self.revoked_at:
            return "revoked"
        return "active" if is_in_force(self.expires_at, clock.now()) else "expired"


class Player(Identified):
    """One of a game's own user ids.

    The person behind it is `junjo_user_id`, the "internal id" of the wire. It needs no table: a
    person is the players who share that id, and linking a player to another game's is copying it.
    """

    game = models.ForeignKey(Game, models.CASCADE, related_name="players", db_index=False)
    user_id = ExactTextField()
    folded_user_id = FoldedCopyField(of="user_id", default="")
    junjo_user_id = ExactTextField()
    # The one that they started with, to which unlinking returns them.
    own_junjo_user_id = ExactTextField()
    created_at = models.DateTimeField(default=clock.now)

    # On the instance that has just been inserted. No other row can refer to it yet, so none is looked for.
    is_new = False

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["user_id", "game"], name="player_unique_in_game"),
            models.UniqueConstraint(fields=["junjo_user_id", "game"], name="player_one_per_person_and_game"),
        ]

    def __str__(self) -> str:
        return self.user_id


class EarlierIdentity(models.Model):
    """An internal id that a player had before a link or an unlink. Export and erasure follow it."""

    player = models.ForeignKey(Player, models.CASCADE, related_name="earlier_identities")
    junjo_user_id = ExactTextField(db_index=True)
    until = models.DateTimeField()


class GameBanQuerySet(models.QuerySet["GameBan"]):
    def unexpired(self) -> Self:
        return self.filter(in_force(clock.now()))

    def with_players(self) -> Self:
        return self.select_related("player", "banned_by")


class GameBan(Identified):
    """Keeps a player from entering any group of the game. A ban in one group is a member's status."""

    game = models.ForeignKey(Game, models.CASCADE, related_name="bans", db_index=False)
    player = models.OneToOneField(Player, models.PROTECT, related_name="game_ban")
    reason = models.TextField(null=True)
    banned_by = models.ForeignKey(Player, models.PROTECT, null=True, related_name="+")
    banned_at = models.DateTimeField()
    expires_at = models.DateTimeField(null=True)

    objects = GameBanQuerySet.as_manager()

    class Meta:
        # Console URLs and studios' own models know it by this label, so its migrations are that app's too.
        app_label = "groups"
        indexes = [models.Index(fields=["game", "banned_at", "id"], name="game_ban_newest")]

    def holds_at(self, moment: datetime) -> bool:
        return is_in_force(self.expires_at, moment)


class RememberedAnswer(Identified):
    """The first answer to a write that came with an Idempotency-Key."""

    game = models.ForeignKey(Game, models.CASCADE, db_index=False)
    # Digests, since callers build keys from players' ids and requests hold passcodes.
    key = ExactTextField()
    request = models.TextField()
    status = models.PositiveSmallIntegerField()
    body = JsonTextField(null=True)
    created_at = models.DateTimeField(default=clock.now, db_index=True)

    bulky_field = "body"

    class Meta:
        constraints = [models.UniqueConstraint(fields=["game", "key"], name="answer_unique_key")]
