"""One request to a host that may be slow, endless or somewhere it should not be.

It follows no redirect, and uses no proxy but JUNJO_WEBHOOK_PROXY.
"""

import asyncio
import codecs
import math
import os
import ssl
from collections.abc import AsyncIterator, Iterator
from contextlib import aclosing, asynccontextmanager, suppress
from email.utils import parsedate_to_datetime
from functools import cache

import certifi
import httpcore
import orjson
from django.conf import settings

from events.webhooks.addresses import Target, parse_url
from events.webhooks.network import AttemptError, PinnedBackend, check_without_lookup
from events.webhooks.outcomes import Outcome
from events.webhooks.resolver import Resolver
from junjo import __version__, clock

DEADLINE_SECONDS = 10.0
RESPONSE_BODY_SECONDS = 1
KEPT_RESPONSE_BYTES = 1024

# OSError includes TimeoutError and ssl.SSLError.
_FAILURES = (AttemptError, OSError, httpcore.NetworkError, httpcore.ProxyError, httpcore.RemoteProtocolError)


async def post(target: Target, headers: dict[str, str], body: bytes, resolver: Resolver) -> Outcome:
    deadline = asyncio.get_running_loop().time() + DEADLINE_SECONDS
    headers = {"Content-Type": "application/json", "Content-Length": str(len(body)), **headers}
    try:
        async with _connecting(target, resolver) as pool:
            async with asyncio.timeout_at(deadline):
                response = await pool.handle_async_request(_request("POST", target, headers, body))
            async with aclosing(response):
                content = await _read_briefly(response, deadline)
    except _FAILURES as error:
        return Outcome(error=_explain(error, DEADLINE_SECONDS))
    return Outcome(response.status, body=_excerpt(content), retry_after=_retry_after(response, content))


async def download(target: Target, resolver: Resolver, *, seconds: float) -> bytes:
    """The whole body of a 200 to a GET. Anything else raises AttemptError."""
    request = _request("GET", target, {"Accept": "application/json"}, b"")
    try:
        async with (
            _connecting(target, resolver) as pool,
            asyncio.timeout(seconds),
            aclosing(await pool.handle_async_request(request)) as response,
        ):
            if response.status != 200:
                raise AttemptError(f"the response had the status {response.status}")
            return await response.aread()
    except _FAILURES as error:
        raise AttemptError(_explain(error, seconds)) from None


@asynccontextmanager
async def _connecting(target: Target, resolver: Resolver) -> AsyncIterator[httpcore.AsyncConnectionPool]:
    proxy = parse_url(settings.WEBHOOK_PROXY) if settings.WEBHOOK_PROXY else None
    backend = PinnedBackend(proxy or target, resolver, is_proxy=proxy is not None)
    check_without_lookup(target)
    async with aclosing(backend), _pool(backend, proxy) as pool:
        yield pool


def _pool(backend: PinnedBackend, proxy: Target | None) -> httpcore.AsyncConnectionPool:
    through = None
    if proxy:
        through = httpcore.Proxy(
            _url(proxy),
            headers={"Proxy-Authorization": proxy.authorization} if proxy.authorization else None,
            ssl_context=_tls() if proxy.scheme == "https" else None,
        )
    return httpcore.AsyncConnectionPool(ssl_context=_tls(), proxy=through, network_backend=backend)


def _url(target: Target) -> httpcore.URL:
    return httpcore.URL(scheme=target.scheme, host=target.url_host, port=target.port, target=target.path)


def _request(method: str, target: Target, headers: dict[str, str], body: bytes) -> httpcore.Request:
    headers = {
        "Host": target.authority,
        "User-Agent": f"junjo/{__version__}",
        "Connection": "close",
        **({"Authorization": target.authorization} if target.authorization else {}),
        **headers,
    }
    return httpcore.Request(method, _url(target), headers=list(headers.items()), content=body)


@cache
def _tls() -> ssl.SSLContext:
    # The system's authorities, or SSL_CERT_FILE; and Mozilla's, as some systems give Python none.
    context = ssl.create_default_context()
    context.load_verify_locations(certifi.where())
    return context


async def _read_briefly(response: httpcore.Response, deadline: float) -> bytes:
    """The status has settled it, so a body that is slow or broken is no failure."""
    content = bytearray()
    with suppress(*_FAILURES):
        async with asyncio.timeout_at(deadline), asyncio.timeout(RESPONSE_BODY_SECONDS):
            async for chunk in response.aiter_stream():
                content += chunk
    return bytes(content)


def _excerpt(content: bytes) -> str:
    """As text that both databases can store. A character that the cut splits is left out."""
    text = codecs.getincrementaldecoder("utf-8")("replace").decode(content[:KEPT_RESPONSE_BYTES])
    return text.replace("\0", "\N{REPLACEMENT CHARACTER}")


def _retry_after(response: httpcore.Response, content: bytes) -> float | None:
    """Seconds, from the header as a number or a date, or from the body as Discord writes it.

    If both say, the smaller counts: Discord has sent one of them in milliseconds.
    """
    waits = []
    header = next((value for name, value in response.headers if name.lower() == b"retry-after"), b"")
    for read in (
        lambda: float(header),
        lambda: (parsedate_to_datetime(header.decode()) - clock.now()).total_seconds(),
        lambda: float(orjson.loads(content)["retry_after"]),
    ):
        with suppress(LookupError, OverflowError, TypeError, ValueError):
            waits.append(read())
    return min((seconds for seconds in waits if 0 < seconds < math.inf), default=None)


def _explain(error: Exception, seconds: float) -> str:
    peer = "the proxy" if settings.WEBHOOK_PROXY else None
    for cause in _causes(error):
        match cause:
            case AttemptError():
                return str(cause)
            case TimeoutError():
                return f"timed out: no response within {seconds:g} seconds"
            case httpcore.ProxyError():
                return f"the proxy refused the connection with status {str(cause)[:3]}"
            case httpcore.RemoteProtocolError():
                return "the response was not valid HTTP"
            case ssl.SSLCertVerificationError():
                return f"the TLS certificate was refused: {cause.verify_message}"
            case ssl.SSLError():
                return (
                    f"TLS failed: {(cause.reason or 'the connection was closed').lower().replace('_', ' ')}"
                )
            case OSError(errno=int(number)):
                return f"the connection {f'to {peer} ' if peer else ''}failed: {os.strerror(number)}"
    return "the connection failed: it was lost"


def _causes(error: BaseException | None) -> Iterator[BaseException]:
    """httpcore and anyio each wrap the error that says why."""
    while error is not None:
        yield error
        error = error.__cause__ or error.__context__
