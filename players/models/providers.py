from django.db import models
from django.db.models import Q

from games.models import Game
from junjo.db.fields import ExactTextField, Identified, JsonTextField

GUEST_PREFIX = "guest-"


class SignInProvider(Identified):
    """One entry of a game's `signIn` config: guests, or an issuer of identity tokens.

    A player's token names the row that issued it, so deleting the row ends those tokens.
    """

    game = models.ForeignKey(Game, models.CASCADE, related_name="sign_in_providers", db_index=False)
    name = ExactTextField()
    guests = models.BooleanField(default=False)
    issuer = ExactTextField(null=True)
    audience = ExactTextField(null=True)
    jwks_url = models.TextField(null=True)
    # Checking an HMAC takes the secret itself, so it cannot be stored as a hash.
    secret = models.TextField(null=True)
    user_id_claim = models.TextField(default="sub")
    user_id_prefix = ExactTextField(default="")
    display_name_claim = models.TextField(null=True)
    required_claims = JsonTextField(default=dict)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["game", "name"], name="provider_unique_name"),
            models.CheckConstraint(
                condition=Q(guests=True, issuer=None, jwks_url=None, secret=None)
                | Q(guests=False, issuer__isnull=False, jwks_url__isnull=False, secret=None)
                | Q(guests=False, issuer__isnull=False, jwks_url=None, secret__isnull=False),
                name="provider_has_one_source_of_keys",
            ),
        ]

    def __str__(self) -> str:
        return self.name
