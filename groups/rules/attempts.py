"""How a service describes a write, so that the rules can judge it."""

from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum, auto

from groups.models import Group


class Write(StrEnum):
    """The writes that a player may attempt."""

    CREATE_GROUP = auto()
    EDIT_GROUP = auto()
    DELETE_GROUP = auto()
    RESTORE_GROUP = auto()
    HAND_OVER = auto()
    SET_PARENT = auto()
    EXPEL_CHILD = auto()
    RELATE = auto()
    # Making a proposal, or deciding one.
    AGREE = auto()
    AGREE_ON_LINK = auto()
    JOIN = auto()
    LEAVE = auto()
    USE_INVITATION = auto()
    ASK_TO_JOIN = auto()
    WITHDRAW_REQUEST = auto()
    INVITE = auto()
    KICK = auto()
    BAN = auto()
    EDIT_MEMBER = auto()
    EDIT_OWN_NOTE = auto()
    ASSIGN_ROLE = auto()
    UNASSIGN_ROLE = auto()
    GIVE_UP_ROLE = auto()
    SET_OVERRIDE = auto()
    CLEAR_OVERRIDE = auto()
    EDIT_ROLE = auto()
    DELETE_MESSAGE = auto()


@dataclass(frozen=True)
class Attempt:
    """A write, and those of its arguments that a rule may look at."""

    write: Write
    # The player whom it is about.
    user_id: str | None = None
    request_id: str | None = None
    role_id: str | None = None
    # The priority that a role is to have.
    priority: int | None = None
    permission: str | None = None
    grants: bool = False
    # When the role, override or ban is to run out.
    expires_at: datetime | None = None
    sets_max_members: bool = False
    max_members: int | None = None
    # The names of the group's properties that it sets.
    properties: tuple[str, ...] = ()
    # A second group, which is locked too.
    other: Group | None = None
    mutual: bool = False
