"""Who is calling the operations log, and what they may see and do."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

from django.db.models import QuerySet

from audit.models import Operation
from games.actors import ADMIN_API, Actor
from games.keys import Credential
from games.models import ApiKey
from operators.models import Operator, OperatorRole


@dataclass(frozen=True)
class Caller:
    actor: Actor
    # How they proved it. Each of an operator's credentials has read limits of its own.
    mode: str
    may_report: bool = True
    may_purge: bool = True
    # The one game that they are confined to, if any.
    game_id: str | None = None
    # Asks the database again, for a stream that outlasts its request.
    is_still_valid: Callable[[], bool] = lambda: True

    @property
    def entries(self) -> QuerySet[Operation]:
        everything = Operation.objects.all()
        return everything if self.game_id is None else everything.filter(game_id=self.game_id)

    @classmethod
    def game_key(cls, key: Credential) -> Self:
        return cls(
            Actor.game_server(key.prefix),
            "key",
            may_report=not key.read_only,
            may_purge=False,
            game_id=key.game_id,
            is_still_valid=ApiKey.objects.filter(id=key.key_id, revoked_at=None).exists,
        )

    @classmethod
    def operator(cls, operator: Operator, mode: str, *, lasts: Callable[[], bool] = lambda: True) -> Self:
        unchanged = Operator.objects.filter(pk=operator.pk, is_active=True, password=operator.password)
        return cls(
            Actor.console(operator.username),
            mode,
            may_report=operator.has_role(OperatorRole.MODERATOR),
            may_purge=operator.has_role(OperatorRole.OWNER),
            is_still_valid=lambda: unchanged.exists() and lasts(),
        )


ADMIN = Caller(ADMIN_API, "token")
DEVELOPER = Caller(Actor("api:unauthenticated"), "disabled")
