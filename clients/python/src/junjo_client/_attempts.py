"""One call's attempts: what to send, how to read the answer, and when to try again. No I/O happens here."""

import random
import re
import secrets
import string
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from typing import Any, Generic, NoReturn, TypeVar
from urllib.parse import quote

import httpx

from junjo_client._calls import Call
from junjo_client._version import __version__
from junjo_client.errors import ERROR_CLASSES, ConnectionFailed, InvalidToken, JunjoError, TokenExpired
from junjo_client.sign_in import SignIn

T = TypeVar("T")

ACT_AS = "x-junjo-act-as"
FIRST_BACKOFF = 0.25
LONGEST_BACKOFF = 8.0
# 520 to 524 are Cloudflare's, for a server that it cannot reach.
PASSING_STATUSES = frozenset({408, 429, 500, 502, 503, 504, *range(520, 525)})
# The codes of a response that did not come from Junjo.
FOREIGN_CODES = frozenset({"unknown", "invalid_response"})

_NEVER_SENT = (httpx.ConnectError, httpx.ConnectTimeout, httpx.PoolTimeout)
_INDEX = re.compile(r"(?<=checks\[)[0-9]+")
_HEADER_SAFE = string.punctuation.replace("%", "")
# Not the shared generator, which a game may have seeded.
_jitter = random.SystemRandom()


@dataclass(frozen=True)
class Config:
    api_key: str | SignIn = field(repr=False)
    base_url: str
    timeout: float | None
    max_retries: int
    max_retry_after: float
    retry_writes: bool
    acting_as: str | None = None
    actor_user_id: str | None = None


