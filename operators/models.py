from typing import Any, ClassVar, TypeVar

from django.conf import settings
from django.contrib.auth.models import AbstractUser, UserManager
from django.db import models
from django.utils.crypto import salted_hmac
from django.utils.functional import cached_property

from games.models import Game
from games.ownership import game_lookup, is_extra_app

Rows = TypeVar("Rows", bound=models.QuerySet[Any])


class OperatorRole(models.TextChoices):
    """In rising order: each may do all that those before it may."""

    VIEWER = "viewer"
    MODERATOR = "moderator"
    OWNER = "owner"

    def is_met_by(self, role: str) -> bool:
        return role in OperatorRole.values[OperatorRole.values.index(self) :]


class OperatorManager(UserManager["Operator"]):
    use_in_migrations = False

    def create_superuser(self, *args: Any, **fields: Any) -> "Operator":
        """Django's `createsuperuser` makes an owner."""
        return super().create_superuser(*args, **{**fields, "role": OperatorRole.OWNER})


class Operator(AbstractUser):
    """Someone who signs in to run the deployment."""

    # In every game, and over the deployment itself. Empty for one who has only roles in single games.
    role = models.CharField(max_length=16, choices=OperatorRole, blank=True, default=OperatorRole.VIEWER)

    # Empty follows their browser.
    time_zone = models.CharField(max_length=64, blank=True, default="", db_default="")
    # When they set up their authenticator, if they have one. operators.second_factor keeps it.
    second_factor_since = models.DateTimeField(null=True, editable=False)
    # How often it has been set up or removed. Sessions from before the last time have ended.
    second_factor_changes = models.PositiveIntegerField(default=0, db_default=0, editable=False)
    # The issuer and subject of their account with the provider, from their first single sign-on.
    sso_subject = models.TextField(null=True, unique=True, editable=False)
    # No owner added them, so single sign-on lets them in only while they have the claim.
    admitted_by_claim = models.BooleanField(default=False, db_default=False, editable=False)

    objects: ClassVar[OperatorManager] = OperatorManager()

    class Meta:
        verbose_name = "operator"

    @property
    def needs_second_factor(self) -> bool:
        """Whether a password, or a provider's word, is not enough for them."""
        return self.second_factor_since is not None or settings.REQUIRE_SECOND_FACTOR

    def get_session_auth_hash(self) -> str:
        """So that setting up or resetting a second factor ends their sessions, as a new password does."""
        usual = super().get_session_auth_hash()
        if not self.second_factor_changes:
            return usual
        signed = f"{usual} {self.second_factor_changes}"
        return salted_hmac("operators.second_factor", signed, algorithm="sha256").hexdigest()

    @cached_property
    def roles_by_game(self) -> dict[str, str]:
        return dict(self.game_roles.filter(game__deleted_at=None).values_list("game_id", "role"))

    @property
    def confined_to(self) -> frozenset[str] | None:
        """The ids of the only games that they may know of, or None if they may know of all."""
        return None if self.role else frozenset(self.roles_by_game)

    def role_in(self, game_id: str | None) -> str:
        """The highest that they have in this game, or without one over the whole deployment."""
        return next((role.value for role in reversed(OperatorRole) if self.has_role(role, game_id)), "")

    def has_role(self, needed: OperatorRole, game_id: str | None = None) -> bool:
        """In this game, or without one over the whole deployment."""
        return self.is_active and (
            needed.is_met_by(self.role)
            or (game_id is not None and needed.is_met_by(self.roles_by_game.get(game_id, "")))
        )

    def may_open(self, needed: OperatorRole, game_id: str | None) -> bool:
        """As `has_role`, but anyone may read a screen of no game, which shows them only their own."""
        return (game_id is None and needed == OperatorRole.VIEWER) or self.has_role(needed, game_id)

    def has_role_anywhere(self, needed: OperatorRole) -> bool:
        return self.has_role(needed) or any(self.has_role(needed, game_id) for game_id in self.roles_by_game)

    def visible(self, rows: Rows, needed: OperatorRole = OperatorRole.VIEWER) -> Rows:
        """Those of the rows that belong to a game in which they have this role, by default any."""
        in_games = f"{game_lookup(rows.model)}__in"
        if needed.is_met_by(self.role):
            return rows.exclude(**{in_games: Game.with_deleted.deleted().values("id")})
        game_ids = [game_id for game_id, role in self.roles_by_game.items() if needed.is_met_by(role)]
        return rows.filter(**{in_games: game_ids})

    def has_module_perms(self, app_label: str) -> bool:
        """Django's permissions open only a studio's own apps, and only to owners of the deployment."""
        return self.has_role(OperatorRole.OWNER) and is_extra_app(app_label)

    def has_perm(self, perm: str, obj: Any = None) -> bool:
        return self.has_module_perms(perm.partition(".")[0])


class GameRole(models.Model):
    """An operator's role in one game. Where they also have one in every game, the higher counts."""

    operator = models.ForeignKey(Operator, models.CASCADE, related_name="game_roles", db_index=False)
    game = models.ForeignKey(Game, models.CASCADE, related_name="+")
    role = models.CharField(max_length=16, choices=OperatorRole)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["operator", "game"], name="operator_one_role_a_game")]
