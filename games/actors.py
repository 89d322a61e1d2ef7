from dataclasses import dataclass, replace
from typing import Self

from django.db import models


class ActorType(models.TextChoices):
    PLAYER = "player"
    KEY = "key"
    ADMIN = "admin"
    OPERATOR = "operator"
    SYSTEM = "system"


@dataclass(frozen=True, slots=True)
class Actor:
    """Who is behind a change. Every service that writes to a group asks for one."""

    # "<source>:<identifier>", as the operations log shows it.
    name: str
    is_operator: bool = True
    # The player for whom a game server acts, if it says so. The group's audit log shows this one.
    user_id: str | None = None
    # Whether the write is allowed only if that player may make it.
    is_acting: bool = False
    key_id: str | None = None
    # Whether that player sent it themselves, with a token. Then further rules apply.
    is_client: bool = False

    def for_player(self, user_id: str | None) -> Self:
        return replace(self, user_id=user_id)

    def acting_as(self, user_id: str) -> Self:
        return replace(self, user_id=user_id, is_acting=True)

    @property
    def credential(self) -> tuple[ActorType, str | None]:
        """Whom an audit entry names when it names no player. Never a key's prefix: players see that log."""
        source, _, identifier = self.name.partition(":")
        if not self.is_operator:
            return ActorType.KEY, self.key_id
        if source == "api":
            return ActorType.ADMIN, None
        return ActorType.OPERATOR if source == "web" else ActorType.SYSTEM, identifier

    @property
    def named(self) -> tuple[ActorType, str | None]:
        """Their player, or else their credential."""
        return self.credential if self.user_id is None else (ActorType.PLAYER, self.user_id)

    @classmethod
    def game_server(cls, key_prefix: str, key_id: str | None = None) -> Self:
        return cls(f"api:{key_prefix}", is_operator=False, key_id=key_id)

    @classmethod
    def client(cls, user_id: str) -> Self:
        return cls("token:player", is_operator=False, user_id=user_id, is_acting=True, is_client=True)

    @classmethod
    def console(cls, username: str) -> Self:
        return cls(f"web:{username}")

    @classmethod
    def system(cls, task: str) -> Self:
        return cls(f"system:{task}")


ADMIN_API = Actor("api:admin")
COMMAND_LINE = Actor("cli:local")
