"""Every error that Junjo reports. Services raise them; each surface words them its own way."""

import math
from collections.abc import Mapping
from enum import StrEnum


class JunjoError(Exception):
    code = "internal"
    status = 500
    retry_after: int | None = None
    # More fields of the error's body, for programs.
    extra: Mapping[str, str | int | None] = {}


class BadRequest(JunjoError):
    code, status = "bad_request", 400


class Invalid(BadRequest):
    """A bad request that can name its fields: `Invalid({"limit": "must be a number"})`."""

    def __init__(self, problems: dict[str, str]) -> None:
        super().__init__("; ".join(f"{field}: {problem}" for field, problem in problems.items()))
        self.problems = problems


class TextRefused(Invalid):
    """It names the field and not the word, so that the list cannot be read from the errors."""

    code = "text_refused"

    def __init__(self, field: str) -> None:
        super().__init__({field: "holds a word that this game does not allow"})
        self.extra = {"field": field}


class ParentCycle(JunjoError):
    code, status = "parent_cycle", 400


class RoleGroupMismatch(JunjoError):
    code, status = "role_group_mismatch", 400


class InvalidApiKey(JunjoError):
    code, status = "invalid_api_key", 401


class InvalidAdminToken(JunjoError):
    code, status = "invalid_admin_token", 401


class InvalidToken(JunjoError):
    code, status = "invalid_token", 401


class TokenExpired(JunjoError):
    code, status = "token_expired", 401


class SignInFailure(StrEnum):
    """Why a player could not sign in, in the order of the checks."""

    UNKNOWN_GAME = "unknown_game"
    GUESTS_OFF = "guests_off"
    SHORT_SECRET = "short_secret"
    MALFORMED = "malformed"
    UNKNOWN_ISSUER = "unknown_issuer"
    KEYS_UNAVAILABLE = "keys_unavailable"
    BAD_SIGNATURE = "bad_signature"
    WRONG_AUDIENCE = "wrong_audience"
    WRONG_CLAIM = "wrong_claim"
    NO_EXPIRY = "no_expiry"
    EXPIRED = "expired"
    NOT_YET_VALID = "not_yet_valid"
    BAD_USER_ID = "bad_user_id"
    RESERVED_PREFIX = "reserved_prefix"


class SignInFailed(JunjoError):
    code, status = "sign_in_failed", 401

    def __init__(self, reason: SignInFailure, message: str) -> None:
        super().__init__(message)
        self.reason, self.extra = reason, {"reason": reason.value}


class PermissionDenied(JunjoError):
    code, status = "permission_denied", 403


class DenialReason(StrEnum):
    """Why a player may not make a write. When several apply, the first is told."""

    SERVER_ONLY = "server_only"
    NOT_SELF = "not_self"
    NOT_A_MEMBER = "not_a_member"
    OWNER_ONLY = "owner_only"
    MISSING_PERMISSION = "missing_permission"
    RANK_TOO_LOW = "rank_too_low"
    NOT_REACHABLE = "not_reachable"


class PlayerDenied(PermissionDenied):
    def __init__(self, reason: DenialReason, message: str, **extra: str) -> None:
        super().__init__(message)
        self.reason, self.extra = reason, {"reason": reason.value, **extra}


class Banned(JunjoError):
    code, status = "banned", 403


class LockedOutOfGame(Banned):
    """What a banned player's own client is told. `expires_at` is None for a ban with no end."""

    def __init__(self, *, expires_at: str | None) -> None:
        super().__init__("this player is banned from the game")
        self.extra = {"expiresAt": expires_at}


class Muted(JunjoError):
    code, status = "muted", 403

    def __init__(self, where: str, *, expires_at: str | None) -> None:
        super().__init__(f"this player is muted {where}")
        self.extra = {"expiresAt": expires_at}


class AboutProperty(JunjoError):
    def __init__(self, name: str, message: str) -> None:
        super().__init__(message)
        self.extra = {"property": name}


class RequirementNotMet(AboutProperty):
    code, status = "requirement_not_met", 403


class PasscodeRequired(JunjoError):
    code, status = "passcode_required", 403


class PasscodeInvalid(JunjoError):
    code, status = "passcode_invalid", 403


class NotFound(JunjoError):
    code, status = "not_found", 404


class RequestTimeout(JunjoError):
    code, status = "request_timeout", 408


class AlreadyMember(JunjoError):
    code, status = "already_member", 409


class GroupFull(JunjoError):
    code, status = "group_full", 409


class IdempotencyConflict(JunjoError):
    code, status = "idempotency_conflict", 409


class JoinRequestClosed(JunjoError):
    code, status = "join_request_closed", 409


class ReportClosed(JunjoError):
    code, status = "report_closed", 409


class RoleHasMembers(JunjoError):
    code, status = "role_has_members", 409


class RoleNameTaken(JunjoError):
    code, status = "role_name_taken", 409


class OwnerMustHandOver(JunjoError):
    code, status = "owner_must_hand_over", 409


class GroupLimitReached(JunjoError):
    code, status = "group_limit_reached", 409


class LimitReached(JunjoError):
    """A player's token has added as much of something as it may."""

    code, status = "limit_reached", 409

    def __init__(self, limit: str, message: str) -> None:
        super().__init__(message)
        self.extra = {"limit": limit}


class ProposalClosed(JunjoError):
    code, status = "proposal_closed", 409


class NameTaken(JunjoError):
    code, status = "name_taken", 409


class PropertyTaken(AboutProperty):
    code, status = "property_taken", 409


class PropertyConflict(AboutProperty):
    code, status = "property_conflict", 409


class CoolingDown(JunjoError):
    code, status = "cooldown", 409

    def __init__(self, message: str, *, retry_at: str) -> None:
        super().__init__(message)
        self.extra = {"retryAt": retry_at}


class NameLocked(JunjoError):
    code, status = "name_locked", 409

    def __init__(self, *, retry_at: str) -> None:
        super().__init__("an operator has changed this name, so a player cannot change it yet")
        self.extra = {"retryAt": retry_at}


class VersionConflict(JunjoError):
    code, status = "version_conflict", 409


class CounterTooLow(JunjoError):
    code, status = "counter_too_low", 409

    def __init__(self, message: str = "", counter: str | None = None) -> None:
        super().__init__(message)
        self.extra = {"counter": counter}


class CounterTooHigh(JunjoError):
    code, status = "counter_too_high", 409

    def __init__(self, message: str, counter: str) -> None:
        super().__init__(message)
        self.extra = {"counter": counter}


class CursorExpired(JunjoError):
    code, status = "cursor_expired", 410


class InvitationExpired(JunjoError):
    code, status = "invitation_expired", 410


class InvitationUsed(JunjoError):
    code, status = "invitation_used", 410


class RestoreWindowExpired(JunjoError):
    code, status = "restore_window_expired", 410


class PayloadTooLarge(JunjoError):
    code, status = "payload_too_large", 413


class RateLimited(JunjoError):
    code, status = "rate_limit_exceeded", 429

    def __init__(self, message: str, *, wait: float) -> None:
        super().__init__(message)
        self.retry_after = max(1, math.ceil(wait))


class Unavailable(JunjoError):
    code, status, retry_after = "unavailable", 503, 1
