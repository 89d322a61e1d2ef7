"""Who is calling the operations log, and what they may see and do."""

from dataclasses import dataclass, field
from typing import Self

from django.contrib.sessions.models import Session
from django.db.models import QuerySet
from django.utils import timezone

from audit.models import Operation
from audit.operations.queries import operations_within
from events.streams.audiences import refused_keys
from games.actors import ADMIN_API, Actor
from games.keys import Credential
from operators.models import Operator, OperatorRole


@dataclass(frozen=True, kw_only=True)
class Caller:
    actor: Actor
    # How they proved it. Each of an operator's credentials has read limits of its own.
    mode: str
    may_report: bool = True
    may_purge: bool = True
    # A key's game, to which what it reports belongs.
    game_id: str | None = None
    # The ids of the only games whose entries they may read, or None for the whole log.
    confined_to: frozenset[str] | None = None

    @property
    def entries(self) -> QuerySet[Operation]:
        return operations_within(self.confined_to)

    def is_still_valid(self) -> bool:
        """Asked while a stream is open. A setting cannot change under a running server."""
        return True


@dataclass(frozen=True, kw_only=True)
class KeyCaller(Caller):
    key_id: str

    @classmethod
    def of(cls, key: Credential) -> Self:
        return cls(
            actor=Actor.game_server(key.prefix),
            mode="key",
            may_report=not key.read_only,
            may_purge=False,
            game_id=key.game_id,
            confined_to=frozenset([key.game_id]),
            key_id=key.key_id,
        )

    def is_still_valid(self) -> bool:
        return not refused_keys([self.key_id])


@dataclass(frozen=True, kw_only=True)
class OperatorCaller(Caller):
    operator_id: int
    # It changes with their password and their second factor.
    auth_hash: str = field(repr=False)
    session_key: str | None = field(repr=False)

    @classmethod
    def of(cls, operator: Operator, mode: str, session_key: str | None = None) -> Self:
        return cls(
            actor=Actor.console(operator.username),
            mode=mode,
            may_report=operator.has_role(OperatorRole.MODERATOR),
            may_purge=operator.has_role(OperatorRole.OWNER),
            confined_to=operator.confined_to,
            operator_id=operator.pk,
            auth_hash=operator.get_session_auth_hash(),
            session_key=session_key,
        )

    def is_still_valid(self) -> bool:
        session = Session.objects.filter(session_key=self.session_key, expire_date__gt=timezone.now())
        operator = Operator.objects.filter(pk=self.operator_id, is_active=True).first()
        return (
            operator is not None
            and operator.get_session_auth_hash() == self.auth_hash
            and operator.confined_to == self.confined_to
            and (self.session_key is None or session.exists())
        )


ADMIN = Caller(actor=ADMIN_API, mode="token")
DEVELOPER = Caller(actor=Actor("api:unauthenticated"), mode="disabled")