class Attempts(Generic[T]):
    def __init__(self, config: Config, call: Call[T]) -> None:
        self.config, self.call = config, call
        # Chosen here, so that even a call that got no answer can be found in the server's log.
        self.request_id = secrets.token_urlsafe(9)
        self.retries = 0

    def sign_in_due(self) -> SignIn | None:
        """Whom to sign in before the next attempt."""
        player = self.config.api_key
        is_due = isinstance(player, SignIn) and self.call.sends_credential and player._is_due()
        return player if isinstance(player, SignIn) and is_due else None

    def request(self, http: httpx.Client | httpx.AsyncClient) -> httpx.Request:
        call = self.call
        headers = {
            "accept": "application/json",
            "user-agent": f"junjo-client/{__version__}",
            "x-request-id": self.request_id,
        }
        if call.sends_credential:
            credential = self.config.api_key
            bearer = credential._token if isinstance(credential, SignIn) else credential
            headers["authorization"] = f"Bearer {bearer}"
        if call.content is not None:
            headers["content-type"] = call.content_type
        if call.idempotency_key is not None:
            headers["idempotency-key"] = quote(call.idempotency_key, safe=_HEADER_SAFE)
        if self.config.acting_as is not None:
            headers[ACT_AS] = quote(self.config.acting_as, safe="")
        query, timeout = call.query, self.config.timeout
        if self.config.actor_user_id is not None and call.idempotency_key is not None:
            query = query | {"actorUserId": self.config.actor_user_id}
        return http.build_request(
            call.method,
            f"{self.config.base_url}/v1/{call.path}",
            params=query,
            content=call.content,
            headers=headers,
            timeout=timeout and timeout + call.held_seconds,
        )

    def result(self, response: httpx.Response) -> T:
        if not response.is_success:
            raise self.refusal(response)
        self._require_echo(response)
        try:
            return self.call.parse(None if response.status_code == 204 else response.json())
        except (KeyError, TypeError, ValueError) as problem:
            raise self.misfit(response, problem) from problem

    def refusal(self, response: httpx.Response) -> JunjoError:
        with suppress(KeyError, TypeError, ValueError):
            envelope = response.json()
            # Gateways have JSON errors with a code and a message too.
            if isinstance(envelope["code"], str) and envelope["status"] == response.status_code:
                return self._from_envelope(response, envelope)
        page = f"{response.reason_phrase} {response.text[:200]!r}"
        return self._error(response, "unknown", f"the response is not one of Junjo's errors: {page}")

    def _from_envelope(self, response: httpx.Response, envelope: dict[str, Any]) -> JunjoError:
        message = _INDEX.sub(lambda index: str(int(index[0]) + self.call.offset), str(envelope["message"]))
        error = self._error(response, envelope["code"], message)
        self._require_echo(response)
        error.reason, error.permission = envelope.get("reason"), envelope.get("permission")
        error.counter, error.step = envelope.get("counter"), envelope.get("step")
        error.property = envelope.get("property")
        error.retry_at = datetime.fromisoformat(envelope["retryAt"]) if "retryAt" in envelope else None
        error.expires_at = datetime.fromisoformat(until) if (until := envelope.get("expiresAt")) else None
        if isinstance(error, TokenExpired | InvalidToken) and isinstance(self.config.api_key, SignIn):
            self.config.api_key._forget()
        return error

    def misfit(self, response: httpx.Response, problem: Any) -> JunjoError:
        return self._error(response, "invalid_response", f"the response is not what Junjo sends: {problem}")

    def _require_echo(self, response: httpx.Response) -> None:
        if response.headers.get(ACT_AS) != response.request.headers.get(ACT_AS):
            told = "the server did not echo X-Junjo-Act-As: it is too old, or a proxy drops that header"
            raise self._error(response, "act_as_ignored", told)

    def _error(self, response: httpx.Response, code: str, message: str) -> JunjoError:
        return ERROR_CLASSES.get(code, JunjoError)(
            code,
            response.status_code,
            message,
            response.headers.get("x-request-id", self.request_id),
            _retry_after(response),
            self.call.idempotency_key,
        )

    def delay_after(self, failure: JunjoError | httpx.RequestError) -> float:
        """Seconds to wait before the next attempt. Raises if there is to be none."""
        if self.retries >= self.config.max_retries or not self._may_repeat(failure):
            self.give_up(failure)
        self.retries += 1
        return delay(failure, self.retries)

    def give_up(self, failure: JunjoError | httpx.RequestError) -> NoReturn:
        if isinstance(failure, JunjoError):
            raise failure
        raise self._no_answer(failure) from failure

    def _may_repeat(self, failure: JunjoError | httpx.RequestError) -> bool:
        harmless_twice = self.call.idempotency_key is None or self.config.retry_writes
        if not isinstance(failure, JunjoError):
            return harmless_twice or isinstance(failure, _NEVER_SENT)
        # Not an ended token: signing in unasked would undo a sign-out, or bring back an erased player.
        if isinstance(failure, TokenExpired):
            return self.sign_in_due() is not None
        if (failure.retry_after or 0) > self.config.max_retry_after:
            return False
        if failure.status == 429:
            return self.call.waits_out_rate_limit
        return harmless_twice and failure.status in PASSING_STATUSES

    def _no_answer(self, failure: httpx.RequestError) -> ConnectionFailed:
        server = httpx.URL(self.config.base_url).netloc.decode()
        return ConnectionFailed(
            "timeout" if isinstance(failure, httpx.TimeoutException) else "connection_failed",
            None,
            f"no response from {server}: {str(failure) or type(failure).__name__}",
            self.request_id,
            idempotency_key=self.call.idempotency_key,
        )


def delay(failure: Exception | None, failures: int) -> float:
    """Exponential, with jitter so that clients which failed together do not come back together."""
    backoff = min(LONGEST_BACKOFF, FIRST_BACKOFF * 2.0 ** min(failures - 1, 32)) * _jitter.uniform(0.5, 1)
    asked = failure.retry_after if isinstance(failure, JunjoError) else None
    return backoff + (asked or 0)


def _retry_after(response: httpx.Response) -> float | None:
    value = response.headers.get("retry-after", "")
    if value.isdecimal():
        return float(value)
    # A proxy may give a date instead.
    with suppress(TypeError, ValueError):
        moment: datetime = parsedate_to_datetime(value)
        return max(0.0, (moment - datetime.now(UTC)).total_seconds())
    return None
