"""Every request passes, in order: request id, host, method override, rate limit, body cap, Django, log."""

from collections.abc import Awaitable, Callable
from typing import Any

from django.http import HttpResponseBase

from junjo import logs
from junjo.errors import JunjoError
from junjo.http import ratelimit
from junjo.http.bridge import Bridge, OpenEndedResponse, send_response, start_open_ended
from junjo.http.errors import as_junjo_error
from junjo.http.exchange import ClientGone, Exchange, Message, Receive, Send
from junjo.http.hosts import check_host
from junjo.http.middleware import is_versioned_api
from junjo.http.observing import observe
from junjo.http.views import bearer_token


class Gate:
    """An ASGI application for HTTP.

    `word_error` makes the answer for a refusal at a path. `stream` writes an open-ended response's body.
    """

    def __init__(
        self,
        *,
        word_error: Callable[[str, JunjoError], HttpResponseBase],
        stream: Callable[[Exchange, Any], Awaitable[None]],
    ) -> None:
        self.bridge = Bridge()
        self.word_error, self.stream = word_error, stream

    async def __call__(self, scope: Message, receive: Receive, send: Send) -> None:
        exchange = Exchange(scope, receive, send)
        logs.request_id.set(exchange.request_id)
        try:
            response = await self._answer(exchange)
        except ClientGone:
            return
        except Exception as error:
            response = self.word_error(exchange.path, as_junjo_error(error))
        finally:
            exchange.release_body()
        if isinstance(response, OpenEndedResponse) and scope["method"] != "HEAD":
            await start_open_ended(exchange, response)
            observe(exchange)
            await self.stream(exchange, response)
        else:
            await send_response(exchange, response)
            observe(exchange)

    async def _answer(self, exchange: Exchange) -> HttpResponseBase:
        check_host(exchange.path, exchange.environ)
        exchange.follow_method_override()
        if is_versioned_api(exchange.path):
            ratelimit.take_token(bearer_token(exchange.environ), exchange.environ["REMOTE_ADDR"])
        await exchange.read_body()
        return await self.bridge.ask(exchange)
