from dataclasses import dataclass, replace
from typing import Self


@dataclass(frozen=True, slots=True)
class Actor:
    """Who is behind a change. Every service that writes to a group asks for one."""

    # "<source>:<identifier>", as the operations log shows it.
    name: str
    is_operator: bool = True
    # The player for whom a game server acts, if it says so. The group's audit log shows this one.
    user_id: str | None = None

    def for_player(self, user_id: str | None) -> Self:
        return replace(self, user_id=user_id)

    @classmethod
    def game_server(cls, key_prefix: str) -> Self:
        return cls(f"api:{key_prefix}", is_operator=False)

    @classmethod
    def console(cls, username: str) -> Self:
        return cls(f"web:{username}")

    @classmethod
    def system(cls, task: str) -> Self:
        return cls(f"system:{task}")


ADMIN_API = Actor("api:admin")
COMMAND_LINE = Actor("cli:local")
