"""What the client raises."""

from typing import Any


class JunjoError(Exception):
    """A call failed. Branch on `code`; `message` is for people, and `request_id` is in the server's log."""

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


class ConnectionFailed(JunjoError):
    """No answer came, so a write may or may not have happened. Repeat it with this `idempotency_key`."""


class InvalidWebhook(ValueError):
    """A webhook request is not from Junjo, was altered, or is too old."""
