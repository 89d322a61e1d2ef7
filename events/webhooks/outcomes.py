"""What came of an attempt, and what that says about the receiver."""

from typing import NamedTuple

# Not the receiver's verdict on the delivery: a proxy's demand for a login, a timeout and a rate limit.
_PASSING_CLIENT_ERRORS = (407, 408, 429)
# The URL is wrong, or no longer ours to call, whatever is sent to it.
_URL_ERRORS = (401, 403, 404, 405, 410)


class DeadUrl(NamedTuple):
    """The receiver has said that nothing more may be sent to this URL."""

    url: str
    reason: str


class Outcome(NamedTuple):
    """A response, or why there was none. The error never quotes the URL or the response."""

    status: int | None = None
    error: str | None = None
    body: str | None = None
    retry_after: float | None = None
    dead_url: DeadUrl | None = None

    @property
    def succeeded(self) -> bool:
        return self.status is not None and 200 <= self.status < 300

    @property
    def refused_for_good(self) -> bool:
        status = self.status
        return status is not None and 400 <= status < 500 and status not in _PASSING_CLIENT_ERRORS

    @property
    def is_final(self) -> bool:
        return self.succeeded or self.refused_for_good

    @property
    def is_rate_limit(self) -> bool:
        return self.status == 429

    @property
    def blames_url(self) -> bool:
        return self.status in _URL_ERRORS
