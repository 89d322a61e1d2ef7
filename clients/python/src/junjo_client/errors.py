"""What the client raises."""

from datetime import datetime
from typing import Any, Literal

DenialReason = Literal[
    "server_only",
    "not_self",
    "not_a_member",
    "owner_only",
    "missing_permission",
    "rank_too_low",
    "not_reachable",
]


class JunjoError(Exception):
    """A call failed. Branch on `code`; `message` is for people, and `request_id` is in the server's log."""

    # Set when the server gives them: see PermissionDenied, SignInFailed and Cooldown.
    reason: DenialReason | str | None = None
    permission: str | None = None
    retry_at: datetime | None = None
    # When a ban that keeps a player from signing in, or their token from working, runs out.
    expires_at: datetime | None = None
    # The counter that would be too low or too high, and the step of a transaction that failed, from 0.
    counter: str | None = None
    step: int | None = None
    # The property that is taken or in conflict, or the requirement that is not met.
    property: str | None = None

    def __init__(
        self,
        code: str,
        status: int | None,
        message: str,
        request_id: str | None = None,
        retry_after: float | None = None,
        idempotency_key: str | None = None,
    ) -> None:
        super().__init__(message)
        self.code = code
        self.status = status
        self.message = message
        self.request_id = request_id
        self.retry_after = retry_after
        self.idempotency_key = idempotency_key

    def __str__(self) -> str:
        status = f"{self.status} " if self.status else ""
        request = f" (request {self.request_id})" if self.request_id else ""
        return f"{status}{self.code}: {self.message}{request}"

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.code, self.status, self.message), vars(self)


class NotFound(JunjoError):
    """The server said `not_found`. A proxy's own 404 page is a plain JunjoError."""


class PermissionDenied(JunjoError):
    """For an acting player, `reason` says which rule stood in the way, and `permission` which key."""


class SignInFailed(JunjoError):
    """`reason` says why, such as `wrong_audience` or `guests_off`."""


class TokenExpired(JunjoError):
    """The player's token has run out. A client that was given a `SignIn` gets another by itself."""


class InvalidToken(JunjoError):
    """The player's token was ended. A client that was given a `SignIn` signs in again at its next call."""


class Cooldown(JunjoError):
    """The player left a group of this kind too recently. They may enter one from `retry_at` on."""


class Muted(JunjoError):
    """The player is muted in the group or the game, until `expires_at` unless that is None."""


class TextRefused(JunjoError):
    """A text holds one of the game's blocked words. The message names the field."""


class VersionConflict(JunjoError):
    """Someone else changed it first. Read it again, and apply your change to that."""


class CursorExpired(JunjoError):
    """The feed no longer has all that followed the cursor. Read your state afresh, and start from now."""


class ActAsIgnored(JunjoError):
    """A proxy or an older server dropped `X-Junjo-Act-As`, so no rule would hold the player back."""


class ConnectionFailed(JunjoError):
    """No answer came, so a write may or may not have happened. Repeat it with this `idempotency_key`."""


class InvalidWebhook(ValueError):
    """A webhook request is not from Junjo, was altered, or is too old."""


ERROR_CLASSES: dict[str, type[JunjoError]] = {
    "act_as_ignored": ActAsIgnored,
    "cooldown": Cooldown,
    "cursor_expired": CursorExpired,
    "invalid_token": InvalidToken,
    "muted": Muted,
    "not_found": NotFound,
    "permission_denied": PermissionDenied,
    "sign_in_failed": SignInFailed,
    "text_refused": TextRefused,
    "token_expired": TokenExpired,
    "version_conflict": VersionConflict,
}
